"""Status 1 is a verdict, so neither a lack of memory nor any other crash ends with it."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from scenarios.roads.sources import graphml
from sim.runner.day import Runner
from tests.folders.support import lasting, scenario
from tests.report.test_faults import raising
from tests.sim.studies.support import evaluate, write
from tests.sim.test_cli import tankroute

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
# A real limit, and in place of the command `schema` whatever the test gives.
LIMITED = """
import ctypes, os, resource, signal, sys, typer
signal.signal(signal.SIGINT, signal.default_int_handler)
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
from sim.cli import commands, guard, main
def leave_free(megabytes):
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20, 2**31))
def command():
    exec(sys.argv[1])
commands.app = lambda **_: app([])
app = typer.Typer(add_completion=False)
app.command()(guard.guarded(command))
main()
"""


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "ran out of memory"),
        (OSError(errno.ENOMEM, "Cannot allocate memory"), "ran out of memory"),
        (ImportError("libllvmlite.so: failed to map segment from shared object"), "ran out of memory"),
        (RuntimeError("can't start new thread"), "ran out of memory"),
        (RuntimeError(os.strerror(errno.EAGAIN)), "ran out of memory"),
        (KeyError("depot"), "stopped unexpectedly (KeyError: 'depot')"),
        (EOFError(), "stopped unexpectedly"),
        (SystemExit(1), "stopped unexpectedly"),
    ],
)
def test_a_crash_has_status_3_and_leaves_the_earlier_results(error, words, outcomes, monkeypatch):
    outcomes[0].save("out")
    before = lasting("out")
    monkeypatch.setattr(Runner, "__init__", raising(error))
    result = tankroute("run", scenario("day.yaml", "Day"), "--out", "out", "--junit", "junit.xml")
    assert (result.exit_code, words in result.stderr, lasting("out")) == (3, True, before)
    assert ("Traceback" in result.stderr) == ("unexpectedly" in words)
    assert words in ElementTree.parse("junit.xml").find(".//error").get("message")


def test_a_reader_that_lacks_memory_does_not_blame_the_file(monkeypatch):
    Path("map.graphml").touch()
    monkeypatch.setattr(graphml.nx, "read_graphml", lambda *_, **__: bytearray(2**60))
    result = tankroute("check", scenario("day.yaml", "Day"), "--set", "roads={file: map.graphml}")
    assert (result.exit_code, "ran out of memory" in result.stderr) == (3, True)


def test_a_day_of_a_study_that_lacks_memory_says_so(monkeypatch):
    write()
    monkeypatch.setattr(Runner, "run", raising(MemoryError()))
    result = evaluate("--no-report", days=1)
    assert (result.exit_code, "ran out of memory" in result.stderr) == (3, True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("ctypes.CDLL(None).exit(1)", 3),  # as OpenBLAS does
        ("ctypes.CDLL('libstdc++.so.6')._Znwm(ctypes.c_size_t(2**32))", 3),  # C++'s `new`
        ("import scipy; leave_free(48); import scipy.linalg", 3),  # where OpenBLAS would never return
        ("raise typer.Exit(1)", 1),
        ("os.kill(os.getppid(), 2); import time; time.sleep(30)", 130),
    ],
)
def test_under_a_real_limit(code, status):
    result = subprocess.run(
        [sys.executable, "-c", LIMITED, code], env=ENVIRONMENT, capture_output=True, text=True, timeout=60
    )
    assert (result.returncode, "ran out of memory" in result.stderr) == (status, status == 3)
    assert "Traceback" not in result.stderr


@pytest.mark.skipif(os.name != "posix", reason="Windows has another error for this")
def test_output_that_nobody_reads_is_no_failed_expectation():
    reader, output = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "sim", "schema"]
    result = subprocess.run(command, env=ENVIRONMENT, stdout=output, stderr=subprocess.PIPE, check=False)
    os.close(output)
    assert (result.returncode, result.stderr) == (141, b"")
