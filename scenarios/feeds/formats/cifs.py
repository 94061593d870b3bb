"""Reads Waze's Closure and Incident Feed Specification (CIFS), given in the structure of its JSON form."""

import re
from typing import Any

from scenarios.faults.errors import did_you_mean, unknown
from scenarios.feeds.formats.geometry import from_lat_lon_pairs
from scenarios.feeds.formats.json_values import Object, choice, optional, required, word
from scenarios.feeds.record import BEARINGS, BOTH, Period, Record, RecordError
from scenarios.feeds.timeline import Timeline, daily_hours, outer_period, overlaps, periods_of, zone_named
from scenarios.schema.sources import FeedSpec

_CLOSED = "road-closed"
_ONE_WAY = "one direction"
_DAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"


def incidents_of(document: object) -> list[Any] | None:
    """Return the incidents of a JSON document, or None if it is not CIFS."""
    items = document.get("incidents") if isinstance(document, dict) else document
    if isinstance(items, dict):  # as a converter writes the XML form
        items = items.get("incident", [])
        items = items if isinstance(items, list) else [items]
    if not isinstance(items, list) or (not items and items is document):
        return None
    items = [item.get("incident", item) if isinstance(item, dict) else item for item in items]
    incidents = [_fields(item) for item in items if isinstance(item, dict)]
    is_cifs = any("polyline" in fields or fields.get("type") == "ROAD_CLOSED" for fields in incidents)
    is_cifs &= isinstance(document, dict) or any(
        fields.keys() >= {"polyline", "type"} for fields in incidents
    )
    return items if is_cifs or not items else None


def read_incident(incident: Object, timeline: Timeline, options: FeedSpec) -> list[Record]:
    """Return the record of an incident that closes its road, or none. May raise `RecordError`.

    Times with no offset, and the hours of a schedule, are in the feed's `timezone` or else in the day's.
    """
    fields = _fields(incident)
    if not _is_closure(fields):
        return []
    direction = choice(fields, "direction", (_ONE_WAY, *BOTH, *BEARINGS))
    street = optional(fields, "street", str)
    record = Record(
        periods=_periods(fields, timeline, options),
        geometry=from_lat_lon_pairs(fields, "polyline"),
        in_order=direction not in BOTH,
        both_ways=direction in BOTH,
        bearings=(BEARINGS[direction],) if direction in BEARINGS else (),
        roads=(street,) if street else (),
        note=optional(fields, "description", str) or "",
    )
    return [record]


def when(incident: Object, timeline: Timeline, options: FeedSpec) -> list[Period]:
    """Return periods outside which the incident cannot hold, however much of it is faulty."""
    fields = _fields(incident)
    try:
        return _periods(fields, timeline, options)
    except RecordError:
        zone = zone_named(options.timezone) if options.timezone else None
        return [outer_period(timeline, [fields.get("starttime")], [fields.get("endtime")], zone)]


def _fields(incident: Object) -> Object:
    """The first version keeps the street, the line and the direction under `location`."""
    location = incident.get("location")
    members = incident | location if isinstance(location, dict) else incident
    return {name.lower().replace("_", ""): value for name, value in members.items()}


def _is_closure(fields: Object) -> bool:
    """Publishers add types of their own, so only one that is nearly ROAD_CLOSED is a fault."""
    written, kind = required(fields, "type", str), word(fields, "type")
    if kind == _CLOSED or word(fields, "subtype").startswith(_CLOSED):
        return True
    if "clo" in kind and "lane" not in kind and did_you_mean(kind, [_CLOSED]):
        raise RecordError(unknown("type", written, ["ROAD_CLOSED"]))
    return False


def _periods(fields: Object, timeline: Timeline, options: FeedSpec) -> list[Period]:
    zone = zone_named(options.timezone) if options.timezone else None
    start = optional(fields, "starttime", str) or optional(fields, "creationtime", str)
    life = [timeline.period(start, optional(fields, "endtime", str), zone)]
    schedule = optional(fields, "schedule", dict)
    if not schedule:
        return life
    hours: dict[str, list[Period]] = {}
    for name in schedule:
        if name.lower() not in ("everyday", *_DAYS):
            raise RecordError(f"schedule: {unknown('day', name, ('everyday', *_DAYS))}")
        spans = filter(str.strip, re.split("[,;]", optional(schedule, name, str) or ""))
        hours[name.lower()] = [daily_hours(*span.partition("-")[::2]) for span in spans]
    if not any(hours.values()):
        return life
    by_date = {
        day: hours.get("everyday", []) + hours.get(_DAYS[day.weekday()], []) for day in timeline.dates()
    }
    return overlaps(life, periods_of(by_date, timeline, zone))
