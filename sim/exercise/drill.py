"""The scenario as it is written, and the same again with the events of an exercise."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from scenarios.composing.document import read_document
from scenarios.composing.merging import prefix_paths
from scenarios.faults.errors import Findings, Location
from scenarios.model.events import NewOrder
from scenarios.model.scenario import Scenario
from scenarios.reading.text import read_text
from scenarios.reading.tree import Fields, Items, id_of, mappings_at
from scenarios.schema.events import KINDS

Written = Mapping[str, Any]  # an event as a scenario writes it
_HEADING = "# The events of a tankroute exercise, as they were played.\n"


class WrittenDrill:
    """A valid scenario file, merged with those that it extends. `events` has its own by id."""

    def __init__(self, path: Path) -> None:
        self.path, findings = path, Findings()
        self._root = read_document(read_text(path, Location(str(path)), findings), str(path), findings).root
        self.events: dict[str, Written] = {}
        for number, event in enumerate(mappings_at(self._root, "events.*"), start=1):
            kind = next(kind for kind in KINDS if event.get(kind) is not None)
            self.events[id_of(event) or f"{kind}-{number}"] = event

    def text(
        self, played: Scenario, events: Mapping[str, Written], missed: Collection[str], folder: Path
    ) -> str:
        """The YAML of a file in that folder, with these events and without the `missed` expectations."""
        home = os.path.realpath(self.path.parent)
        with suppress(ValueError):  # On Windows, no relative path leads to another drive.
            home = os.path.relpath(home, os.path.realpath(folder))
        root: dict[str, Any] = dict(prefix_paths(Path(home), self._root))
        root["name"] = f"{played.name}, as played"
        root["events"] = [{"id": key} | dict(event) | {"id": key} for key, event in events.items()]
        if played.dispatch.replenish and any(isinstance(event, NewOrder) for event in played.events):
            # A written order would turn it off.
            root["dispatch"] = {**(root.get("dispatch") or {}), "replenish": True}
        expected = root.pop("expect", None) or {}
        if kept := {path: value for path, value in expected.items() if path not in missed}:
            root["expect"] = kept
        text = _HEADING + _yaml(root)
        if left_out := {path: value for path, value in expected.items() if path in missed}:
            text += "# With these events, the optimiser no longer meets:\n"
            text += "".join(f"#   {line}\n" for line in _yaml(left_out, flow=False).splitlines())
        return text


class _AsTyped(yaml.SafeDumper):
    """A scenario's values are all read as text, so one that looks like a number needs no quotes."""

    def represent_str(self, data: str) -> yaml.ScalarNode:
        is_plain = data.replace(".", "", 1).removeprefix("-").isdigit() or data in ("true", "false")
        tag = self.resolve(yaml.ScalarNode, data, (True, False)) if is_plain else None
        return self.represent_scalar(tag or "tag:yaml.org,2002:str", data, '"' if ":" in data else None)

    def ignore_aliases(self, data: object) -> bool:
        return True


_AsTyped.add_representer(str, _AsTyped.represent_str)
_AsTyped.add_representer(Fields, _AsTyped.represent_dict)
_AsTyped.add_representer(Items, _AsTyped.represent_list)


def _yaml(fields: Mapping[str, Any], *, flow: bool | None = None) -> str:
    return yaml.dump(
        fields, Dumper=_AsTyped, sort_keys=False, allow_unicode=True, default_flow_style=flow, width=110
    )
