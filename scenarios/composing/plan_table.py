"""Reads a plan with a row for each stop, such as a run's own deliveries.csv, into its form in YAML."""

import re
from collections.abc import Sequence, Set
from functools import partial
from pathlib import Path

from scenarios.composing.dated_times import convert_dated_times
from scenarios.composing.sources import source_at, source_rows
from scenarios.composing.station_table import HeadingProduct, volume_column
from scenarios.faults.errors import Findings
from scenarios.faults.limits import PLAN_STOPS
from scenarios.model.clock import parse_clock
from scenarios.reading.tables.headings import misspelling
from scenarios.reading.tables.layout import Kind, Layout
from scenarios.reading.tree import Fields, Items, mappings_at

_READ: dict[str, Kind] = {
    **dict.fromkeys(["truck", "trip", "depot", "station", "product", "order"], "id"),
    **dict.fromkeys(["depart", "arrived"], "time"),
    **dict.fromkeys(["stop", "volume"], "number"),
    "locked": "truth",
}
# The other columns of deliveries.csv.
_OUTCOMES = (
    "start",
    "end",
    "opens",
    "closes",
    "late_minutes",
    "station_name",
    "end_depot",
)
_KINDS: dict[str, Kind] = {**_READ, **dict.fromkeys(_OUTCOMES, "note")}
_VOLUME = re.compile(r"(volume)[\s_.-]+(\S.*)", re.I | re.DOTALL)


def insert_plan_table(root: Fields, folder: Path, findings: Findings) -> None:
    """Put the trips of the plan's table, if it names one, in the place of its path."""
    if not (source := source_at(root, "plan")):
        return
    by_trip: dict[tuple[object, object], list[Fields]] = {}
    key = None
    for row in source_rows(source, folder, _LAYOUT, PLAN_STOPS, findings, "plan"):
        # A row with neither belongs to the trip above it.
        truck, mark = row.get("truck"), row.get("trip") or row.get("depart")
        key = key if key and not mark and truck in (None, key[0]) else (truck, mark)
        by_trip.setdefault(key, []).append(row)
    root["plan"] = trips = Items(source.where)
    for rows in by_trip.values():
        trips.add(_trip(rows, findings), rows[0].where)
    convert_dated_times(root)
    root["plan"] = in_order = Items(source.where)
    for trip in sorted(mappings_at(trips, "*"), key=_time):
        in_order.add(trip, trip.where)


def _mistake(heading: str, present: Set[str]) -> str | None:
    return misspelling(heading, (name for name in _READ if name not in present))


_LAYOUT = Layout(
    partial(volume_column, by_product=_VOLUME, kinds=_KINDS),
    {"station"},
    _mistake,
    fields=(*_READ, "volume_PRODUCT"),
)


def _time(trip: Fields) -> float:
    return parse_clock(str(trip.get("depart") or trip.get("arrive"))) or 0.0


def _trip(rows: Sequence[Fields], findings: Findings) -> Fields:
    if all("stop" in row for row in rows):
        rows = sorted(rows, key=lambda row: _number(row["stop"]))
    trip, stops = Fields(rows[0].where), Items(rows[0].where)
    for field in ("truck", "depot", "depart", "locked"):
        for row in (row for row in rows if field in row):
            if trip.get(field) not in (None, row[field]):
                findings.fault(
                    row.where, f"{field}: {row[field]} differs from {trip[field]} in the same trip"
                )
            trip.put(field, row[field], row.where)
    if "arrived" in rows[0]:
        trip.put("arrive", rows[0]["arrived"], trip.where)
    stop = Fields(trip.where)
    for row in rows:
        # Each product may have its own row, and each order its own stop.
        if not stops or any(stop.get(field) != row.get(field) for field in ("station", "order")):
            stops.add(stop := Fields(row.where), row.where)
            stop.put("station", row.get("station"), row.where)
            stop.put("order", row.get("order"), row.where)
        _add_volumes(stop, row, findings)
    trip.put("stops", stops, trip.where)
    return trip


def _add_volumes(stop: Fields, row: Fields, findings: Findings) -> None:
    written = {
        HeadingProduct(match[2]): row[column] for column in row if (match := _VOLUME.fullmatch(column))
    }
    if not written and "volume" in row and "product" in row:
        written = {HeadingProduct(str(row["product"])): row["volume"]}
    elif not written and ("volume" in row or "product" in row):
        findings.fault(row.where, "a `volume` and its `product` go together; or write columns volume_PRODUCT")
    volumes = earlier if isinstance(earlier := stop.get("volumes"), Fields) else Fields(row.where)
    for product, volume in written.items():
        if product in volumes:
            findings.fault(row.where, f"{product} is listed twice for this stop at {stop['station']}")
        volumes.put(product, volume, row.where)
    if volumes:
        stop.put("volumes", volumes, row.where)


def _number(text: object) -> float:
    try:
        return float(str(text))
    except ValueError:
        return 0.0
