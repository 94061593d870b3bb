import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import scenarios
import sim

ROOT = Path(__file__).parents[1]


def test_the_public_names_are_those_we_mean_to_keep():
    classes, functions = (
        "Outcome PlanError Simulation Study Trip Visit",
        "alliances check evaluate load_outcome plan risks run save_state",
    )
    assert sorted(sim.__all__) == f"{classes} {functions}".split()
    assert sorted(scenarios.__all__) == ["Scenario", "ScenarioError", "load_scenario"]


@pytest.mark.parametrize(
    ("module", "heavy"),
    [("sim.cli", "numpy numba networkx pydantic"), ("sim.checks, sim.cli.views", "numba")],
)
def test_help_and_check_do_not_import_what_is_slow_to_load(module, heavy):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT
    )
    assert not set(heavy.split()) & set(loaded.stdout.split())


def test_random_examples_do_not_depend_on_which_modules_are_imported(tmp_path, monkeypatch):
    def examples():
        drawn = []

        @given(st.integers(0, 2**32))
        def draw(number):
            drawn.append(number)

        draw()
        return drawn

    before = examples()
    (tmp_path / "many_constants.py").write_text(f"NUMBERS = {list(range(1000, 9000, 7))}")
    monkeypatch.syspath_prepend(tmp_path)
    __import__("many_constants")
    assert examples() == before
