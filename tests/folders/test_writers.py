"""Writers that meet in one folder, and writers that are killed."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

import sim
from sim.results.storage.replacement import locked
from tests.folders.support import lasting
from tests.report.support import contents

ROOT = Path(__file__).parents[2]
# Both write three files that each hold the writer's name. With a step, the process dies before that change.
WRITER = """
import os, sys
from pathlib import Path
from sim.results.storage.replacement import locked, replace_files

NAMES = "summary.json", "b", "c"

def write(folder, name):
    with locked(folder):
        assert len({path.read_bytes() for path in folder.glob("[bcs]*")}) <= 1
        replace_files(folder, dict.fromkeys(NAMES, name.encode()))

def die_at(step):
    steps = iter(range(step))
    def hook(event, _):
        if event in ("os.rename", "os.remove", "os.rmdir", "os.mkdir") and next(steps, None) is None:
            os._exit(9)
    sys.addaudithook(hook)

if sys.argv[1] == "killed":
    for step in range(100):
        write(Path(str(step)), "old")
        if not os.fork():
            die_at(step)
            write(Path(str(step)), "new")
            os._exit(0)
        if not os.wait()[1]:
            break
else:
    for _ in range(15):
        write(Path("out"), sys.argv[1])
"""


def writer(name):
    return subprocess.Popen([sys.executable, "-c", WRITER, name], env=os.environ | {"PYTHONPATH": str(ROOT)})


def test_threads_that_save_and_read_at_once_see_only_whole_runs(outcomes):
    whole = []
    for outcome in outcomes:
        outcome.save("out")
        whole.append(lasting("out"))
    start = threading.Barrier(6, timeout=20)

    def save_and_read(number):
        start.wait()
        outcomes[number % 2].save("out")
        return sim.load_outcome("out").events in [outcome.events for outcome in outcomes]

    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(save_and_read, range(18)))
    assert lasting("out") in whole


def test_processes_take_turns():
    assert [process.wait(60) for process in [writer(name) for name in "xyz"]] == [0, 0, 0]
    assert (sorted(os.listdir("out")), len(set(contents("out").values()))) == (["b", "c", "summary.json"], 1)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_writer_that_dies_at_any_step_leaves_the_old_files_or_the_new():
    assert writer("killed").wait(60) == 0
    endings = []
    for step in count():
        if not (folder := Path(str(step))).exists():
            break
        visible = {name: text for name, text in contents(folder).items() if not name.startswith(".")}
        assert len(set(visible.values())) <= 1
        assert len(visible) == 3 or "summary.json" not in visible
        with locked(folder):
            pass
        assert sorted(os.listdir(folder)) == ["b", "c", "summary.json"]
        (ending,) = set(contents(folder).values())
        endings.append(ending)
    assert endings == sorted(endings, reverse=True)
    assert min(endings.count(b"old"), endings.count(b"new")) > 3


def test_drafts_that_an_earlier_release_left_are_cleared(outcomes):
    Path("out").mkdir()
    for name in ("summary.json", "notes.txt"):
        Path("out", f".{name}.{'a' * 32}.tmp").touch()
    outcomes[0].save("out")
    assert [path.name[:10] for path in Path("out").glob(".*")] == [".notes.txt"]
