"""Write a scenario as YAML, with the roads of a map in a file beside it."""

import errno
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from scenarios.archive.roads import dump_roads, pack_roads
from scenarios.model.scenario import Scenario
from scenarios.system.atomic_file import atomic_file
from scenarios.writing.document import written_scenario
from scenarios.writing.roads import can_list
from scenarios.writing.values import Times

# These get a line for each entry. Whatever else they hold stays on that line.
_OPENED = {"roads", "nodes", "edges", "truck_types", "depots", "trucks", "stations", "plan", "events"}
_NO_WRAPPING = 10**9


def write_scenario(scenario: Scenario, path: Path) -> list[str]:
    """Write the file, and return notes on what it cannot hold, which also stand at its top.

    Raises `FileExistsError`, and writes nothing, rather than replace a file.
    """
    roads = None if can_list(scenario.roads) else path.parent / f"{path.stem}.roads.json.gz"
    times = Times(scenario)
    fields = written_scenario(scenario, roads.name if roads else None, times)
    notes = list(_notes(scenario, times))
    lines = [
        f"# The state at {scenario.clock.text(scenario.day.start)}",
        *(f"# Note: {note}" for note in notes),
    ]
    text = yaml.serialize(_node(fields, is_open=True), allow_unicode=True, width=_NO_WRAPPING)
    files = {roads: pack_roads(dump_roads(scenario.roads, {}))} if roads else {}
    # The same roads may be left from a scenario that was deleted.
    files = {
        file: packed for file, packed in files.items() if not (file.is_file() and file.read_bytes() == packed)
    }
    files[path] = "\n".join([*lines, text]).encode()
    if taken := next(filter(os.path.lexists, reversed(files)), None):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(taken))
    for file, contents in files.items():
        with atomic_file(file) as stream:
            stream.write(contents)
    return notes


def _notes(scenario: Scenario, times: Times) -> Iterator[str]:
    if scenario.noise:
        yield "the travel noise of this random day is left out, so trucks take the usual times"
    if scenario.actual and scenario.actual.tanks:
        yield "later gauge readings are left out, so tanks sell at their usual rates"
    if scenario.chance.events or scenario.chance.history:
        yield "`random.events` and `random.history` are left out; copy them from the run's own scenario"
    if times.has_moved:
        yield "times in the hour that the clocks repeat are moved to its end"


def _node(value: Any, *, is_open: bool) -> yaml.Node:
    """One that `is_open` has a line for each entry."""
    if isinstance(value, dict):
        entries = [
            (_node(key, is_open=False), _node(part, is_open=is_open and key in _OPENED))
            for key, part in value.items()
        ]
        return yaml.MappingNode("tag:yaml.org,2002:map", entries, flow_style=not is_open)
    if isinstance(value, list):
        items = [_node(item, is_open=is_open and "trucks" in item) for item in value]
        return yaml.SequenceNode("tag:yaml.org,2002:seq", items, flow_style=not is_open)
    if isinstance(value, float):
        value = int(value) if value.is_integer() else float(value)
    return yaml.representer.SafeRepresenter().represent_data(value)
