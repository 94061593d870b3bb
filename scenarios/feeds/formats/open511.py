"""Reads the events of Open511 version 1, given in the structure of its JSON form."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, tzinfo
from math import inf

from scenarios.feeds.formats.description import state_from_description
from scenarios.feeds.formats.geometry import from_geojson, from_gml
from scenarios.feeds.formats.json_values import Object, choice, listed, optional, required, word
from scenarios.feeds.formats.open511_schedule import outer_periods, read_schedule
from scenarios.feeds.formats.restrictions import read_limits
from scenarios.feeds.formats.xml_elements import Element
from scenarios.feeds.other_days import outer_period
from scenarios.feeds.record import BEARINGS, BOTH, Period, Record, RecordError, State
from scenarios.feeds.timeline import Timeline, zone_named
from scenarios.schema.feeds import FeedSpec

STATES = ("closed", "some_lanes_closed", "single_lane_alternating", "all_lanes_open")
_DRIVEBC = "drivebc.ca", "open511.gov.bc.ca"


def read_event(event: Object, timeline: Timeline, options: FeedSpec) -> list[Record]:
    """Return a record for an event's closed roads, and those for its limits. May raise `RecordError`."""
    texts = [optional(event, name, str) or "" for name in ("description", "headline")]
    roads = listed(event, "roads", dict)
    state, closed = _closed_roads(roads, " | ".join(texts), options)
    limited = [
        (road, limits)
        for road in filter(_affects_trucks, roads)
        if (state == "unstated" or state is None or road not in closed)
        and (limits := read_limits(road, is_metric=True))
    ]
    if state is None and not limited:
        return []
    # `geography` may be only a marker. The XML form has no plus sign.
    field = next(
        (name for name in ("+closure_geography", "closure_geography") if event.get(name)), "geography"
    )
    shape = event.get(field)
    whole = Record(
        periods=_periods(event, timeline, options),
        geometry=from_gml(shape) if isinstance(shape, Element) else from_geojson(event, field),
        note=texts[0] or texts[1],
    )
    records = [record for road, limits in limited for record in limits.records(_on([road], whole, roads))]
    if state and not (state == "unstated" and records):
        records.insert(0, replace(_on(closed, whole, roads), state=state))
    if choice(event, "status", ("active", "archived")) == "archived" and not options.archived:
        return [replace(records[0], state="archived", warnings=())]
    return records


def when(event: Object, timeline: Timeline, options: FeedSpec) -> list[Period]:
    """Return periods outside which the event cannot hold, however much of it is faulty."""
    zones: tuple[tzinfo | None, tzinfo | None] = None, None
    periods = [Period(-inf, inf)]
    with suppress(RecordError):
        periods = _periods(event, timeline, options)
        return _until_archived(periods, event, timeline, None)
    with suppress(RecordError):
        zones = _zones(event, options)
    with suppress(RecordError):
        periods = outer_periods(required(event, "schedule", dict), timeline, *zones)
    return _until_archived(periods, event, timeline, zones[0])


def _zones(event: Object, options: FeedSpec) -> tuple[tzinfo | None, tzinfo | None]:
    """Those of its daily hours and of its intervals. DriveBC's intervals are in UTC, and do not say so."""
    if name := optional(event, "timezone", str) or options.timezone:
        return zone_named(name), zone_named(name)
    source = " ".join(word(event, name) for name in ("id", "url", "jurisdiction_url"))
    return None, UTC if any(mark in source for mark in _DRIVEBC) else None


def _periods(event: Object, timeline: Timeline, options: FeedSpec) -> list[Period]:
    zones = _zones(event, options)
    periods = read_schedule(required(event, "schedule", dict), timeline, *zones)
    return _until_archived(periods, event, timeline, zones[0]) if options.archived else periods


def _until_archived(
    periods: list[Period], event: Object, timeline: Timeline, zone: tzinfo | None
) -> list[Period]:
    """An archived event's schedule may have been left open, but it was over by its last change."""
    if word(event, "status") != "archived":
        return periods
    last = outer_period(timeline, [], [event.get("updated")], zone).end
    return [Period(start, min(end, last)) for start, end in periods]


def _on(chosen: list[Object], record: Record, roads: list[Object]) -> Record:
    """The event's record for some of its roads."""
    directions = [choice(road, "direction", (*BEARINGS, *BOTH, "none")) or "none" for road in chosen]
    is_directed = all(direction in BEARINGS for direction in directions)
    warning = "one geometry covers roads that are closed and others that are not, and all of it is shut"
    return replace(
        record,
        bearings=tuple(BEARINGS[direction] for direction in directions) if is_directed else (),
        both_ways=any(direction in BOTH for direction in directions),
        roads=_names(chosen),
        warnings=(warning,) if len(_names(chosen)) < len(_names(roads)) else (),
    )


def _closed_roads(roads: list[Object], text: str, options: FeedSpec) -> tuple[State | None, list[Object]]:
    driven = [road for road in roads if _affects_trucks(road)]
    states = [choice(road, "state", STATES) for road in driven]
    if "closed" in states:
        return "closed", [road for road, state in zip(driven, states, strict=True) if state == "closed"]
    unstated = [road for road, state in zip(driven, states, strict=True) if state is None]
    return (state_from_description(text, options) if unstated or not roads else None), unstated


def _affects_trucks(road: Object) -> bool:
    """A closed pavement or cycle lane stops no truck."""
    systems = [system.upper() for system in listed(road, "impacted_systems", str)]
    return not systems or "ROAD" in systems


def _names(roads: list[Object]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (optional(road, "name", str) for road in roads))))
