import ast
import subprocess
import sys
from pathlib import Path

import pytest

import scenarios
import sim

ROOT = Path(__file__).parents[1]


def imported_packages(folder):
    nodes = [node for path in folder.rglob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    return names + [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("scenarios", ("sim", "optimizer")),
        ("optimizer", ("sim", "scenarios", "networkx", "simpy", "yaml")),
        ("sim/results/audit", ("optimizer", "sim.world", "sim.dispatch", "sim.roads")),
    ],
)
def test_a_layer_does_not_import_those_it_must_stand_apart_from(folder, barred):
    names = imported_packages(ROOT / folder)
    assert names
    assert not [name for name in names for bar in barred if f"{name}.".startswith(f"{bar}.")]


def test_the_public_names_are_those_we_mean_to_keep():
    assert sorted(sim.__all__) == ["Outcome", "Trip", "Visit", "plan", "run"]
    assert sorted(scenarios.__all__) == ["Scenario", "ScenarioError", "load_scenario"]


@pytest.mark.parametrize(
    ("module", "heavy"),
    [("sim.cli", "numpy numba networkx pydantic"), ("sim.preflight, sim.cli.views", "numba")],
)
def test_help_and_check_do_not_import_what_is_slow_to_load(module, heavy):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT
    )
    assert not set(heavy.split()) & set(loaded.stdout.split())
