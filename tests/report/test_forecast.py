"""forecast.jsonl: the log of a plan on a day with no events, which the plan's report is drawn from."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.report.support import BRIDGE, contents, run
from tests.report.test_command import ALL
from tests.sim.test_cli import CASES, tankroute

FORECAST = Path("out", "forecast.jsonl")
REPORT_AND_LIST_MODULES = """
import sys
from sim.cli.commands import app
app(["report", "out"], standalone_mode=False)
print(*sys.modules)
"""


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    return run(BRIDGE, tmp_path_factory.mktemp("planned") / "out", command="plan")


@pytest.fixture(autouse=True)
def _with_a_plan_and_no_report(planned, tmp_path):
    shutil.copytree(planned, tmp_path / "out", ignore=shutil.ignore_patterns(*ALL))


def records():
    return list(map(json.loads, FORECAST.read_bytes().splitlines()))


def delivery_line():
    return 1 + [record["type"] for record in records()].index("deliver")


def replace_line(number, text):
    lines = FORECAST.read_text("utf-8").splitlines()
    lines[number - 1] = text
    FORECAST.write_text("\n".join(lines), "utf-8")


def files_that_differ_from(folder):
    wanted, found = contents(folder), contents("out")
    return [name for name in sorted(wanted | found) if wanted.get(name) != found.get(name)]


def test_a_plan_saves_the_log_of_its_day_without_events():
    # With the bridge open, the truck leaves at 08:00, drives 30 minutes, unloads for 10, and drives back.
    times = {record["type"]: record["t"] for record in records()}
    assert (times["depart"], times["deliver"], times["return"]) == (480, 520, 550)
    assert not times.keys() & {"block", "detour"}


def test_the_report_is_written_again_without_loading_the_simulator(planned):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-c", REPORT_AND_LIST_MODULES]
    loaded = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    assert {"sim.report", "simpy", "numba"} & set(loaded.split()) == {"sim.report"}
    assert files_that_differ_from(planned) == []


def test_a_folder_with_no_forecast_gives_the_same_report(planned):
    FORECAST.unlink()
    assert tankroute("report", "out").exit_code == 0
    assert files_that_differ_from(planned) == ["checksums.json", "forecast.jsonl"]


@pytest.mark.parametrize("command", ["report", "replay"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"t": 520.0, "ty', "not JSON"),
        ("[]", "expected a JSON object"),
        ('{"t": NaN, "type": "deliver"}', "NaN"),
        ('{"t": 520.0}', "type: Field required"),
    ],
)
def test_a_damaged_forecast_is_refused_with_file_and_line(command, text, cause):
    line = delivery_line()
    replace_line(line, text)
    result = tankroute(command, "out")
    assert result.exit_code == 2
    assert f"error: {FORECAST}:{line}: damaged: {cause}" in result.stderr
    assert not Path("out/report.html").exists()


@pytest.mark.parametrize("command", ["report", "replay"])
def test_an_empty_forecast_is_refused(command):
    FORECAST.write_text("")
    result = tankroute(command, "out")
    assert result.exit_code == 2
    assert f"error: {FORECAST}:1: damaged: the log is empty" in result.stderr


def test_a_replay_covers_the_forecast_if_there_is_one():
    for count in (len(records()), 0):
        result = tankroute("replay", "out", "--json")
        verdict = json.loads(result.stdout)
        assert (result.exit_code, verdict["identical"], verdict["records"]) == (0, True, count)
        FORECAST.unlink(missing_ok=True)


def test_a_replay_names_the_line_of_the_forecast_that_differs():
    line = delivery_line()
    replace_line(line, json.dumps(records()[line - 1] | {"arrived": 509.0}))
    shown = tankroute("replay", "out")
    assert shown.exit_code == 1
    assert f"The replay differs, first at {FORECAST}:{line}\n" in shown.stdout
    difference = json.loads(tankroute("replay", "out", "--json").stdout)["difference"]
    assert (difference["file"], difference["line"]) == ("forecast.jsonl", line)
    assert difference["fields"] == [{"path": "arrived", "saved": 509, "replayed": 510}]


def test_a_run_saved_over_a_plan_removes_the_forecast():
    assert FORECAST.exists()
    run("detour", "out", "--no-report")
    assert (FORECAST.exists(), Path("out/events.jsonl").exists()) == (False, True)


def test_a_users_own_forecast_is_neither_replaced_nor_removed():
    own = '{"day": "Monday", "litres": 9000}\n'
    FORECAST.write_text(own)
    before, refused = contents("out"), tankroute("plan", CASES / "detour.yaml", "--out", "out")
    assert (refused.exit_code, "did not write its forecast.jsonl" in refused.stderr) == (2, True)
    assert contents("out") == before
    run("detour", "out", "--no-report")
    assert [tankroute(command, "out").exit_code for command in ("report", "replay")] == [0, 0]
    assert FORECAST.read_text() == own
