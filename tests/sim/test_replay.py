import gzip
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sim
from scenarios.drills import drill_path
from sim.progress import silent
from sim.replay.rerun import SavedRun
from sim.results.storage.folder import read_folder
from sim.settings import ALGORITHMS
from tests.sim import days
from tests.sim.test_cli import CASES, read, tankroute

SWAP = CASES / "river-swap.yaml"  # the bridge shuts at 08:05
QUICK = {"effort": 0.05, "replan_effort": 0.1}


@pytest.fixture(autouse=True)
def _with_a_saved_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sim.run(SWAP, policy="detour").save("out", report=True)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name != "timing.json"}


def replay(*arguments):
    result = tankroute("replay", *arguments, "--json")
    verdict = json.loads(result.stdout)
    assert result.exit_code == (0 if verdict["identical"] else 1)
    return verdict


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), "utf-8")


def log_lines(folder="out"):
    return Path(folder, "events.jsonl").read_text("utf-8").splitlines(keepends=True)


@pytest.mark.parametrize("command", ["run", "plan"])
def test_a_folder_replays_untouched_after_it_has_moved_and_its_inputs_are_gone(command):
    shutil.copy(SWAP, "day.yaml")
    tankroute(command, "day.yaml", "--out", "first", "--seed", "3", "--set", "plan=[]")
    Path("day.yaml").unlink()
    Path("first").rename("moved")
    Path("moved/timing.json").unlink()
    before = contents("moved")
    result = tankroute("replay", "moved", "--threads", "2")
    assert (result.exit_code, "The replay is identical" in result.stdout) == (0, True)
    assert contents("moved") == before


@pytest.mark.parametrize("seed", range(15))
def test_a_random_emergency_repeats_to_the_byte_and_so_does_a_branch_of_it(seed):
    sim.run(days.load(days.emergency(seed)), policy=["detour", "reoptimize"][seed % 2], **QUICK).save("day")
    saved = SavedRun(Path("day"))
    saved.repeat(silent).replayed.save("again")
    assert contents("again") == contents("day")
    branch = saved.branch(saved.switch("cold", 370.0 + 10 * seed), silent)
    assert branch.difference is None
    branch.replayed.save("branch")
    assert SavedRun(Path("branch")).repeat(silent).difference is None


def test_the_bytes_do_not_depend_on_the_process_the_threads_or_the_folders():
    shutil.copy(SWAP, SWAP.name)
    command = [sys.executable, "-m", "sim", "run", SWAP.name, "--policy=detour", "--threads=2", "--out=other"]
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONHASHSEED": "7"}
    subprocess.run(command, env=environment, capture_output=True)
    assert contents("other") == contents("out")


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "exact"])
def test_a_search_by_the_clock_repeats(algorithm):
    sim.run(drill_path("paper-small"), time_limit=0.05, algorithm=algorithm).save("timed")
    readings = read("timed/run.json")["clock_readings"]
    again = SavedRun(Path("timed")).repeat(silent)
    assert "plan 0" in readings
    assert (again.difference, again.replayed.origin.clock_readings) == (None, readings)


def test_each_run_of_a_timed_demo_keeps_its_own_readings_and_can_branch():
    tankroute("demo", "bridge-collapse", "--time-limit", "0.03", "--set", "plan=[]", "--out", "demo")
    assert list(read("demo/detour/run.json")["clock_readings"]) == ["plan 0"]
    assert "replan 1" in read("demo/reoptimize/run.json")["clock_readings"]
    assert replay("demo/reoptimize")["identical"]
    assert replay(replay("demo/detour", "--policy", "cold", "--from", "07:00")["out"])["identical"]
    assert "try demo/detour or " in tankroute("replay", "demo").stderr


def test_the_exact_method_repeats_but_is_not_promised_to_under_a_time_limit():
    sim.plan(CASES / "transfer-pays.yaml", algorithm="exact").save("whole")
    sim.plan(CASES / "transfer-pays.yaml", algorithm="exact", time_limit=60).save("timed")
    assert [replay("whole")[key] for key in ("identical", "notes")] == [True, []]
    assert "cannot be replayed" in replay("timed")["notes"][0]


def test_a_tampered_record_is_named_with_its_line_and_both_values():
    line = 1 + next(number for number, text in enumerate(log_lines()) if '"deliver"' in text)
    edit("out/events.jsonl", log_lines()[line - 1], log_lines()[line - 1].replace("1000.0", "900.0"))
    difference = replay("out")["difference"]
    assert (difference["file"], difference["line"]) == ("events.jsonl", line)
    assert difference["fields"] == [{"path": "volumes.diesel", "saved": 900, "replayed": 1000}]
    shown = tankroute("replay", "out").stdout
    assert f"events.jsonl:{line}\n" in shown
    assert ["volumes.diesel", "900.0", "1000.0"] in [row.split() for row in shown.splitlines()]


@pytest.mark.parametrize("extra", [-1, 1])
def test_a_log_of_another_length_differs_where_the_shorter_ends(extra):
    lines = log_lines()
    Path("out/events.jsonl").write_text("".join((lines * 2)[: len(lines) + extra]), "utf-8")
    assert replay("out")["difference"]["line"] == len(lines) + max(extra, 0)
    assert "the log has ended" in tankroute("replay", "out").stdout


@pytest.mark.parametrize(
    ("file", "old", "new", "field"),
    [
        ("summary.json", '"trips": 2,', '"trips": 5,', {"path": "trips", "saved": 5, "replayed": 2}),
        ("summary.json", '"trips": 2,', "", {"path": "trips", "replayed": 2}),
        ("plan.json", "480.0", "481.0", {"path": "trips.0.depart", "saved": 481, "replayed": 480}),
    ],
)
def test_a_changed_figure_is_named(file, old, new, field):
    edit(f"out/{file}", old, new)
    difference = replay("out")["difference"]
    assert (difference["file"], difference["fields"]) == (file, [field])


def test_another_version_is_mentioned_and_other_line_ends_do_not_matter():
    edit("out/run.json", f'"{read("out/run.json")["tankroute"]}"', '"0.0.1"')
    for path in Path("out").glob("*.json*"):
        if path.suffix != ".gz":
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    result = tankroute("replay", "out")
    assert (result.exit_code, "written by tankroute 0.0.1" in result.stdout) == (0, True)


def test_a_folder_of_another_version_is_compared_like_any_other_and_the_note_explains_why_it_may_differ():
    edit("out/events.jsonl", '"loaded": true, ', "")
    edit("out/run.json", f'"{read("out/run.json")["tankroute"]}"', '"0.0.1"')
    verdict = replay("out")
    assert verdict["difference"]["fields"] == [{"path": "loaded", "replayed": True}]
    assert "identical only within one version" in verdict["notes"][0]


def assert_refused(cause, *arguments):
    result = tankroute("replay", *arguments)
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    "file", ["run.json", "scenario.json", "roads.json.gz", "summary.json", "plan.json", "events.jsonl"]
)
def test_a_missing_cut_or_foreign_file_is_refused_by_name(file):
    path = Path("out", file)
    for content in (
        path.read_bytes()[:90],
        b"[]",
        b'{"a": 1}',
        b"\xff\xfe\xfd",
        b"[" * 100_000,
        gzip.compress(b"{}"),
    ):
        path.write_bytes(content)
        assert_refused(f"error: {path}", "out")
    path.unlink()
    assert_refused(file, "out")


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("run.json", '"format": 1', '"format": 2', "run.json: format 2 is newer"),
        ("run.json", '"seed": 0', '"seed": -1', "run.json: damaged: settings: seed must be"),
        ("run.json", '"detour"', '"best"', "run.json: damaged: policy 'best' is unknown"),
        ("run.json", '"clock_readings": {}', '"clock_readings": {"plan 0": [2, 1]}', "goes back"),
        ("scenario.json", '"home": "W"', '"home": "Q"', "scenario.json: changed since the run"),
        ("summary.json", '"cost": {', '"costs": {', "summary.json: damaged: cost"),
        ("events.jsonl", "360.0", "NaN", "events.jsonl:1: damaged: NaN"),
    ],
)
def test_damage_is_refused_with_its_cause(file, old, new, cause):
    edit(f"out/{file}", old, new)
    assert_refused(cause, "out")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("nowhere", "nowhere: no such folder"),
        ("out/run.json", "this is a file"),
        ("out --from 10:00", "--policy"),
        ("out --policy best", "'best' is unknown"),
        ("out --policy cold --from noon", "clock time"),
        ("out --policy cold --from 24:00", "06:00 to 24:00"),
        ("out --policy cold --out out", "never changes"),
        ("out --policy cold --out out/../out/inner", "never changes"),
        ("plan --policy cold", "this is a plan"),
    ],
)
def test_a_wrong_request_is_refused(arguments, cause):
    sim.plan(SWAP).save("plan")
    assert_refused(cause, *arguments.split())


def test_a_branch_keeps_history_and_shows_what_another_dispatcher_would_have_saved():
    before = contents("out")
    shown = tankroute("replay", "out", "--policy", "reoptimize", "--from", "08:07").stdout
    # Round by the ford, each truck drives 75 minutes out and 75 back. Swapping stations makes it 15 and 15.
    assert ["driving", "300.00", "60.00", "-240.00"] in [row.split() for row in shown.splitlines()]
    branch = read_folder(Path("out-reoptimize-from-0807"))
    history = [json.loads(line) for line in log_lines() if json.loads(line)["t"] < 487]
    assert branch.events[: len(history)] == history
    assert [record["t"] for record in branch.events if record["type"] == "replan"] == [487]
    assert replay("out-reoptimize-from-0807")["identical"]
    assert contents("out") == before


def test_a_policy_for_the_whole_day_gives_the_folder_of_a_run_under_it(monkeypatch):
    sim.run(SWAP, policy="cold").save("direct", report=True)
    monkeypatch.chdir("out")
    written = contents(replay(".", "--policy", "cold")["out"])
    assert written.pop("comparison.html")
    direct = contents("../direct")
    listed, wanted = (json.loads(files.pop("checksums.json")) for files in (written, direct))
    assert written == direct
    assert listed["sha256"].keys() - wanted["sha256"].keys() == {"comparison.html"}
    assert not [path for path in Path().iterdir() if path.is_dir()]


@pytest.mark.parametrize(
    ("at", "switches"),
    [("08:06", [(486, "cold")]), ("08:07", [(487, "cold")]), ("08:20", [(487, "reoptimize"), (500, "cold")])],
)
def test_a_branch_of_a_branch_keeps_the_earlier_policy_switches(at, switches):
    replay("out", "--policy", "reoptimize", "--from", "08:07", "--out", "first")
    assert replay("first", "--policy", "cold", "--from", at, "--out", "second")["identical"]
    assert list(read_folder(Path("second")).origin.switches) == switches
    assert replay("second")["identical"]


def test_no_alternative_is_written_on_a_history_that_differs():
    edit("out/events.jsonl", '"given": true', '"given": false')
    assert replay("out", "--policy", "cold", "--from", "08:07", "--out", "other")["difference"]["line"] == 1
    assert not Path("other").exists()


def test_results_without_inputs_leave_none_of_an_earlier_run():
    sim.Outcome({}, {}, [], {}).save("out")
    assert sorted(os.listdir("out")) == ["checksums.json", "plan.json", "summary.json", "timing.json"]
    assert_refused("VRPLIB", "out")


def test_a_scenario_json_of_the_users_own_is_never_replaced():
    shutil.copy(SWAP, "scenario.json")
    result = tankroute("run", "scenario.json", "--out", ".")
    assert (result.exit_code, "would be lost" in result.stderr) == (2, True)
    assert Path("scenario.json").read_bytes() == SWAP.read_bytes()


def test_a_replay_of_imperial_county_is_identical(shared):
    sim.run(shared / "scenarios" / "imperial.yaml", **QUICK).save("imperial")
    assert replay("imperial")["identical"]
