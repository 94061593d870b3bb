"""Reads a table of stations into the form that they have in YAML, so that one schema serves both."""

import re
from pathlib import Path

from scenarios.findings import unknown
from scenarios.reading.table import read_table
from scenarios.reading.tree import Fields, Items

DEMAND = "demand_"
WINDOW = ("opens", "closes")
TANK = re.compile(r"(capacity|level|sales_per_hour)_(\S.*)")
COLUMNS = ("id", "node", "lat", "lon", "x", "y", "depot", *WINDOW, "service_minutes", "priority")


def with_station_rows(root: Fields, folder: Path) -> Fields:
    """The scenario with the rows of its table of stations, if it names one, in place of the path."""
    file = root.get("stations")
    if not isinstance(file, str):
        return root
    root, named_at = root.copy(), root.places["stations"]
    root["stations"] = stations = Items(named_at)
    for row in read_table(folder / file, named_at, _column_fault):
        stations.add(_station(row), row.where)
    return root


def _column_fault(name: str) -> str | None:
    if name in COLUMNS or re.match(rf"{DEMAND}\S", name) or TANK.match(name):
        return None
    by_product = [f"{field}_PRODUCT" for field in ("demand", "capacity", "level", "sales_per_hour")]
    return unknown("column", name, [*COLUMNS, *by_product])


def _station(row: Fields) -> Fields:
    station, demand, window = Fields(row.where), Fields(row.where), Items(row.where)
    tanks: dict[str, Fields] = {}
    for column, cell in row.items():
        if column.startswith(DEMAND):
            demand.put(column.removeprefix(DEMAND), cell, row.where)
        elif tank := TANK.match(column):
            tanks.setdefault(tank[2], Fields(row.where)).put(tank[1], cell, row.where)
        elif column not in WINDOW:
            station.put(column, cell, row.where)
    for column in WINDOW:
        window.add(row.get(column), row.where)
    by_product = Fields(row.where)
    for product, fields in tanks.items():
        by_product.put(product, fields, row.where)
    # Empty cells say nothing, so they leave alone what a base gives the station.
    for field, value in (("tanks", by_product), ("demand", demand), ("window", window)):
        if any(value):
            station.put(field, value, row.where)
    return station
