"""Drills whose answers are worked out in their opening comment."""

from pathlib import Path

import pytest

import sim
from scenarios import load_scenario
from scenarios.drills import LESSONS, drill_path
from sim.results.figures.expectations import judge

CASES = sorted((Path(__file__).parent / "cases").glob("*.yaml")) + [drill_path(name) for name in LESSONS]


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_worked_case_meets_its_expectations(path, seed):
    scenario = load_scenario(path)
    verdicts = judge(scenario.expect, sim.run(scenario, seed=seed).summary)
    assert verdicts
    assert [verdict for verdict in verdicts if not verdict.passed] == []
