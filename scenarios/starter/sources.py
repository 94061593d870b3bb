"""What `tankroute new` recognises in a station list or closure log. It never guesses between two headings."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from scenarios.composing import station_table
from scenarios.composing.on_map import lon_and_lat
from scenarios.faults.errors import Fault, Location, ScenarioError
from scenarios.faults.findings import Findings
from scenarios.feeds.formats import fields
from scenarios.feeds.formats.detection import open_standard_feed
from scenarios.feeds.formats.time_columns import TimeColumns, holds_a_date
from scenarios.feeds.record import RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.feeds.timestamps import Timestamp, parse_timestamp
from scenarios.reading.table import TableReader
from scenarios.reading.tables.layout import Layout
from scenarios.reading.tables.positions import is_position
from scenarios.reading.tables.recognition import candidates
from scenarios.schema.settings import DaySpec
from scenarios.schema.sources import TableSpec
from scenarios.starter.amenities import Amenity

_DEGREES = re.compile(r"[-+\u2212]?\d{0,2}([.,]\d+)?")
_SAMPLE = 100  # cells of a column


@dataclass
class Recognised:
    """A file's `columns` as far as they are certain, and the `choices` for each field left to fill in."""

    path: Path
    encoding: str | None = None  # if the user has stated it
    warnings: list[Fault] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)  # none if a standard fixes the names
    columns: dict[str, str | None] = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)
    stations: dict[str, Amenity] = field(default_factory=dict)  # of a station list, by id
    times: list[Timestamp] = field(default_factory=list)  # those with a date, of a closure log


def recognise_stations(path: Path, encoding: str | None, *, in_degrees: bool) -> Recognised:
    """Read the headings of a station list and, if those are enough, its rows. May raise `ScenarioError`.

    `in_degrees` says that the roads have `lat` and `lon`, so that `x` and `y` can only mean those.
    """
    layout = station_table.LAYOUT
    found, present, cells = _opened(path, encoding, "--stations", layout)
    if in_degrees and {"x", "y"} <= present and not candidates("lat", found.headings):
        heading = {layout.field(written): written for written in found.headings}
        found.columns |= {"lat": heading["y"], "lon": heading["x"]}
        present |= {"lat", "lon"}
    with suppress(ScenarioError):
        if "id" in present and not all(_rows(found, layout, ("id",))):
            present.remove("id")
            found.headings = [written for written in found.headings if layout.field(written) != "id"]
    has_position = "node" in present or ({"x", "y"} <= present and not in_degrees)
    has_position = has_position or _recognise_position(found, cells)
    position = () if has_position else ("lat", "lon")
    _recognise(found, present, needed=("id", *position), wanted=("name",))
    with suppress(ScenarioError):
        for row in _rows(found, layout, ("id", "name", "position", "lat", "lon")):
            if "id" in row and (point := lon_and_lat(row)):
                found.stations[row["id"]] = Amenity(path.name, row.get("name", ""), point)
    return found


def recognise_closures(path: Path, encoding: str | None) -> Recognised:
    """Read the headings and dates of a closure log. A WZDx, Open511 or CIFS feed needs no `columns`."""
    where, layout = Location("--closures"), fields.LAYOUT
    if open_standard_feed(path, where, Timeline(DaySpec()), encoding):
        return Recognised(path, encoding)
    found, present, cells = _opened(path, encoding, where.file, layout)
    has_shape = not present.isdisjoint(layout.keys - {"road", "position"})
    has_place = (not has_shape and _recognise_position(found, cells)) or not present.isdisjoint(layout.keys)
    place = ("lat", "lon") if candidates("lat", found.headings) else ("road",)
    _recognise(found, present, needed=() if has_place else place, wanted=("road",))
    times = TimeColumns(cells)
    found.columns |= times.settle()
    found.choices |= times.choices()
    with suppress(ScenarioError):
        names = [*found.headings, *found.columns]
        starts = [name for name in names if layout.field(name) in ("start", "start_date", "date", "reported")]
        for text in (text for row in _rows(found, layout, starts) for text in row.values()):
            with suppress(RecordError):
                if holds_a_date(text):
                    found.times.append(parse_timestamp(text))
    return found


def _opened(
    path: Path, encoding: str | None, option: str, layout: Layout
) -> tuple[Recognised, set[str], dict[str, list[str]]]:
    """Also the fields that it has under our own names, and the cells under each heading."""
    findings = Findings()
    reader = TableReader(path, Location(option), layout, findings, TableSpec(encoding=encoding))
    rows = [row.cells for row in reader.body if not reader.row_fault(row)]
    cells = {
        heading: [row[place] for row in rows if place < len(row) and row[place]]
        for place, heading in enumerate(reader.headings)
        if heading and not heading.startswith("#")
    }
    found = Recognised(path, encoding, findings.warnings, list(cells))
    return found, set(filter(None, map(layout.field, cells))), cells


def _recognise_position(found: Recognised, cells: dict[str, list[str]]) -> bool:
    """Whether a column of whole positions is to be used, as it is if no column has latitudes in degrees."""

    def mostly(test: Callable[[str], bool], heading: str) -> bool:
        sample = cells[heading][:_SAMPLE]
        return 2 * sum(map(test, sample)) > len(sample)

    latitudes = candidates("lat", cells) or [name for name in [found.columns.get("lat")] if name]
    if any(mostly(lambda text: bool(_DEGREES.fullmatch(text)), heading) for heading in latitudes):
        return False
    headings = [heading for heading in cells if mostly(is_position, heading)]
    if len(headings) == 1:
        found.columns = {name: kept for name, kept in found.columns.items() if name not in ("lat", "lon")}
        found.columns["position"] = headings[0]
    elif headings:
        found.choices["position"] = headings
    return bool(headings)


def _recognise(
    found: Recognised, present: set[str], needed: tuple[str, ...], wanted: tuple[str, ...]
) -> None:
    for name in dict.fromkeys((*needed, *wanted)):
        if name in present:
            continue
        headings = candidates(name, found.headings)
        if len(headings) == 1:
            found.columns[name] = headings[0]
        elif headings or name in needed:
            found.choices[name] = headings


def _rows(found: Recognised, layout: Layout, names: tuple[str, ...] | list[str]) -> list[dict[str, str]]:
    spec = TableSpec(encoding=found.encoding, columns=found.columns)
    reader = TableReader(found.path, Location(str(found.path)), layout, Findings(), spec)
    return list(reader.peek([row for row in reader.body if not reader.row_fault(row)], names))
