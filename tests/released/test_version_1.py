"""Files as version 1 saved them. Every later release must open them, so they are never written again."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from scenarios import load_scenario
from scenarios.archive.fields import scenario_fields
from sim.results.folder import read_folder
from tests.sim.test_cli import read, tankroute

SAMPLES = Path(__file__).parent / "version-1"


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "samples"))


def holds(now, saved):
    """Whether all that was saved is there. A later release may add fields."""
    if isinstance(saved, dict):
        return all(key in now and holds(now[key], value) for key, value in saved.items())
    if isinstance(saved, list):
        return len(now) == len(saved) and all(map(holds, now, saved))
    return now == saved


def fields(scenario):
    return json.loads(json.dumps({"format": 1, **scenario_fields(replace(scenario, warnings=()))}))


def test_the_scenario_meets_the_expectations_that_its_comment_works_out():
    assert tankroute("run", "scenario/drill.yaml", "--out", "again", "--no-report").exit_code == 0
    assert holds(read("again/summary.json"), read("run/summary.json"))


def test_the_scenario_means_what_it_meant():
    assert holds(fields(load_scenario("scenario/drill.yaml")), read("run/scenario.json"))


@pytest.mark.parametrize("folder", ["run", "branch", "plan"])
def test_a_folder_opens_whole(folder):
    outcome = read_folder(Path(folder))
    log = Path(folder, "events.jsonl")
    records = list(map(json.loads, log.read_bytes().splitlines())) if folder != "plan" else []
    assert holds(outcome.events, records)
    for name in ("summary", "plan", "timing"):
        assert holds(getattr(outcome, name), read(f"{folder}/{name}.json"))
    assert holds(fields(outcome.origin.scenario), read(f"{folder}/scenario.json"))
    assert outcome.origin.scenario.roads.number_of_edges() == 5 * 2 + 1


def test_a_run_with_no_search_replays_identically_and_branches():
    assert tankroute("replay", "run").exit_code == 0
    assert tankroute("replay", "run", "--policy", "cold", "--from", "11:50", "--out", "other").exit_code == 0
    assert read("other/summary.json")["unserved_volume"] == 0


@pytest.mark.parametrize("folder", ["branch", "plan"])
def test_a_folder_with_a_search_replays(folder):
    """A later search may find other plans, which is a verdict and no refusal."""
    verdict = json.loads(tankroute("replay", folder, "--json").stdout)
    assert verdict["versions"]["saved"] == "0.1.0"
    assert verdict["identical"] == (verdict["difference"] is None)


@pytest.mark.parametrize("folder", ["run", "branch", "plan", "evaluation", "alliances"])
def test_a_folder_gives_its_report(folder):
    assert tankroute("report", folder).exit_code == 0
    name = "region" if folder == "plan" else "Every section of version 1"
    assert name in Path(folder, "report.html").read_text("utf-8")


def test_the_deliveries_come_out_of_the_saved_log():
    tankroute("report", "run")
    with open("run/deliveries.csv", encoding="utf-8-sig", newline="") as table:
        assert [row["station"] for row in csv.DictReader(table)] == ["007", "河东"]
