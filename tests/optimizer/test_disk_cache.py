"""The kernel's cache, tried on a function that compiles in a moment."""

import errno
import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import pytest

from optimizer.jit import compiler


def triple(number):
    return 3 * number


@pytest.fixture(autouse=True, params=sorted({"public", compiler.ADAPTER.__name__.split("_")[-1]}))
def interface(request, monkeypatch):
    monkeypatch.setattr(compiler, "ADAPTER", importlib.import_module(f"optimizer.jit.numba_{request.param}"))
    monkeypatch.setenv("TANKROUTE_NUMBA", request.param)
    return request.param


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "_cache_folder", lambda: tmp_path / "kernel")
    return tmp_path / "kernel"


def has_to_compile(number=14):
    """As a new run would."""
    announced = []
    with compiler.on_compile(lambda: announced.append(True)):
        assert compiler.entry_point(triple)(number) == 3 * number
    return bool(announced)


def test_each_signature_is_compiled_once(folder):
    assert [has_to_compile(number) for number in (14, 0.5, 14, 0.5)] == [True, True, False, False]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-100],
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
    ],
    ids=["empty", "cut short", "one bit changed"],
)
def test_a_damaged_entry_is_rebuilt(folder, damage):
    has_to_compile()
    (entry,) = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [has_to_compile(), has_to_compile()] == [True, False]


def test_a_folder_that_cannot_be_made_means_no_cache(folder):
    folder.touch()
    assert [has_to_compile(), has_to_compile()] == [True, True]


def test_a_full_disk_leaves_no_part_behind(folder, monkeypatch):
    def fill(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert has_to_compile()
    assert not list(folder.iterdir())


def test_a_disk_that_refuses_every_file_means_no_cache(folder, monkeypatch):
    def refuse(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", refuse)
    assert [has_to_compile(), has_to_compile()] == [True, True]


def test_without_a_temporary_folder_nothing_is_written_beside_the_source(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert has_to_compile()
    assert not list(Path(__file__).parent.rglob("*.nbi"))


def test_runs_at_once_leave_whole_entries(tmp_path, monkeypatch, interface):
    code = f"import {__name__} as t; t.has_to_compile({{}}); t.has_to_compile({{}})"
    environment, root = os.environ | {"TANKROUTE_CACHE_DIR": str(tmp_path)}, Path(__file__).parents[2]
    runs = [
        subprocess.Popen([sys.executable, "-c", code.format(*numbers)], env=environment, cwd=root)
        for numbers in ((14, 0.5), (0.5, 14))
    ]
    assert [run.wait() for run in runs] == [0, 0]
    (shared,) = tmp_path.iterdir()
    monkeypatch.setattr(compiler, "_cache_folder", lambda: shared)
    if interface == "private":
        assert [entry.suffix for entry in shared.iterdir()] == [".bin", ".bin"]
        assert [has_to_compile(14), has_to_compile(0.5)] == [False, False]
    else:  # The signatures share an entry, so the last writer may drop the other's.
        assert [entry.suffix for entry in shared.iterdir()] == [".bin"]
        assert [has_to_compile(14), has_to_compile(0.5)] != [True, True]


def test_a_change_to_a_file_beside_the_entry_point_compiles_anew(folder, tmp_path):
    (tmp_path / "entry.py").write_text("def scaled(number):\n    return FACTOR * number\n")
    for factor in (2, 3):
        (tmp_path / "factor.py").write_text(f"FACTOR = {factor}")
        compiler._digest.cache_clear()  # as in a new run
        names = {"__name__": __name__, "FACTOR": factor}
        exec(compile((tmp_path / "entry.py").read_text(), tmp_path / "entry.py", "exec"), names)
        assert compiler.entry_point(names["scaled"])(7) == 7 * factor


def test_compiled_code_can_call_an_entry_point_that_came_from_the_cache(folder):
    has_to_compile()
    cached = compiler.entry_point(triple)
    assert (cached(14), numba.njit(lambda number: cached(number) + 1)(14)) == (42, 43)
