"""The accepted names of plain GeoJSON properties and CSV columns, and the layout of such a table."""

import re
from collections.abc import Iterable

from scenarios.faults.errors import did_you_mean
from scenarios.feeds.formats.json_values import Object, checked
from scenarios.feeds.record import RecordError
from scenarios.reading.tables.layout import Column, Kind, Layout

ENDS = ("start_lon", "start_lat", "end_lon", "end_lat")
PLACES = ("wkt", "lat", "lon", "x", "y", *ENDS)
TIMES = ("start", "end", "reported", "date", "start_date", "end_date")
OTHER_NAMES = {
    "start": ("at", "starts", "begin", "begins", "start_time", "start_at", "starts_at", "start_datetime"),
    "end": ("until", "ends", "end_time", "end_at", "ends_at", "end_datetime"),
    "timezone": ("tz",),
    "reported": ("reported_at",),
    "closed": ("is_closed", "full_closure", "road_closed"),
    "status": ("impact", "vehicle_impact", "closure", "closure_type"),
    "radius_m": ("radius", "radius_metres", "radius_meters"),
    "depth_m": ("water_depth_m", "flood_depth_m"),
    "road": ("road_name", "street", "street_name"),
    "note": ("notes", "name", "title", "description", "reason", "comment"),
    "wkt": ("geometry", "geom", "the_geom", "geometry_wkt"),
    "lat": ("latitude",),
    "lon": ("longitude", "lng", "long"),
    "start_lat": ("from_lat", "lat1", "start_latitude"),
    "start_lon": ("from_lon", "lon1", "start_longitude"),
    "end_lat": ("to_lat", "lat2", "end_latitude"),
    "end_lon": ("to_lon", "lon2", "end_longitude"),
}
OWN_NAMES = ("id", "date", "start_date", "end_date", "end_known", "direction", "oneway", "x", "y", "position")
# Closure lists use these for cross streets as well, so they count only where they hold a time.
MAYBE_TIMES = {"from": "start", "to": "end"}
LIKE_A_TIME = re.compile(r"\s*\d+(:\d\d|[-/.]\d+[-/.]\d)")
# A cell such as `08:00-10:00`, which gives both the start and the end.
_CLOCK = r"(\d\d?(?:[:h]\d\d(?: ?[ap]m)?| ?[ap]m|h))"
CLOCK_SPAN = re.compile(rf"{_CLOCK} ?(?:[-\u2013\u2014]|to) ?{_CLOCK}", re.IGNORECASE)
# What several columns may each add to.
JOINED = ("note", "status")
SEPARATOR = "; "
KINDS: dict[str, Kind] = {
    "id": "id",
    **dict.fromkeys(["lat", "lon", "start_lat", "start_lon", "end_lat", "end_lon"], "degrees"),
    **dict.fromkeys(["x", "y", "radius_m", "depth_m"], "number"),
    **dict.fromkeys(TIMES, "time"),
}


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


FIELDS = {_letters(name): name for name in OWN_NAMES} | {
    _letters(name): field for field, others in OTHER_NAMES.items() for name in (field, *others)
}


def field_of(name: str, value: object) -> str | None:
    """Return the field that a property or column stands for, or None if it is not read.

    Letter case, spaces and punctuation do not count: `Start Time` is `startTime`. `from` and `to` are read
    only if `value` looks like a time.
    """
    if _letters(name) in MAYBE_TIMES and LIKE_A_TIME.match(str(value)):
        return MAYBE_TIMES[_letters(name)]
    return FIELDS.get(_letters(name))


def read_fields(written: Object) -> dict[str, str]:
    """Return a record's known, non-empty fields as text, under their standard names.

    Raises `RecordError` if two names give one field different values.
    """
    fields: dict[str, str] = {}
    for name, value in _filled(written):
        if field := field_of(name, value):
            text = str(value) if isinstance(value, int | float) else checked(value, str, name).strip()
            if fields.get(field, text) != text:
                if field not in JOINED:
                    raise RecordError(f"{name!r} gives {field} a second time; keep one field for it")
                text = fields[field] + SEPARATOR + text
            fields[field] = text
    return fields


def unread_names(records: Iterable[Object]) -> str | None:
    """Return a warning that lists the fields that are not read, or None if there are none.

    Exports have many fields of their own, but one of them may be a misspelt `end`.
    """
    unread = (name for record in records for name, value in _filled(record) if not field_of(name, value))
    names = list(dict.fromkeys(unread))
    hint = next(filter(None, (did_you_mean(name, (*OTHER_NAMES, *OWN_NAMES)) for name in names)), "")
    return f"these fields are not read: {', '.join(map(repr, names))}{hint}" if names else None


def _filled(written: Object) -> list[tuple[str, object]]:
    return [(name, value) for name, value in written.items() if value is not None and str(value).strip()]


def _field(heading: str) -> str | None:
    return field_of(heading, "00:00")  # `from` and `to` may hold times, and other text is left as it is.


def _column(heading: str) -> Column | None:
    field = _field(heading)
    return Column(heading, KINDS.get(field, "note")) if field else None


LAYOUT = Layout(
    _column,
    {"wkt", "lat", "x", "road", "start_lat", "position"},
    lambda *_: None,
    _field,
    may_be_empty=True,
    fields=(*OTHER_NAMES, *OWN_NAMES),
)
