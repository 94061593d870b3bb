"""An edited result file is kept, and a folder whose files are from different runs is refused."""

import json
import os
import shutil
from pathlib import Path

import pytest

import sim
from scenarios import ScenarioError
from tests.folders.support import lasting, run, scenario
from tests.report.support import contents
from tests.sim.studies.support import evaluate, write
from tests.sim.test_cli import read, tankroute

RELEASED = Path(__file__).parents[1] / "released" / "version-1-0.2.6"


def annotate(path):
    Path(path).write_bytes(edited := Path(path).read_bytes() + b"\nchecked by the depot")
    return edited


def test_every_edited_file_is_kept_and_named(outcomes):
    outcomes[0].save("out", report=True)
    edited = {name: annotate(f"out/{name}") for name in os.listdir("out") if name != "checksums.json"}
    with pytest.warns(UserWarning, match=r"trips\.csv.*kept in out.kept-1"):
        outcomes[1].save("out", report=True)
    assert contents("out/kept-1") == edited
    assert sim.load_outcome("out").summary == outcomes[1].summary


@pytest.mark.parametrize(
    "command", ["run day.yaml --out out", "run day.yaml --out out --no-report", "report out"]
)
def test_a_command_keeps_each_edit_and_nothing_else(command):
    tankroute("run", scenario("day.yaml", "Day"), "--out", "out")
    Path("out/kept-1").mkdir()
    edited = annotate("out/trips.csv")
    result = tankroute(*command.split())
    assert (result.exit_code, "warning: trips.csv in out changed" in result.stderr) == (0, True)
    assert contents("out/kept-2") == {"trips.csv": edited}
    assert "kept" not in tankroute(*command.split()).stderr


def test_other_line_ends_and_spacing_are_no_edit(outcomes):
    outcomes[0].save("out")
    Path("out/summary.json").write_text(json.dumps(read("out/summary.json")))
    Path("out/events.jsonl").write_bytes(Path("out/events.jsonl").read_bytes().replace(b"\n", b"\r\n"))
    assert sim.load_outcome("out").summary == outcomes[0].summary
    outcomes[1].save("out")
    assert not Path("out/kept-1").exists()


def test_a_folder_with_no_checksums_is_kept_whole_once():
    before = contents(shutil.copytree(RELEASED / "run", "out"))
    assert "may have changed" in run(scenario("day.yaml", "Day"), "--out", "out").stderr
    assert contents("out/kept-1") == before
    assert "kept" not in run("day.yaml", "--out", "out").stderr


def test_a_users_own_checksums_are_kept(outcomes):
    Path("checksums.json").write_text("mine")
    with pytest.warns(UserWarning, match="checksums.json"):
        outcomes[0].save(".")
    assert contents("kept-1") == {"checksums.json": b"mine"}


def test_a_study_keeps_edits_and_gives_no_report_of_edited_figures():
    write()
    evaluate("--no-report", "--policies", "detour", days=1)
    Path("study/runs.csv").write_bytes(edited := Path("study/runs.csv").read_bytes().replace(b",0,", b",1,"))
    assert "does not match runs.csv" in tankroute("report", "study").stderr
    part = annotate("study/parts/0-0.json")
    assert evaluate("--no-report", "--policies", "detour", days=1).stderr.count("is kept in") == 2
    assert [contents(f"study/kept-{number}") for number in (1, 2)] == [
        {"0-0.json": part},
        {"runs.csv": edited},
    ]


@pytest.mark.parametrize("has_checksums", [True, False])
@pytest.mark.parametrize("mixed", ["summary.json", "events.jsonl", "run.json", "summary.json events.jsonl"])
def test_files_of_different_runs_are_refused(outcomes, mixed, has_checksums):
    outcomes[0].save("out")
    outcomes[1].save("other")
    for name in mixed.split():
        shutil.copy(f"other/{name}", "out")
    if not has_checksums:
        Path("out/checksums.json").unlink()
    before, result = lasting("out"), tankroute("report", "out")
    assert (result.exit_code, "from different runs" in result.stderr, lasting("out")) == (2, True, before)
    with pytest.raises(ScenarioError, match="from different runs"):
        sim.load_outcome("out")


def test_the_plan_of_another_run_is_refused_in_a_released_folder():
    shutil.copytree(RELEASED / "run", "out")
    shutil.copy(RELEASED.with_name("version-1") / "run" / "plan.json", "out")
    assert "plan.json and the log differ" in tankroute("report", "out").stderr
