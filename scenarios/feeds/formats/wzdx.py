"""Work Zone Data Exchange. Version 4 moves some of version 3's properties into `core_details`."""

import re
from dataclasses import replace
from datetime import UTC, tzinfo

from scenarios.feeds.formats.geometry import from_geojson
from scenarios.feeds.formats.json_values import Object, choice, listed, optional, required, word
from scenarios.feeds.formats.restrictions import Limits, read_limits, state_from_description, widest
from scenarios.feeds.record import BEARINGS, BOTH, Period, Record, RecordError, State
from scenarios.feeds.timeline import Timeline, outer_period, zone_named
from scenarios.feeds.timestamps import parse_timestamp
from scenarios.schema.sources import FeedSpec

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
        isinstance(members, dict)
        and ("core_details" in members or members.keys() >= {"vehicle_impact", "start_date"})
        for members in properties
    )


def read_road_event(feature: Object, timeline: Timeline, options: FeedSpec) -> list[Record]:
    """Return the records of a WZDx feature; none if it stops no truck. May raise `RecordError`."""
    event = _event(feature)
    if word(event, "event_type") == "detour" or word(event, "event_status") == "cancelled":
        return []
    state = _state(event, options)
    if state in (None, "unstated") and (limits := read_limits(event) & _lane_limits(event)):
        return limits.records(_record(feature, event, timeline, options))
    return [replace(_record(feature, event, timeline, options), state=state)] if state else []


def when(feature: Object, timeline: Timeline, options: FeedSpec) -> list[Period]:
    """Return periods outside which the feature cannot hold. May raise `RecordError`."""
    event, zone = _event(feature), _zone(options)
    period = outer_period(timeline, [event.get("start_date")], [event.get("end_date")], zone)
    return [_until_completed(period, event, timeline, zone)]


def _event(feature: Object) -> Object:
    properties = required(feature, "properties", dict)
    return properties | (optional(properties, "core_details", dict) or {})


def _zone(options: FeedSpec) -> tzinfo:
    return zone_named(options.timezone) if options.timezone else UTC


def _record(feature: Object, event: Object, timeline: Timeline, options: FeedSpec) -> Record:
    # A standing restriction, such as a low bridge, has no dates.
    start = (optional if word(event, "event_type") == "restriction" else required)(event, "start_date", str)
    end, zone = optional(event, "end_date", str), _zone(options)
    geometry = from_geojson(feature, "geometry")
    direction = word(event, "direction").replace("-", " ")
    period = _until_completed(timeline.period(start, end, zone), event, timeline, zone)
    is_zoned = options.timezone or all(parse_timestamp(text).zone for text in (start, end) if text)
    names = [optional(event, name, str) for name in ("road_name", "road_number")]
    both_ways = direction in ("unknown", *BOTH)
    return Record(
        periods=[period],
        geometry=geometry,
        in_order=not both_ways,
        both_ways=both_ways,
        bearings=(BEARINGS[direction],) if direction in BEARINGS else (),
        ends_only=geometry.geom_type == "MultiPoint",
        roads=(*listed(event, "road_names", str), *filter(None, names)),
        note=optional(event, "description", str) or "",
        warnings=()
        if is_zoned
        else ("a time has no offset, and is read as UTC; the feed's `timezone` sets another",),
    )


def _until_completed(period: Period, event: Object, timeline: Timeline, zone: tzinfo) -> Period:
    if word(event, "event_status") != "completed":
        return period
    return period._replace(
        end=min(period.end, outer_period(timeline, [], [event.get("update_date")], zone).end)
    )


def _state(event: Object, options: FeedSpec) -> State | None:
    impact = choice(event, "vehicle_impact", IMPACTS)
    if impact is None and word(event, "event_type") != "restriction":
        raise RecordError("'vehicle_impact' is missing")
    if impact == "unknown":
        lanes = _lanes(event)
        if any(map(_is_for_through_traffic, lanes)):
            return "closed" if all(word(lane, "status") == "closed" for lane in lanes) else None
        return state_from_description(optional(event, "description", str) or "", options)
    return "closed" if impact == "all-lanes-closed" else None


def _lane_limits(event: Object) -> Limits:
    """A lane for turning or leaving is no way past a limit, unless the event is on a ramp."""
    lanes = [lane for lane in _lanes(event) if word(lane, "status") != "closed"]
    return widest([read_limits(lane) for lane in list(filter(_is_for_through_traffic, lanes)) or lanes])


def _lanes(event: Object) -> list[Object]:
    return [lane for lane in listed(event, "lanes", dict) if word(lane, "type") not in NOT_FOR_TRUCKS]


def _is_for_through_traffic(lane: Object) -> bool:
    return bool(FOR_THROUGH_TRAFFIC.fullmatch(word(lane, "type")))
