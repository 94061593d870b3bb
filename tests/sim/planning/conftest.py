import sys
from importlib import invalidate_caches
from types import SimpleNamespace

import pytest

from sim.planning import planner


@pytest.fixture
def searches(monkeypatch):
    """Every search that the planner runs, with what it was given and what it found."""
    calls, prepared_search = [], planner.prepared_search

    def watched(algorithm):
        search = prepared_search(algorithm)

        def run(problem, budget, seed, **options):
            found = search(problem, budget, seed, **options)
            given = {"algorithm": algorithm, "problem": problem, "budget": budget, "seed": seed, **options}
            calls.append(SimpleNamespace(found=found, **given))
            return found

        return run

    monkeypatch.setattr(planner, "prepared_search", watched)
    return calls


@pytest.fixture
def write_module(tmp_path, monkeypatch):
    """Writes a file of the module or package `own` into an empty working folder."""

    def write(text, file="own.py"):
        path = tmp_path / file
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
        invalidate_caches()
        return path

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    yield write
    for name in [name for name in sys.modules if name.partition(".")[0] == "own"]:
        del sys.modules[name]
