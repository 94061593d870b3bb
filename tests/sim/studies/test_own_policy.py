import json
import sys
from pathlib import Path

import pytest

from tests.sim.studies.support import evaluate, read, runs, tankroute
from tests.test_docs import ROOT, blocks

DAY = "run", "town.yaml", "--replication", 0, "--out", "day"


def policy(body):
    Path("mine.py").write_text(
        f"from sim import Trip, Visit\nclass Own:\n    def replan(self, snapshot, planner):\n        {body}\n"
    )
    return "--policy", "mine:Own"


def test_the_policy_in_the_docs_is_short_and_runs_on_workers():
    (code,) = blocks("python", [ROOT / "docs" / "policies.md"])
    assert len(code.splitlines()) < 30
    Path("mine.py").write_text(code)
    assert evaluate("--policies", "mine:Steady", "--workers", 2).exit_code == 0
    assert [float(row["unserved_volume"]) for row in runs()] == [0] * 4


@pytest.mark.parametrize(
    ("body", "built_in"), [("return planner.plan(snapshot)", "reoptimize"), ("pass", "detour")]
)
def test_a_policy_that_does_what_a_built_in_one_does_gets_its_figures(body, built_in):
    evaluate("--policies", f"{built_in},{policy(body)[1]}")
    rows = [row | {"policy": ""} for row in runs()]
    assert rows[:4] == rows[4:]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 1 / 0", "mine.py:4: ZeroDivisionError"),
        ("return 'later'", "is not a list of sim.Trip"),
        ("return [Trip('bus', 'D', 0, ())]", "there is no truck 'bus'"),
        ("return [Trip('D-k-1', 'D', 0, (Visit([*snapshot.orders][0], {'a': 5000}),))]", "does not fit"),
    ],
)
def test_a_fault_in_the_policy_is_named(body, cause):
    result = tankroute(*DAY, *policy(body))
    assert (result.exit_code, cause in result.stderr) == (2, True)


def test_neither_a_result_folder_nor_a_scenario_loads_code_by_itself():
    assert tankroute(*DAY, *policy("return planner.plan(snapshot)")).exit_code == 0
    assert read("day/summary.json")["policy"] == "mine:Own"
    assert tankroute("replay", "day", "--allow", "mine:Own").exit_code == 0
    del sys.modules["mine"]
    assert (tankroute("replay", "day").exit_code, "mine" in sys.modules) == (0, False)
    Path("day/run.json").write_text(json.dumps(read("day/run.json") | {"steps": []}))  # as a release saved it
    refused = tankroute("replay", "day")
    assert (refused.exit_code, "--allow" in refused.stderr, "mine" in sys.modules) == (2, True, False)
    assert tankroute("run", "town.yaml", "--set", "dispatch.policy=mine:Own").exit_code == 2
