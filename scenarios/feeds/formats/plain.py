"""Reads plain GeoJSON and CSV records, whose properties and columns have the same names."""

import re
from contextlib import suppress
from dataclasses import replace
from math import inf, nan
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from scenarios.feeds.formats.fields import CLOCK_SPAN, ENDS, PLACES, SEPARATOR, TIMES, field_of, read_fields
from scenarios.feeds.formats.geometry import from_geojson, from_wkt
from scenarios.feeds.formats.json_values import Object, choice, optional
from scenarios.feeds.record import BEARINGS, BOTH, Period, Record, RecordError
from scenarios.feeds.timeline import Timeline, outer_period, zone_named
from scenarios.feeds.timestamps import MILLISECONDS, date_in, on_date, parse_timestamp
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import CoordinateSystem
from scenarios.reading.tables.cells import read_position
from scenarios.schema.values import MAX_MAGNITUDE

FORWARD, BACKWARD = ("forward", "one direction"), ("backward", "reverse")
BOOLEANS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
# The words of a status, lower case and with single spaces between them.
CLOSED_STATUS = re.compile(
    r"((road|full|fully|all lanes) )?(closed|closure|blocked)|full|active|planned|impassable|true|yes|1"
)
OPEN_STATUS = re.compile(
    r"(re ?|all lanes )?open(ed)?( .*)?|cancell?ed|partial(ly)?( .*)?|restricted|passable|flagging"
    r"|false|no|none|0"
    r"|((some|one|single) )?(lanes?|shoulder)( (closed|closure).*)?|.*alternating.*|temporary traffic signal"
)
CALLED_OFF_STATUS = re.compile(r"re ?open(ed)?( .*)?|cancell?ed")
SHUT_STATUS = re.compile(r"((road|full|fully|all lanes) )?(closed|closure|blocked)|impassable")
OVER_STATUS = re.compile(r"completed?|finished|ended|cleared|lifted|resolved|expired|inactive|archived")


class Place(NamedTuple):
    """Where a record applies. Its fields mean the same as those of `Record`."""

    geometry: BaseGeometry | None
    system: CoordinateSystem | None = None
    ends_only: bool = False


def read_feature(feature: Object, timeline: Timeline, defaults: dict[str, str]) -> list[Record]:
    """Return the record of a GeoJSON feature, or none if it is no full closure. May raise `RecordError`."""
    fields = defaults | read_fields(optional(feature, "properties", dict) or {})
    if not _is_closure(fields):
        return []
    has_shape = feature.get("geometry") is not None
    return _records(
        fields, Place(from_geojson(feature, "geometry")) if has_shape else _place(fields), timeline
    )


def read_row(row: Object, timeline: Timeline, defaults: dict[str, str]) -> list[Record]:
    """Return the record of a table's row, or none if it is no full closure. May raise `RecordError`."""
    fields = defaults | read_fields(row)
    return _records(fields, _place(fields), timeline) if _is_closure(fields) else []


def _is_closure(fields: dict[str, str]) -> bool:
    """A list of closures need not say that each is one. Water slows even a road that is open."""
    closed = _boolean(fields, "closed")
    if "depth_m" in fields:
        return not any(map(CALLED_OFF_STATUS.fullmatch, _statuses(fields)))
    return not any(map(OPEN_STATUS.fullmatch, _statuses(fields))) and closed is not False


def _depth(fields: dict[str, str]) -> float | None:
    """None also if the record says that the road is closed, since its keeper may close it at any depth."""
    if "depth_m" not in fields:
        return None
    if (depth := _number(fields, "depth_m")) < 0:
        raise RecordError(f"depth_m: a depth cannot be negative, and this is {depth:g}")
    return None if _boolean(fields, "closed") or any(map(SHUT_STATUS.fullmatch, _statuses(fields))) else depth


def _statuses(fields: dict[str, str]) -> list[str]:
    written = fields["status"].split(SEPARATOR) if "status" in fields else []
    return [re.sub(r"[\W_]+", " ", status.lower()).strip() for status in written]


def _place(fields: dict[str, str]) -> Place:
    given = tuple(name for name in PLACES if name in fields)
    if "wkt" in given:  # A GIS may add the coordinates of the shape's centre.
        return Place(from_wkt(fields["wkt"]))
    if given == ("lat", "lon"):
        return Place(shapely.Point(_number(fields, "lon"), _number(fields, "lat")), "lat and lon")
    if given == ("x", "y"):  # A GIS also calls longitude and latitude X and Y.
        return Place(shapely.Point(_number(fields, "x"), _number(fields, "y")))
    if given == ENDS:
        numbers = [_number(fields, name) for name in ENDS]
        return Place(shapely.LineString([numbers[:2], numbers[2:]]), "lat and lon", ends_only=True)
    if (
        not given
        and "position" in fields
        and ("road" not in fields or re.search(r"\d[.,]\d", fields["position"]))
    ):
        try:
            lat, lon = read_position(fields["position"])
        except ValueError as error:
            raise RecordError(f"position {error}") from None
        return Place(shapely.Point(float(lon), float(lat)), "lat and lon")
    if not given and "road" in fields:
        return Place(None)
    found = ", ".join(given) or "none of them"
    raise RecordError(f"give a geometry, lat and lon, x and y, position, wkt or road; found {found}")


def _records(fields: dict[str, str], place: Place, timeline: Timeline) -> list[Record]:
    radius = _number(fields, "radius_m") if "radius_m" in fields else 0
    if radius < 0 or (radius and place.geometry is None):
        raise RecordError("radius_m needs coordinates, and cannot be negative")
    period, reported = read_times(fields, timeline)
    statuses = [] if "closed" in fields else _statuses(fields)
    if period.end == inf and any(map(OVER_STATUS.fullmatch, statuses)):
        return []  # It is over, and nothing says since when.
    if (depth := _depth(fields)) == 0:
        return []
    unknown = [
        word
        for word in statuses
        if "depth_m" not in fields and not CLOSED_STATUS.fullmatch(word) and not OVER_STATUS.fullmatch(word)
    ]
    record = Record(
        periods=[period],
        geometry=place.geometry,
        system=place.system,
        ends_only=place.ends_only,
        radius_m=radius,
        depth_m=depth,
        roads=(fields["road"],) if "road" in fields else (),
        note=fields.get("note", ""),
        reported=reported,
        end_known=_boolean(fields, "end_known"),
        warnings=tuple(
            f"the status {word!r} is taken for a full closure; if not, add closed: no" for word in unknown
        ),
    )
    return [_directed(record, fields)]


def _directed(record: Record, fields: dict[str, str]) -> Record:
    direction = choice(fields, "direction", (*BOTH, *FORWARD, *BACKWARD, *BEARINGS))
    if direction is None and not _boolean(fields, "oneway"):
        return record
    if direction in BOTH:
        return replace(record, both_ways=True)
    if direction in BEARINGS:
        return replace(record, bearings=(BEARINGS[direction],))
    if record.geometry is None or "LineString" not in record.geometry.geom_type:
        raise RecordError(f"only a line runs {direction or 'one way'}; give a direction such as northbound")
    line = record.geometry.reverse() if direction in BACKWARD else record.geometry
    return replace(record, geometry=line, in_order=True)


def _boolean(fields: dict[str, str], name: str) -> bool | None:
    try:
        return BOOLEANS.get(choice(fields, name, BOOLEANS) or "")
    except RecordError as error:
        raise RecordError(f"{error}; `columns: {{{name}: null}}` leaves that field unread") from None


def _number(fields: dict[str, str], name: str) -> float:
    try:
        number = float(fields[name])
    except ValueError:
        number = nan
    if not abs(number) <= MAX_MAGNITUDE:
        raise RecordError(f"{name}: expected a number, not {fields[name]!r}")
    return number


def read_times(fields: dict[str, str], timeline: Timeline) -> tuple[Period, float | None]:
    """Return the period that a record's fields give, and when it is reported. May raise `RecordError`."""
    zone = zone_named(fields["timezone"]) if "timezone" in fields else None
    if "end" not in fields and (span := CLOCK_SPAN.fullmatch(fields.get("start", ""))):
        fields = fields | {"start": span[1], "end": span[2]}
    start, end, reported = _dated(fields, timeline)
    end_is_a_clock = "end" in fields and "end_date" not in fields and not date_in(fields["end"])
    period = timeline.period(start, end, zone, end_is_a_clock=end_is_a_clock)
    if start and end and start == end and not end_is_a_clock and date_in(start):
        # An export writes a date as its midnight, so a closure of one day starts and ends there.
        whole_day = timeline.period(day := timeline.date_of(start), day, zone)
        if period.start == whole_day.start or not parse_timestamp(start).clock:
            period = whole_day
    return period, None if reported is None else timeline.minutes(reported, zone)


def when(written: Object, timeline: Timeline, defaults: dict[str, str]) -> list[Period]:
    """Return periods outside which a row or a feature's properties cannot hold, however faulty they are."""
    named = (
        (field_of(name, value), str(value).strip()) for name, value in written.items() if value is not None
    )
    fields = defaults | {field: text for field, text in named if text and field in (*TIMES, "timezone")}
    with suppress(RecordError):
        return [read_times(fields, timeline)[0]]
    zone = None
    with suppress(RecordError):
        zone = zone_named(fields["timezone"]) if "timezone" in fields else None
    starts, ends = map(fields.get, ("start", "start_date", "date")), [*map(fields.get, ("end", "end_date"))]
    period = outer_period(timeline, starts, ends, zone)
    if "end_date" in fields or period.end < inf:
        return [period]
    # An end on the log's `date` may pass that day's midnight.
    return [period._replace(end=outer_period(timeline, [], [fields.get("date")], zone).end + MINUTES_PER_DAY)]


def _dated(fields: dict[str, str], timeline: Timeline) -> tuple[str | None, str | None, str | None]:
    """The start, the end and the report. A clock time takes the date beside it, or else the start's."""
    written = fields.get("date", "")
    if written and not MILLISECONDS.fullmatch(written) and parse_timestamp(written).clock:
        fields = {"start": written} | fields if "start_date" not in fields else fields
    # A GIS keeps a date as a moment, which is its midnight or else in UTC.
    pairs = [("date", "date"), ("start_date", "start"), ("end_date", "end")]
    fields = fields | {
        day: timeline.date_of(fields[day]) for day, clock in pairs if {day, clock} <= fields.keys()
    }
    start = on_date(fields.get("start"), fields.get("start_date") or fields.get("date"))
    end, reported = fields.get("end"), fields.get("reported")
    if reported and date_in(reported) and not (start and date_in(start)):
        start = on_date(start, timeline.date_of(reported))
    day = timeline.date_of(start) if start and date_in(start) else None
    end = on_date(end, fields.get("end_date") or (day if end else fields.get("date")))
    return start, end, reported and on_date(reported, day)
