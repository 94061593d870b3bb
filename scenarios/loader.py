"""From a scenario file to a `Scenario`: read, merge, override, validate, resolve."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scenarios.composing.dated_times import convert_dated_times
from scenarios.composing.document import LINKS, read_document
from scenarios.composing.order_tables import insert_order_tables
from scenarios.composing.overrides import apply_override
from scenarios.composing.plan_table import insert_plan_table
from scenarios.composing.record_tables import read_record_tables
from scenarios.composing.station_table import (
    drop_unmeant_tanks,
    match_product_spellings,
    names_a_station,
    with_station_rows,
)
from scenarios.composing.truck_table import insert_truck_tables
from scenarios.faults.errors import Findings, Location, refusal
from scenarios.model.scenario import Scenario
from scenarios.reading.text import read_text
from scenarios.reading.tree import Fields, Items
from scenarios.resolve.context import Context
from scenarios.resolve.scenario import resolve
from scenarios.schema.validation import validate, written_names
from scenarios.system.garbage_collection import garbage_collection_paused


def load_scenario(path: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Scenario:
    """Read a scenario file, with each `dotted.key=value` in `overrides` set in turn.

    Raises `ScenarioError` with every fault that it finds.
    """
    name, findings = os.fspath(path), Findings()
    return _load(read_text(Path(name), Location(name), findings), name, overrides, findings)


def parse_scenario(text: str, name: str = "scenario.yaml", overrides: Sequence[str] = ()) -> Scenario:
    """Read a scenario from YAML text, as `load_scenario` would if the text were in the file `name`."""
    return _load(text, name, overrides, Findings())


def as_yaml(fields: Mapping[Any, Any], where: Location) -> str:
    """Python data as the text of a file, so that it gets the very checks that a file gets. JSON is YAML."""
    try:
        return json.dumps(fields, indent=1, ensure_ascii=False, default=_plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise refusal(where, f"no file could hold this: {error}") from None


def _plain(value: Any) -> object:
    """What JSON lacks: other mappings, NumPy's arrays and numbers, paths, dates and times."""
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _load(text: str, name: str, overrides: Sequence[str], findings: Findings) -> Scenario:
    with findings.collecting(), garbage_collection_paused():
        root, unread = _read(text, name, overrides, findings), findings.unread
        records = read_record_tables(root, Path(name).parent, findings)
        orders = insert_order_tables(root, Path(name).parent, findings)
        match_product_spellings(root, records, orders)
        drop_unmeant_tanks(root)
        convert_dated_times(root)
        spec, faulty = validate(root, findings)
        names = {section: ids for section, ids in written_names(root).items() if section not in unread}
        return resolve(
            Context(spec, Path(name), findings, frozenset(faulty | unread), names, records, orders)
        )
    raise findings.error()


def _read(text: str, name: str, overrides: Sequence[str], findings: Findings) -> Fields:
    """The tree with its tables in place."""
    root, folder = read_document(text, name, findings).root, Path(name).parent
    for override in overrides:
        if names_a_station(root, override):
            _insert_station_table(root, folder, findings)
        with findings.collecting():
            root = apply_override(root, override, findings)
    for link in LINKS:
        if root.pop(link, None) is not None:
            findings.fault(root.places[link], f"--set applies after merging, so write `{link}` in the file")
    _insert_station_table(root, folder, findings, is_last=True)
    insert_truck_tables(root, folder, findings)
    insert_plan_table(root, folder, findings)
    return root


def _insert_station_table(root: Fields, folder: Path, findings: Findings, *, is_last: bool = False) -> None:
    with findings.collecting():
        root.update(with_station_rows(root, folder, findings, is_last=is_last))
        return
    root["stations"] = Items(root.where)
    findings.unread.add("stations")
