"""Work Zone Data Exchange. Version 4 moves some of version 3's properties into `core_details`."""

import re
from datetime import UTC
from math import cos, hypot, radians, sin

import shapely
from shapely.geometry.base import BaseGeometry

from scenarios.feeds.formats.description import state_from_description
from scenarios.feeds.formats.geometry import from_geojson
from scenarios.feeds.formats.json_values import Object, choice, listed, optional, required
from scenarios.feeds.formats.wzdx_restrictions import read_restrictions
from scenarios.feeds.record import BOUND, Record, RecordError, State
from scenarios.feeds.timeline import Timeline
from scenarios.feeds.timestamps import parse_timestamp
from scenarios.schema.feeds import FeedSpec

IMPACTS = (
    "all-lanes-closed",
    "all-lanes-open",
    "all-lanes-open-shift-left",
    "all-lanes-open-shift-right",
    "alternating-one-way",
    "flagging",
    "some-lanes-closed",
    "some-lanes-closed-merge-left",
    "some-lanes-closed-merge-right",
    "some-lanes-closed-split",
    "temporary-traffic-signal",
    "unknown",
)
NOT_FOR_TRUCKS = {"sidewalk", "bike-lane", "parking", "median", "shoulder", "left-shoulder", "right-shoulder"}
# Version 4 calls each such lane `general`.
FOR_THROUGH_TRAFFIC = re.compile(
    r"general|all|inside|outside|((left|right|middle|center|hov|reversible|alternating-flow)-)?((\d|two)-)?lanes?"
)


def is_wzdx(document: Object, features: list[object]) -> bool:
    """Tell whether a GeoJSON document with these features is a WZDx feed.

    A GIS that saves part of a feed drops its header, so the features' properties count too.
    """
    properties = [feature.get("properties") for feature in features if isinstance(feature, dict)]
    return not document.keys().isdisjoint(["feed_info", "road_event_feed_info"]) or any(
        isinstance(own, dict) and ("core_details" in own or own.keys() >= {"vehicle_impact", "start_date"})
        for own in properties
    )


def read_road_event(feature: Object, timeline: Timeline, options: FeedSpec) -> Record | None:
    """Return the record of a WZDx feature, or None if it stops no truck. May raise `RecordError`."""
    properties = required(feature, "properties", dict)
    event = properties | (optional(properties, "core_details", dict) or {})
    note = optional(event, "description", str) or ""
    if _is_void(event):
        return None
    state, over = _state(event, note, options), dict[str, float]()
    warnings: list[str] = []
    if state in (None, "unstated"):
        is_barred, over = read_restrictions(event, warnings)
        state = "closed" if is_barred or over else "unstated" if warnings else state
    if state is None:
        return None
    # A standing restriction, such as a low bridge, has no dates.
    start = (optional if event.get("event_type") == "restriction" else required)(event, "start_date", str)
    end = optional(event, "end_date", str)
    geometry = from_geojson(feature, "geometry")
    direction = (optional(event, "direction", str) or "").lower()
    bearing, period = BOUND.get(direction), timeline.period(start, end, UTC)
    updated = optional(event, "update_date", str)
    if updated and (optional(event, "event_status", str) or "").lower() == "completed":
        period = period._replace(end=min(period.end, timeline.minutes(updated, UTC)))
    if not all(parse_timestamp(text).zone for text in (start, end) if text):
        warnings.append("a time has no offset, and is read as UTC")
    if bearing is not None and _runs_against(geometry, bearing):
        warnings.append("the coordinates run against the named direction, and their order decides")
    names = [optional(event, name, str) for name in ("road_name", "road_number")]
    return Record(
        state=state,
        periods=[period],
        geometry=geometry,
        in_order=direction != "unknown",
        both_ways=direction == "unknown",
        bearings=() if bearing is None else (bearing,),
        ends_only=geometry.geom_type == "MultiPoint",
        roads=(*listed(event, "road_names", str), *filter(None, names)),
        note=note,
        over=tuple(over.items()),
        warnings=tuple(warnings),
    )


def _is_void(event: Object) -> bool:
    kind, status = ((optional(event, name, str) or "").lower() for name in ("event_type", "event_status"))
    return kind == "detour" or status == "cancelled"


def _state(event: Object, note: str, options: FeedSpec) -> State | None:
    kind = (optional(event, "event_type", str) or "").lower()
    impact = choice(event, "vehicle_impact", IMPACTS)
    if impact is None and kind != "restriction":
        raise RecordError("'vehicle_impact' is missing")
    if impact == "unknown":
        lanes = [lane for lane in listed(event, "lanes", dict) if str(lane.get("type")) not in NOT_FOR_TRUCKS]
        if any(FOR_THROUGH_TRAFFIC.fullmatch(str(lane.get("type"))) for lane in lanes):
            return "closed" if all(lane.get("status") == "closed" for lane in lanes) else None
        return state_from_description(note, options)
    return "closed" if impact == "all-lanes-closed" else None


def _runs_against(geometry: BaseGeometry, bearing: int) -> bool:
    """Only if nearly opposite: the direction is the one on the signs, and a road may wind."""
    points = shapely.get_coordinates(geometry)
    east, north = (points[-1] - points[0]) * (cos(radians(points[0, 1])), 1)
    return bool(east * sin(radians(bearing)) + north * cos(radians(bearing)) < -0.9 * hypot(east, north))
