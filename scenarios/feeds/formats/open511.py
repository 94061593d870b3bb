"""Reads the events of Open511 version 1, given in the structure of its JSON form."""

from scenarios.feeds.formats.description import state_from_description
from scenarios.feeds.formats.geometry import from_geojson, from_gml
from scenarios.feeds.formats.json_values import Object, choice, listed, optional, required
from scenarios.feeds.formats.open511_schedule import read_schedule
from scenarios.feeds.formats.open511_xml import Element
from scenarios.feeds.record import BEARINGS, BOTH, Period, Record, State
from scenarios.feeds.timeline import Timeline, zone_named
from scenarios.schema.feeds import FeedSpec

STATES = ("closed", "some_lanes_closed", "single_lane_alternating", "all_lanes_open")


def read_event(event: Object, timeline: Timeline, options: FeedSpec) -> Record | None:
    """Return the record of an Open511 event, or None if it closes no road. May raise `RecordError`."""
    texts = [optional(event, name, str) or "" for name in ("description", "headline")]
    roads = listed(event, "roads", dict)
    state, closed = _closed_roads(roads, " | ".join(texts), options)
    if state is None:
        return None
    zone_name = optional(event, "timezone", str)
    zone = zone_named(zone_name) if zone_name else None
    periods = read_schedule(required(event, "schedule", dict), timeline, zone)
    if choice(event, "status", ("active", "archived")) == "archived":
        if not options.archived:
            state = "archived"
        elif updated := optional(event, "updated", str):
            # Its schedule may have been left open, but it was over by its last change.
            periods = [Period(start, min(end, timeline.minutes(updated, zone))) for start, end in periods]
    directions = [choice(road, "direction", (*BEARINGS, *BOTH, "none")) or "none" for road in closed]
    is_directed = all(direction in BEARINGS for direction in directions)
    # `geography` may be only a marker. The XML form has no plus sign.
    field = next(
        (name for name in ("+closure_geography", "closure_geography") if event.get(name)), "geography"
    )
    shape = event.get(field)
    warning = "one geometry covers roads that are closed and others that are not, and all of it is shut"
    return Record(
        state=state,
        periods=periods,
        geometry=from_gml(shape) if isinstance(shape, Element) else from_geojson(event, field),
        bearings=tuple(BEARINGS[direction] for direction in directions) if is_directed else (),
        both_ways=any(direction in BOTH for direction in directions),
        roads=_names(closed),
        note=texts[0] or texts[1],
        warnings=(warning,) if len(_names(closed)) < len(_names(roads)) else (),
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
