"""What `tankroute new` recognises in a station list or closure log. It never guesses between two headings."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from scenarios.errors import Location, ScenarioError
from scenarios.feeds.formats import table as closure_table
from scenarios.feeds.formats.fields import TIMES
from scenarios.feeds.formats.selection import holds_a_date
from scenarios.feeds.record import RecordError
from scenarios.feeds.timestamps import Timestamp, parse_timestamp
from scenarios.findings import Findings
from scenarios.reading import station_table
from scenarios.reading.on_map import lon_and_lat
from scenarios.reading.table import TableReader
from scenarios.reading.tables.layout import Layout
from scenarios.reading.tables.recognition import candidates
from scenarios.reading.text import read_bytes
from scenarios.schema.sources import TableSpec
from scenarios.starter.amenities import Amenity

_STANDARD_FEEDS = b"open511", b"jurisdiction_url", b"feed_info", b"core_details"


@dataclass
class Recognised:
    """A file's `columns` as far as they are certain, and the `choices` for each field left to fill in."""

    path: Path
    headings: list[str] = field(default_factory=list)
    columns: dict[str, str | None] = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)
    stations: dict[str, Amenity] = field(default_factory=dict)  # of a station list, by id
    times: list[Timestamp] = field(default_factory=list)  # those with a date, of a closure log


def recognise_stations(path: Path, *, in_degrees: bool) -> Recognised:
    """Read the headings of a station list and, if those are enough, its rows. May raise `ScenarioError`.

    `in_degrees` says that the roads have `lat` and `lon`, so that `x` and `y` can only mean those.
    """
    layout = station_table.LAYOUT
    found, present = _opened(path, "--stations", layout)
    if in_degrees and {"x", "y"} <= present and not candidates("lat", found.headings):
        heading = {layout.field(own): own for own in found.headings}
        found.columns |= {"lat": heading["y"], "lon": heading["x"]}
        present |= {"lat", "lon"}
    with suppress(ScenarioError):
        if "id" in present and not all(_rows(found, layout, ("id",))):
            present.remove("id")
            found.headings = [own for own in found.headings if layout.field(own) != "id"]
    has_position = "node" in present or ({"x", "y"} <= present and not in_degrees)
    position = () if has_position else ("lat", "lon")
    _recognise(found, present, needed=("id", *position), wanted=("name",))
    with suppress(ScenarioError):
        for row in _rows(found, layout, ("id", "name", "lat", "lon")):
            if "id" in row and (point := lon_and_lat(row)):
                found.stations[row["id"]] = Amenity(path.name, row.get("name", ""), point)
    return found


def recognise_closures(path: Path) -> Recognised:
    """Read the headings and dates of a closure log. A WZDx or Open511 feed needs no `columns`."""
    where = Location("--closures")
    if path.is_file() and any(mark in read_bytes(path, where) for mark in _STANDARD_FEEDS):
        return Recognised(path)
    found, present = _opened(path, where.file, closure_table.LAYOUT)
    has_place = not present.isdisjoint(closure_table.LAYOUT.keys)
    place = ("lat", "lon") if candidates("lat", found.headings) else ("road",)
    times = [own for own in ("start", "end", "date") if f"{own}_date" not in present]
    _recognise(found, present, needed=() if has_place else place, wanted=("road", *times))
    with suppress(ScenarioError):
        layout = closure_table.LAYOUT
        starts = [
            own
            for own in [*found.headings, *found.columns]
            if layout.field(own) in {*TIMES} - {"end", "end_date"}
        ]
        for text in (text for row in _rows(found, layout, starts) for text in row.values()):
            with suppress(RecordError):
                found.times += [parse_timestamp(text)] if holds_a_date(text.partition("T")[0]) else []
    return found


def _opened(path: Path, option: str, layout: Layout) -> tuple[Recognised, set[str]]:
    """Also the fields that it has under our own names."""
    reader = TableReader(path, Location(option), layout, Findings(), TableSpec())
    headings = [own for own in reader.headings if own and not own.startswith("#")]
    return Recognised(path, headings), set(filter(None, map(layout.field, headings)))


def _recognise(
    found: Recognised, present: set[str], needed: tuple[str, ...], wanted: tuple[str, ...]
) -> None:
    for name in (name for name in dict.fromkeys((*needed, *wanted)) if name not in present):
        headings = candidates(name, found.headings)
        if len(headings) == 1:
            found.columns[name] = headings[0]
        elif headings or name in needed:
            found.choices[name] = headings


def _rows(found: Recognised, layout: Layout, names: tuple[str, ...] | list[str]) -> list[dict[str, str]]:
    reader = TableReader(
        found.path, Location(str(found.path)), layout, Findings(), TableSpec(columns=found.columns)
    )
    return list(reader.peek([row for row in reader.body if not reader.row_fault(row)], names))
