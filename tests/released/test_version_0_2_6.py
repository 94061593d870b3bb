"""Files as version 0.2.6 saved them, in format 1. They are never written again."""

import json
import shutil
from pathlib import Path

import pytest

from scenarios import load_scenario
from sim.results.folder import read_folder
from tests.released.test_version_1 import fields, holds
from tests.sim.test_cli import read, tankroute

SAMPLES = Path(__file__).parent / "version-1-0.2.6"
LOGS = {"run": "events.jsonl", "branch": "events.jsonl", "plan": "forecast.jsonl"}


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "samples"))


def test_the_scenario_means_what_it_meant_and_runs():
    assert holds(fields(load_scenario("scenario/week.yaml")), read("run/scenario.json") | {"warnings": []})
    assert tankroute("run", "scenario/week.yaml", "--out", "again", "--no-report").exit_code == 0


@pytest.mark.parametrize("folder", LOGS)
def test_a_folder_opens_whole(folder):
    outcome = read_folder(Path(folder))
    assert holds(
        list(outcome.log), list(map(json.loads, Path(folder, LOGS[folder]).read_bytes().splitlines()))
    )
    for name in ("summary", "plan", "timing"):
        assert holds(getattr(outcome, name), read(f"{folder}/{name}.json"))
    assert holds(fields(outcome.origin.scenario), read(f"{folder}/scenario.json") | {"warnings": []})


@pytest.mark.parametrize("folder", LOGS)
def test_a_folder_replays_with_a_note_on_the_versions(folder):
    verdict = json.loads(tankroute("replay", folder, "--json").stdout)
    assert verdict["versions"]["saved"] == "0.2.6"
    assert verdict["identical"] or any("0.2.6" in note for note in verdict["notes"])


@pytest.mark.parametrize("folder", [*LOGS, "evaluation"])
def test_a_folder_gives_its_report(folder):
    assert tankroute("report", folder).exit_code == 0
    assert "Three days as version 0.2.6 saved them" in Path(folder, "report.html").read_text("utf-8")
