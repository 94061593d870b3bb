"""What `tankroute new` recognises in a station list or closure log. It never guesses between two headings."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from importlib.resources import files
from math import inf
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from scenarios.composing import station_table
from scenarios.composing.on_map import lon_and_lat
from scenarios.faults.errors import Fault, Findings, Location, ScenarioError
from scenarios.feeds.formats import fields
from scenarios.feeds.formats.detection import open_standard_feed
from scenarios.feeds.formats.time_columns import TimeColumns, holds_a_date
from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.feeds.timestamps import Timestamp, parse_timestamp
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import Point
from scenarios.reading.table import TableReader
from scenarios.reading.tables.cells import is_position
from scenarios.reading.tables.layout import Layout
from scenarios.reading.tables.recognition import candidates
from scenarios.reading.text import read_text
from scenarios.roads.distance import km_between
from scenarios.schema.settings import DaySpec
from scenarios.schema.sources import TableSpec
from scenarios.starter.amenities import Amenity

_DEGREES = re.compile(r"[-+\u2212]?\d{0,2}([.,]\d+)?")
_SAMPLE = 100  # cells of a column
_WHERE = Location("--closures")
_WITH_OFFSET = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+[+-](?!00:?00)\d\d:?\d\d")
_CITY = re.compile(r"^\w\w\t([+-]\d\d)(\d\d)\d*([+-]\d{3})(\d\d)\d*\t(\S+)", re.MULTILINE)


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


def feed_day(found: Recognised, point: Point | None) -> tuple[date, str | None]:
    """Return a date on which the feed has closures, and a zone for the roads at `point` if it needs one.

    For a log the date is its latest. For another feed it is today, or else the nearest start of a closure.
    """
    if found.headings:
        zoned = [stamp for stamp in found.times if stamp.zone and stamp.day]
        zone = _zone_near(point, zoned[-1:]) if zoned else None
        return max((_local_date(stamp, zone) for stamp in found.times), default=date.today()), zone
    stamps = []
    if written := _WITH_OFFSET.search(read_text(found.path, _WHERE, encoding=found.encoding)):
        with suppress(RecordError):
            stamps.append(parse_timestamp(written[0]))
    zone, today = _zone_near(point, stamps), date.today()
    periods = list(_periods(found, Timeline(DaySpec.model_construct(date=today, timezone=zone))))
    if any(start < MINUTES_PER_DAY and end > 0 for start, end in periods):
        return today, zone
    days = [(end - 1 if start == -inf else start) // MINUTES_PER_DAY for start, end in periods]
    with suppress(OverflowError):
        return today + timedelta(min(days, key=abs, default=0)), zone
    return today, zone


def _periods(found: Recognised, timeline: Timeline) -> Iterator[Period]:
    feed = open_standard_feed(found.path, _WHERE, timeline, found.encoding)
    if feed is None:
        return
    for entry in feed.entries:
        with suppress(RecordError):  # Loading the scenario reports it.
            records = feed.read(entry.content) if isinstance(entry.content, dict) else []
            yield from (period for record in records for period in record.periods)


def _moment(stamp: Timestamp) -> datetime:
    return datetime.combine(stamp.day or date.today(), time(), stamp.zone) + timedelta(
        minutes=stamp.clock or 0
    )


def _local_date(stamp: Timestamp, zone: str | None) -> date:
    if stamp.zone and stamp.clock and zone:
        with suppress(OverflowError):
            return _moment(stamp).astimezone(ZoneInfo(zone)).date()
    return stamp.day or date.min


def _zone_near(point: Point | None, stamps: list[Timestamp]) -> str:
    """That of the nearest city in the time zone database whose clocks agree with the feed's local times."""
    if point is None:
        return "UTC"
    cities = _CITY.findall(files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8"))
    places = np.array([(_degrees(*city[2:4]), _degrees(*city[:2])) for city in cities])
    distances = km_between("lat and lon", places, np.broadcast_to(point, places.shape))
    zones: list[str] = [cities[number][4] for number in np.argsort(distances)]
    with suppress(OverflowError):
        moments = [moment for moment in map(_moment, stamps) if moment.utcoffset()]
        for zone in zones:
            if all(moment.astimezone(ZoneInfo(zone)).utcoffset() == moment.utcoffset() for moment in moments):
                return zone
    return zones[0]


def _degrees(whole: str, minutes: str) -> float:
    return float(whole) + float(whole[0] + minutes) / 60
