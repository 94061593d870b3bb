"""Reads a table of stations into the form that they have in YAML, so that one schema serves both."""

import re
from collections.abc import Iterable, Set
from pathlib import Path

from scenarios.clock import parse_clock
from scenarios.errors import Location
from scenarios.findings import Findings
from scenarios.limits import STATIONS
from scenarios.reading.products import HeadingProduct
from scenarios.reading.table import read_table
from scenarios.reading.tables.headings import misspelling, named_column
from scenarios.reading.tables.layout import Column, Kind, Layout, plain_heading
from scenarios.reading.tree import Fields, Items, Value

WINDOW = ("opens", "closes")
KINDS: dict[str, Kind] = {
    **dict.fromkeys(["id", "node", "depot"], "id"),
    **dict.fromkeys(["lat", "lon"], "degrees"),
    **dict.fromkeys(["x", "y", "priority"], "number"),
    **dict.fromkeys(WINDOW, "time"),
    "service_minutes": "minutes",
}
LISTS: dict[str, Kind] = {"hours": "note", "truck_types": "note"}  # several values to a cell
SEPARATOR = re.compile(r"\s*[;,|]\s*")
DASH = re.compile(r"\s*(?:[-\u2013\u2014]| to )\s*")
BY_PRODUCT = "demand", "capacity", "level", "sales_per_hour"
OF_A_PRODUCT = re.compile(rf"({'|'.join(BY_PRODUCT).replace('_', '[ _-]')})[\s_-]+(\S.*)", re.I | re.DOTALL)
LIKE_A_WINDOW = re.compile(r"(^|_)(opening|closing|start|end|earliest|latest|from|until)(_time)?$")


def with_station_rows(root: Fields, folder: Path, findings: Findings) -> Fields:
    """Return the tree with the rows of its station table, if it names one, in place of the table's path.

    The path is relative to `folder`. Raises `ScenarioError` if the table cannot be read; a row's faults go to
    `findings`.
    """
    file = root.get("stations")
    if not isinstance(file, str):
        return root
    root, named_at = root.copy(), root.places["stations"]
    root["stations"] = stations = Items(named_at)
    table = read_table(folder / file, named_at, Layout(_column, {"id"}, _mistake), findings, STATIONS)
    if not table.is_complete:
        findings.unread.add("stations")
    for row in table.rows:
        stations.add(_station(row, findings), row.where)
    return root


def _column(heading: str) -> Column | None:
    if not (match := OF_A_PRODUCT.fullmatch(heading)):
        return named_column(heading, KINDS | LISTS)
    field, product = match[1], re.sub(r"^\((.+)\)$", r"\1", " ".join(match[2].split()))
    if product.casefold() in ("total", "sum"):  # It would be ordered on top of its parts.
        return None
    # In DEMAND_DIESEL or Demand Diesel the capitals are the header's style, not the product's name.
    styled = (field.isupper() and product.isupper()) or (field.istitle() and product.istitle())
    lowered = styled and not any(map(str.isdigit, product))
    return Column(f"{plain_heading(field)}_{product.lower() if lowered else product}", "number")


def _mistake(heading: str, present: Set[str]) -> str | None:
    name = plain_heading(heading)
    if "window" in name or (LIKE_A_WINDOW.search(name) and present.isdisjoint(WINDOW)):
        return f"unknown column {heading!r}; a window is two columns, opens and closes; # leaves one out"
    # Without the product, whose name would hide a typo in the rest.
    stems = name, re.split(r"[\W\d_]", name)[0], name.rpartition("_")[0]
    for field in BY_PRODUCT:
        if any(misspelling(stem, [field]) for stem in stems):
            return f"unknown column {heading!r}; did you mean '{field}_PRODUCT'? Or begin its heading with #"
    placed = {"node", "lat", "lon", "x", "y"} if "node" in present or {"lat", "lon"} <= present else set()
    return misspelling(heading, (known for known in KINDS if known not in {*present, *placed}))


def _station(row: Fields, findings: Findings) -> Fields:
    where = row.where
    station, demand, tanks, window = Fields(where), Fields(where), Fields(where), Items(where)
    for column, cell in row.items():
        if match := OF_A_PRODUCT.fullmatch(column):
            field, product = match[1], HeadingProduct(match[2])
            if field == "demand":
                demand.put(product, cell, where)
            else:
                _tank(tanks, product).put(field, cell, where)
        elif column == "hours":
            if hours := _hours(str(cell), where, findings):
                station.put(column, hours, where)
        elif column == "truck_types":
            station.put(column, _items(filter(None, SEPARATOR.split(str(cell))), where), where)
        elif column not in WINDOW:
            station.put(column, cell, where)
    for column in WINDOW:
        window.add(row.get(column), where)
    # Empty cells say nothing, so they leave alone what a base gives the station.
    for field, value in (("tanks", tanks), ("demand", demand), ("window", window)):
        if any(value):
            station.put(field, value, where)
    return station


def _hours(cell: str, where: Location, findings: Findings) -> Items | None:
    """Spans such as `06:00-08:00; 19:00-23:00`. Other text only warns, since registers put prose there."""
    spans = [DASH.split(span) for span in SEPARATOR.split(cell) if span]
    if spans and all(len(ends) == 2 and None not in map(parse_clock, ends) for ends in spans):
        return _items((_items(ends, where) for ends in spans), where)
    findings.warn(where, f"hours: {cell!r} is not like '06:00-22:00', so the station counts as always open")
    return None


def _items(values: Iterable[Value], where: Location) -> Items:
    items = Items(where)
    for value in values:
        items.add(value, where)
    return items


def _tank(tanks: Fields, product: str) -> Fields:
    tank = tanks.get(product)
    if not isinstance(tank, Fields):
        tanks.put(product, tank := Fields(tanks.where), tanks.where)
    return tank
