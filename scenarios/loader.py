"""From a scenario file to a `Scenario`: read, override, validate, resolve."""

import os
from collections.abc import Sequence
from pathlib import Path

from scenarios.errors import Location
from scenarios.findings import Findings, refusal
from scenarios.model import Scenario
from scenarios.reading.overrides import apply_override
from scenarios.reading.station_table import read_station_table
from scenarios.reading.text import read_text
from scenarios.reading.tree import Fields, Items
from scenarios.reading.yaml_tree import read_yaml
from scenarios.resolve.context import Context
from scenarios.resolve.scenario import resolve
from scenarios.schema.validation import validate


def load_scenario(path: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Scenario:
    """Read a scenario file, with each `dotted.key=value` in `overrides` set in turn.

    Raises `ScenarioError` with every fault that it finds.
    """
    name = os.fspath(path)
    return parse_scenario(read_text(Path(name), Location(name)), name, overrides)


def parse_scenario(text: str, name: str = "scenario.yaml", overrides: Sequence[str] = ()) -> Scenario:
    """As `load_scenario`, for YAML text that stands in the file `name`."""
    findings = Findings()
    with findings.collecting():
        root, unread = _read(text, name, overrides, findings)
        spec, faulty = validate(root, findings)
        return resolve(Context(spec, Path(name), findings, frozenset(faulty | unread)))
    raise findings.error()


def _read(text: str, name: str, overrides: Sequence[str], findings: Findings) -> tuple[Fields, set[str]]:
    """The tree with its station table in place, and the sections that could not be read."""
    root = read_yaml(text, lambda line: Location(name, line), findings)
    if root is None:
        raise refusal(Location(name, 1), "the file is empty")
    if not isinstance(root, Fields):
        raise refusal(Location(name, 1), "a scenario is a mapping of fields that begins with `version: 1`")
    folder = Path(name).parent
    unread: set[str] = set()
    for override in overrides:
        if override.strip().startswith("stations."):
            unread |= _insert_station_table(root, folder, findings)
        with findings.collecting():
            root = apply_override(root, override, findings)
    return root, unread | _insert_station_table(root, folder, findings)


def _insert_station_table(root: Fields, folder: Path, findings: Findings) -> set[str]:
    file = root.get("stations")
    if not isinstance(file, str):
        return set()
    with findings.collecting():
        root["stations"] = read_station_table(folder / file, root.places["stations"])
        return set()
    root["stations"] = Items(root.where)
    return {"stations"}
