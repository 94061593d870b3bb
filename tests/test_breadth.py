"""The benchmark of breadth has a line for all that a user can call."""

from importlib.util import find_spec

import scenarios
import sim
from benchmarks.breadth import COMMANDS, PYTHON, SERVERS
from sim.cli.commands import app


def test_every_command_is_timed():
    commands = {command.name or command.callback.__name__ for command in app.registered_commands}
    assert commands - {line.split()[1] for line in COMMANDS} == set(SERVERS)
    assert all(find_spec(f"benchmarks.{name}") for name in SERVERS)


def test_every_public_function_is_timed():
    names = [f"{package.__name__}.{name}" for package in (sim, scenarios) for name in package.__all__]
    called = [*filter(str.islower, names), "sim.Simulation"]
    assert [name for name in called if not any(f"{name}(" in line for line in PYTHON)] == []
