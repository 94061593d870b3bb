"""Plain GeoJSON and CSV, whose properties and columns have the same names."""

import re
from collections.abc import Iterable
from math import nan

import shapely
from shapely.geometry.base import BaseGeometry

from scenarios.feeds.formats.document import Object, checked, choice, optional
from scenarios.feeds.formats.geometry import from_geojson, from_wkt
from scenarios.feeds.record import BOUND, COMPASS, Record, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.findings import did_you_mean
from scenarios.roads.graph import System
from scenarios.schema.values import LARGEST

FIELDS = ("id", "start", "end", "closed", "direction", "radius_m", "road", "note", "reported", "end_known")
PLACES = ("wkt", "lat", "lon", "x", "y")
SYNONYMS = {
    **dict.fromkeys(["at", "start_time", "start_date"], "start"),
    **dict.fromkeys(["until", "end_time", "end_date"], "end"),
    **dict.fromkeys(["longitude", "lng"], "lon"),
    "latitude": "lat",
    "geometry": "wkt",
    "description": "note",
}
BEARINGS = COMPASS | BOUND
TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def field_name(written: str) -> str:
    name = re.sub(r"[\s-]+", "_", written.strip().lower())
    return SYNONYMS.get(name, name)


def unread_names(written: Iterable[str]) -> str | None:
    """A warning. Exports have many fields of their own, but one of them may be a misspelt `end`."""
    known = FIELDS + PLACES
    names = [name for name in dict.fromkeys(written) if field_name(name) not in known]
    hint = next(filter(None, (did_you_mean(name, known) for name in names)), "")
    return f"these fields are not read: {', '.join(map(repr, names))}{hint}" if names else None


def read_feature(feature: Object, timeline: Timeline) -> Record | None:
    fields = _fields(optional(feature, "properties", dict) or {})
    if _truth(fields, "closed") is False:
        return None
    return _record(fields, from_geojson(feature, "geometry"), None, timeline)


def read_row(row: Object, timeline: Timeline) -> Record | None:
    fields = _fields(row)
    return None if _truth(fields, "closed") is False else _record(fields, *_place(fields), timeline)


def _fields(written: Object) -> dict[str, str]:
    """As text, so that a property reads like a cell."""
    fields: dict[str, str] = {}
    for key, value in written.items():
        name = field_name(key)
        if name in FIELDS + PLACES and value is not None and str(value).strip():
            if name in fields:
                raise RecordError(f"{key!r} gives {name} a second time; keep one field for it")
            fields[name] = str(value) if isinstance(value, int | float) else checked(value, str, key).strip()
    return fields


def _place(fields: dict[str, str]) -> tuple[BaseGeometry, System | None]:
    given = [name for name in PLACES if name in fields]
    if given == ["wkt"]:
        return from_wkt(fields["wkt"]), None
    if given == ["lat", "lon"]:
        return shapely.Point(_number(fields, "lon"), _number(fields, "lat")), "lat and lon"
    if given == ["x", "y"]:  # A GIS also calls longitude and latitude X and Y.
        return shapely.Point(_number(fields, "x"), _number(fields, "y")), None
    raise RecordError(f"give lat and lon, or x and y, or wkt; found {', '.join(given) or 'none of them'}")


def _record(
    fields: dict[str, str], geometry: BaseGeometry, system: System | None, timeline: Timeline
) -> Record:
    direction = choice(fields, "direction", ("both", "forward", "backward", *BEARINGS))
    in_order = direction in ("forward", "backward")
    if in_order and "LineString" not in geometry.geom_type:
        raise RecordError(f"only a line runs {direction}; give a compass direction, such as northbound")
    radius = _number(fields, "radius_m") if "radius_m" in fields else None
    if radius is not None and (radius <= 0 or "Point" not in geometry.geom_type):
        raise RecordError("radius_m is for a point, and must be above 0")
    return Record(
        periods=[timeline.period(fields.get("start"), fields.get("end"))],
        geometry=geometry.reverse() if direction == "backward" else geometry,
        system=system,
        in_order=in_order,
        bearings=(BEARINGS[direction],) if direction in BEARINGS else (),
        radius_m=radius,
        roads=(fields["road"],) if "road" in fields else (),
        note=fields.get("note", ""),
        reported=timeline.minutes(fields["reported"]) if "reported" in fields else None,
        end_known=_truth(fields, "end_known"),
    )


def _truth(fields: dict[str, str], name: str) -> bool | None:
    return TRUTHS.get(choice(fields, name, TRUTHS) or "")


def _number(fields: dict[str, str], name: str) -> float:
    try:
        number = float(fields[name])
    except ValueError:
        number = nan
    if not abs(number) <= LARGEST:
        raise RecordError(f"{name}: expected a number, not {fields[name]!r}")
    return number
