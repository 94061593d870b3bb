"""Reads the events of Open511 version 1, given in the structure of its JSON form."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, tzinfo
from math import inf

from scenarios.feeds.formats.geometry import from_geojson, from_gml
from scenarios.feeds.formats.json_values import Object, choice, listed, optional, required, word
from scenarios.feeds.formats.restrictions import read_limits, state_from_description
from scenarios.feeds.formats.xml_elements import Element
from scenarios.feeds.record import BEARINGS, BOTH, Period, Record, RecordError, State
from scenarios.feeds.timeline import Timeline, daily_hours, outer_period, overlaps, periods_of, zone_named
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.schema.sources import FeedSpec

STATES = ("closed", "some_lanes_closed", "single_lane_alternating", "all_lanes_open")
_DRIVEBC = "drivebc.ca", "open511.gov.bc.ca"
WEEKDAYS = range(1, 8)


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


def read_schedule(
    schedule: Object, timeline: Timeline, zone: tzinfo | None, interval_zone: tzinfo | None
) -> list[Period]:
    """Return the periods of an Open511 `schedule`, in the scenario's minutes.

    Daily hours are in `zone`, and intervals with no offset in `interval_zone`. None is the day's zone. Raises
    `RecordError` if the schedule is invalid.
    """
    intervals = [_interval(text, timeline, interval_zone) for text in listed(schedule, "intervals", str)]
    rules = listed(schedule, "recurring_schedules", dict)
    exceptions = listed(schedule, "exceptions", str)
    if not rules:
        if exceptions or not intervals:
            raise RecordError("a schedule needs intervals, or recurring_schedules with any exceptions")
        return intervals
    recurring = periods_of(_hours_by_date(rules, exceptions, timeline.dates()), timeline, zone)
    # The specification allows only one kind. DriveBC gives both: the life of the event, and its daily hours.
    return overlaps(intervals, recurring) if intervals else recurring


def outer_periods(
    schedule: Object, timeline: Timeline, zone: tzinfo | None, interval_zone: tzinfo | None
) -> list[Period]:
    """Return periods outside which a faulty schedule cannot hold. May raise `RecordError`."""
    ends = [text.partition("/") for text in listed(schedule, "intervals", str)]
    if ends:
        return [outer_period(timeline, [start], [end], interval_zone) for start, _, end in ends]
    spans = [
        [rule.get("start_date"), rule.get("end_date")]
        for rule in listed(schedule, "recurring_schedules", dict)
    ]
    spans += [[text[:10]] * 2 for text in listed(schedule, "exceptions", str)]
    periods = [outer_period(timeline, [start], [end], zone) for start, end in spans or [[None, None]]]
    return [Period(start, end + MINUTES_PER_DAY) for start, end in periods]  # Hours may pass midnight.


def _interval(text: str, timeline: Timeline, zone: tzinfo | None) -> Period:
    start, slash, end = text.partition("/")
    if not slash or not start:
        raise RecordError(f"expected an interval such as 2026-03-31T21:00/2026-04-01T08:00, not {text!r}")
    return timeline.period(start, end.strip() or None, zone)


def _hours_by_date(rules: list[Object], exceptions: list[str], dates: list[date]) -> dict[date, list[Period]]:
    hours: dict[date, list[Period]] = {day: [] for day in dates}
    for rule in rules:
        span = _daily_hours(rule)
        for day in _dates_of(rule, dates):
            hours[day].append(span)
    replaced: dict[date, list[Period]] = {}
    for exception in exceptions:
        written_date, *spans = exception.split() or [""]
        replaced.setdefault(_date(written_date), []).extend(
            daily_hours(*s.partition("-")[::2]) for s in spans
        )
    return {day: replaced.get(day, usual) for day, usual in hours.items()}


def _dates_of(rule: Object, dates: list[date]) -> list[date]:
    first = _date(required(rule, "start_date", str))
    last = _date(optional(rule, "end_date", str) or date.max.isoformat())
    if last < first:
        raise RecordError(f"the schedule ends on {last}, before it starts on {first}")
    weekdays = listed(rule, "days", int) or WEEKDAYS
    if not set(weekdays).issubset(WEEKDAYS):
        raise RecordError(f"days are 1 for Monday to 7 for Sunday, not {weekdays}")
    return [day for day in dates if first <= day <= last and day.isoweekday() in weekdays]


def _daily_hours(rule: Object) -> Period:
    names = "daily_start_time", "daily_end_time"
    if not any(rule.get(name) for name in names):
        return Period(0, MINUTES_PER_DAY)
    return daily_hours(*(required(rule, name, str) for name in names))


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise RecordError(f"expected a date such as 2026-03-31, not {text!r}") from None
