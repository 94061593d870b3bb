"""From a scenario file to a `Scenario`: read, merge, override, validate, resolve."""

import os
from collections.abc import Sequence
from pathlib import Path

from scenarios.errors import Location
from scenarios.findings import Findings
from scenarios.model import Scenario
from scenarios.reading.document import LINKS, read_document
from scenarios.reading.overrides import apply_override
from scenarios.reading.station_table import with_station_rows
from scenarios.reading.text import read_text
from scenarios.reading.tree import Fields, Items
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
    root, folder = read_document(text, name, findings).root, Path(name).parent
    unread: set[str] = set()
    for override in overrides:
        if override.strip().startswith("stations."):
            unread |= _insert_station_table(root, folder, findings)
        with findings.collecting():
            root = apply_override(root, override, findings)
    for link in LINKS:
        if root.pop(link, None) is not None:
            findings.fault(root.places[link], f"--set applies after merging, so write `{link}` in the file")
    return root, unread | _insert_station_table(root, folder, findings)


def _insert_station_table(root: Fields, folder: Path, findings: Findings) -> set[str]:
    with findings.collecting():
        root.update(with_station_rows(root, folder))
        return set()
    root["stations"] = Items(root.where)
    return {"stations"}
