"""Files as released versions saved them. Every later release must open them, so they never change."""

import csv
import json
import shutil
from dataclasses import replace
from math import inf
from pathlib import Path

import pytest

import sim
from scenarios import load_scenario
from scenarios.archive.fields import scenario_fields
from scenarios.roads.graph import has_straight_lines
from scenarios.roads.restrictions import restricted_edges
from sim.results.origin import installed_version
from sim.results.storage.folder import read_folder
from sim.results.storage.inputs import graph_digest
from tests.sim.test_cli import read, tankroute

SAMPLES = {"0.1.0": "version-1", "0.2.6": "version-1-0.2.6"}
DAYS = [
    *(f"0.1.0/{folder}" for folder in ("run", "branch", "plan", "map")),
    *(f"0.2.6/{folder}" for folder in ("run", "branch", "plan", "map", "lines")),
]
STUDIES = [f"{version}/{folder}" for version in SAMPLES for folder in ("evaluation", "alliances")]
GONE = {"dry_tank_forbids"}


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    for version, folder in SAMPLES.items():
        shutil.copytree(Path(__file__).parent / folder, tmp_path / version)
    monkeypatch.chdir(tmp_path)


def holds(now, saved):
    """Whether all that was saved is there. A later release may add fields."""
    if isinstance(saved, dict):
        return all(key in now and holds(now[key], saved[key]) for key in saved.keys() - GONE)
    if isinstance(saved, list):
        return len(now) == len(saved) and all(map(holds, now, saved))
    return now == saved


def fields(scenario):
    return json.loads(json.dumps({"format": 1, **scenario_fields(replace(scenario, warnings=()))}))


def saved_scenario(folder):
    return read_folder(Path(folder)).origin.scenario


def test_the_scenario_meets_the_expectations_that_its_comment_works_out():
    assert tankroute("run", "0.1.0/scenario/drill.yaml", "--out", "again", "--no-report").exit_code == 0
    assert holds(read("again/summary.json"), read("0.1.0/run/summary.json"))


@pytest.mark.parametrize(
    ("version", "file", "folder"),
    [("0.1.0", "drill", "run"), ("0.2.6", "week", "run"), ("0.2.6", "lines", "lines")],
)
def test_a_scenario_means_what_it_meant_and_runs(version, file, folder):
    scenario, saved = load_scenario(f"{version}/scenario/{file}.yaml"), f"{version}/{folder}"
    assert holds(fields(scenario), read(f"{saved}/scenario.json") | {"warnings": []})
    assert graph_digest(scenario) == graph_digest(saved_scenario(saved))
    assert sim.run(scenario).summary["delivered_volume"] > 0


@pytest.mark.parametrize("version", SAMPLES)
def test_trucks_drive_as_far_as_they_did_on_a_map_and_on_its_saved_roads(version):
    km = pytest.approx(read(f"{version}/map/summary.json")["km"])
    assert sim.run(f"{version}/scenario/town.yaml", policy="detour").summary["km"] == km
    assert sim.run(saved_scenario(f"{version}/map"), policy="detour").summary["km"] == km


@pytest.mark.parametrize("folder", DAYS)
def test_a_folder_opens_whole(folder):
    outcome = sim.load_outcome(folder)
    assert outcome.log
    for log in Path(folder).glob("*.jsonl"):  # Version 0.1.0 saved none for a plan.
        assert holds(outcome.log, list(map(json.loads, log.read_bytes().splitlines())))
    for name in ("summary", "plan", "timing"):
        assert holds(getattr(outcome, name), read(f"{folder}/{name}.json"))
    assert holds(fields(outcome.origin.scenario), read(f"{folder}/scenario.json") | {"warnings": []})


def test_a_field_that_a_release_lacked_gets_the_value_that_it_ran_with():
    first, week = saved_scenario("0.1.0/run"), saved_scenario("0.2.6/run")
    assert (first.dispatch.min_saving, first.dispatch.lookahead_hours) == (0, inf)
    assert (week.dispatch.min_saving, week.dispatch.lookahead_hours) == (0.01, 48)
    assert (week.open_ended, week.trucks["D-semi-1"].type.break_rule.work_counts) == (False, True)


def test_old_roads_are_read_as_those_of_today():
    assert [folder for folder in DAYS if has_straight_lines(saved_scenario(folder).roads)] == ["0.2.6/lines"]
    limits = restricted_edges(saved_scenario("0.2.6/map").roads).values()
    spans = {limit.kind: limit.spans for on_edge in limits for limit in on_edge}
    assert spans == {"barred": ((24 * 60, 48 * 60),), "height_m": ()}


@pytest.mark.parametrize("folder", DAYS)
def test_a_folder_replays_with_a_note_on_the_versions(folder):
    """A later release may play the day otherwise, which is a verdict and no refusal."""
    result, version = tankroute("replay", folder, "--json"), Path(folder).parent.name
    verdict = json.loads(result.stdout)
    assert result.exit_code == (0 if verdict["identical"] else 1)
    assert verdict["versions"] == {"saved": version, "installed": installed_version()}
    assert f"tankroute {version}, and this is {installed_version()}" in verdict["notes"][0]


@pytest.mark.parametrize("folder", ["0.1.0/run", "0.1.0/map", "0.2.6/map", "0.2.6/lines"])
def test_a_whole_day_is_played_again_under_another_policy(folder):
    assert tankroute("replay", folder, "--policy", "cold", "--out", "other", "--no-report").exit_code == 0
    assert read("other/summary.json")["unserved_volume"] == 0


@pytest.mark.parametrize("folder", DAYS + STUDIES)
def test_a_folder_gives_its_report(folder):
    assert tankroute("report", folder).exit_code == 0
    results = "summary" if folder in DAYS else Path(folder).name
    assert read(f"{folder}/{results}.json")["name"] in Path(folder, "report.html").read_text("utf-8")


def test_the_deliveries_come_out_of_the_saved_log():
    tankroute("report", "0.1.0/run")
    with open("0.1.0/run/deliveries.csv", encoding="utf-8-sig", newline="") as table:
        assert [row["station"] for row in csv.DictReader(table)] == ["007", "河东"]
