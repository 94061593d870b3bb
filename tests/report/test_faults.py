"""A user's own files, a full disk, an unwritable folder and Ctrl-C."""

import errno
import os
import signal
import sys
import time
from pathlib import Path

import pytest

from sim.runner.day import Runner
from tests.report.support import contents, run
from tests.report.test_command import ALL, RESULTS
from tests.sim.studies.support import evaluate, write
from tests.sim.test_cli import CASES, read, tankroute

OTHER = "run", CASES / "open-road.yaml", "--out", "out"


def raising(error):
    def fail(*_):
        raise error

    return fail


def press_ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


@pytest.fixture(autouse=True)
def _as_in_a_terminal():
    """A shell starts a background job with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("name", sorted(RESULTS - {"checksums.json"} | ALL))
def test_a_users_own_file_is_refused_before_the_work(name, monkeypatch):
    Path("out").mkdir()
    Path("out", name).write_text('{"format": 1, "mine": true}')
    monkeypatch.setattr(Runner, "run", raising(AssertionError("the day was run")))
    result = tankroute(*OTHER)
    assert (result.exit_code, f"did not write its {name}" in result.stderr) == (2, True)
    assert contents("out") == {name: b'{"format": 1, "mine": true}'}


def test_a_users_file_among_earlier_results_is_neither_replaced_nor_removed():
    run("detour", "out", "--no-report")
    Path("out/deliveries.csv").write_text("station,litres\n")
    assert [tankroute(*command).exit_code for command in (OTHER, ("report", "out"))] == [2, 2]
    assert tankroute(*OTHER, "--no-report").exit_code == 0
    assert Path("out/deliveries.csv").read_text() == "station,litres\n"


def test_a_study_keeps_its_folder_from_a_run_and_leaves_a_users_report_alone():
    write()
    assert evaluate(out="out", days=1).exit_code == 0
    assert "holds a study" in tankroute(*OTHER).stderr
    Path("out/report.html").write_text("mine")
    assert evaluate(out="out", days=2).exit_code == 2
    assert read("out/evaluation.json")["replications"] == 1
    assert evaluate("--no-report", out="out", days=1).exit_code == 0
    assert Path("out/report.html").read_text() == "mine"


def test_result_files_that_were_cut_short_are_replaced():
    for path in run("detour", "out").iterdir():
        path.write_bytes(path.read_bytes()[: max(200, path.stat().st_size // 2)])
    assert tankroute(*OTHER).exit_code == 0


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        (raising(OSError(errno.ENOSPC, "No space left")), 2, "No space left"),
        (press_ctrl_c, 130, "Interrupted"),
    ],
)
def test_a_fault_in_the_midst_of_writing_leaves_the_earlier_results_whole(fault, status, words, monkeypatch):
    before, turns = contents(run("detour", "out")), iter([id] * 8 + [fault])
    monkeypatch.setattr(os, "fsync", lambda file: next(turns)(file))
    result = tankroute(*OTHER)
    assert (result.exit_code, words in result.stderr, contents("out") == before) == (status, True, True)


def test_an_unwritable_folder_is_refused(monkeypatch):
    before = contents(run("detour", "out"))
    Path("out").chmod(0o500)
    if os.access("out", os.W_OK):  # as it is for root
        monkeypatch.setattr(os, "access", lambda path, mode: not mode & os.W_OK)
    result = tankroute(*OTHER)
    assert (result.exit_code, "Permission denied" in result.stderr, contents("out") == before) == (
        2,
        True,
        True,
    )


def test_ctrl_c_while_files_are_renamed_waits_until_all_are(monkeypatch):
    run("detour", "out")
    wanted, replace = contents(run("open-road", "whole")), Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (press_ctrl_c(), replace(*paths)))
    assert tankroute(*OTHER).exit_code == 130
    assert {name for name, data in contents("out").items() if data != wanted[name]} <= {"timing.json"}


def in_compiled_code(*_):
    try:
        press_ctrl_c()
    except KeyboardInterrupt:
        raise SystemError("returned a result with an exception set") from None


def in_a_finaliser(*_):
    type("Finalised", (), {"__del__": press_ctrl_c})()
    for _ in range(3000):
        time.sleep(0.01)


@pytest.mark.parametrize("press", [press_ctrl_c, in_compiled_code, in_a_finaliser])
def test_ctrl_c_stops_a_whole_suite_wherever_it_is_raised(press, monkeypatch):
    monkeypatch.setattr(Runner, "run", press)
    hook, result = sys.unraisablehook, tankroute("run", CASES / "detour.yaml", CASES / "slow.yaml")
    assert (result.exit_code, result.stderr.count("Reading"), os.listdir()) == (130, 1, [])
    assert sys.unraisablehook is hook


def test_ctrl_c_in_a_study_says_that_the_same_command_goes_on(monkeypatch):
    write()
    monkeypatch.setattr(Runner, "run", press_ctrl_c)
    result = evaluate()
    assert (result.exit_code, "the same command goes on" in result.stderr) == (130, True)
    assert "not finished" in tankroute("report", "study").stderr
