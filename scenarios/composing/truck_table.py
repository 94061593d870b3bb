"""Reads a depot's table of trucks into the form that they have in YAML."""

import re
from collections.abc import Set
from functools import partial
from pathlib import Path

from scenarios.composing.sources import source_at, source_rows
from scenarios.composing.station_table import HeadingProduct, volume_column
from scenarios.faults.errors import Findings
from scenarios.faults.limits import TRUCKS
from scenarios.reading.tables.headings import misspelling
from scenarios.reading.tables.layout import Kind, Layout, plain_heading
from scenarios.reading.tree import Fields, Items, mappings_at

_OF_THE_TRUCK: dict[str, Kind] = {"id": "id", "type": "id", "shifts": "note"}
_KINDS: dict[str, Kind] = {
    **_OF_THE_TRUCK,
    **dict.fromkeys(["lat", "lon"], "degrees"),
    **dict.fromkeys(["x", "y"], "number"),
    **dict.fromkeys(["driven_minutes", "since_break_minutes"], "minutes"),
    "node": "id",
    "position": "position",
    **dict.fromkeys(["since", "free_at"], "time"),
}
_CARGO = re.compile(r"(cargo)[\s_.-]+(\S.*)", re.I | re.DOTALL)


def insert_truck_tables(root: Fields, folder: Path, findings: Findings) -> None:
    """Put the rows of each table of trucks in the place of its path, which is relative to `folder`."""
    for depot in mappings_at(root, "depots.*"):
        if source := source_at(depot, "trucks"):
            depot["trucks"] = trucks = Items(source.where)
            for row in source_rows(source, folder, _LAYOUT, TRUCKS, findings, "depots"):
                trucks.add(_truck(row), row.where)


def _mistake(heading: str, present: Set[str]) -> str | None:
    if misspelling(plain_heading(heading).partition("_")[0], ["cargo"]):
        return f"unknown column {heading!r}; did you mean 'cargo_PRODUCT'? Or begin its heading with #"
    placed = {"node", "lat", "lon", "x", "y"} if "node" in present or {"lat", "lon"} <= present else set()
    return misspelling(heading, (name for name in _KINDS if name not in {*present, *placed, "position"}))


_LAYOUT = Layout(
    partial(volume_column, by_product=_CARGO, kinds=_KINDS),
    {"id"},
    _mistake,
    fields=(*_KINDS, "cargo_PRODUCT"),
)


def _truck(row: Fields) -> Fields:
    truck, start, cargo = Fields(row.where), Fields(row.where), Fields(row.where)
    for column, cell in row.items():
        if match := _CARGO.fullmatch(column):
            cargo.put(HeadingProduct(match[2]), cell, row.where)
        else:
            (truck if column in _OF_THE_TRUCK else start).put(column, cell, row.where)
    if cargo:
        start.put("cargo", cargo, row.where)
    if start:
        truck.put("start", start, row.where)
    return truck
