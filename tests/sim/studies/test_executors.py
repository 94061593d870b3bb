"""A study gives the same bytes wherever it runs, and whatever dies on the way."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import pytest

from sim.studies.processes import ProcessExecutor
from tests.sim.studies.support import evaluate, write

DAYS = 40
ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    assert evaluate(file=write(name=folder / "town.yaml"), out=folder / "study", days=DAYS).exit_code == 0
    return (folder / "study" / "runs.csv").read_bytes()


@contextmanager
def started(*arguments, folder="."):
    Path(folder).mkdir(exist_ok=True)
    command, environment = [sys.executable, "-m", *map(str, arguments)], {"PYTHONPATH": str(ROOT)}
    # A test run in the background inherits an ignored Ctrl-C.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL) if os.name == "posix" else None
    with subprocess.Popen(command, cwd=folder, env=os.environ | environment, preexec_fn=listen) as process:
        try:
            yield process
        finally:
            process.kill()


def study(*options):
    return started("sim", "evaluate", "town.yaml", "--replications", DAYS, "--out", "study", *options)


def saved():
    return len(list(Path("study/parts").glob("*.json")))


def wait_until_under_way(process):
    while saved() < 3:
        assert process.poll() is None
        time.sleep(0.005)


def test_two_workers(reference):
    assert evaluate("--workers", 2, days=DAYS).exit_code == 0
    assert Path("study/runs.csv").read_bytes() == reference


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(("stop", "workers"), [("SIGINT", 2), ("SIGKILL", 1)])
def test_a_study_that_is_stopped_and_run_again(reference, stop, workers):
    with study("--workers", workers) as process:
        wait_until_under_way(process)
        process.send_signal(getattr(signal, stop))
        assert process.wait(60) != 0
    assert 3 <= saved() <= DAYS
    assert evaluate(days=DAYS).exit_code == 0
    assert Path("study/runs.csv").read_bytes() == reference


def test_a_dask_cluster_that_loses_a_worker(reference):
    distributed = pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:
        stack.enter_context(started("dask", "scheduler", "--port", port, *local))
        # Each in a folder of its own, which has no scenario.
        worker = "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local
        killed, _ = (stack.enter_context(started(*worker, folder=name)) for name in ("one", "two"))
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        process = stack.enter_context(study("--scheduler", address))
        wait_until_under_way(process)
        killed.kill()
        assert saved() <= DAYS
        assert process.wait(120) == 0
    assert Path("study/runs.csv").read_bytes() == reference


class FailingHandler:
    def handle(self, job):
        if job["name"] == "fatal":
            os._exit(9)
        return {"share": 1 / len(job["name"])}


def test_a_job_that_raises_or_kills_its_worker_loses_no_other(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    executor = ProcessExecutor(FailingHandler(), 2)
    try:
        done = {each.job["name"]: each for each in executor.run([{"name": n} for n in ("fatal", "", "ab")])}
    finally:
        executor.close()
    assert done["ab"].result == {"share": 0.5}
    assert done[""].error.startswith("ZeroDivisionError")
    assert done["fatal"].error == "its worker ended with status 9"
