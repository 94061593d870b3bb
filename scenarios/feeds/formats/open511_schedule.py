"""Works out when an Open511 event is in effect."""

from datetime import date, tzinfo

from scenarios.clock import MINUTES_PER_DAY, parse_clock
from scenarios.feeds.formats.json_values import Object, listed, optional, required
from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timeline import Timeline

WEEKDAYS = range(1, 8)


def read_schedule(schedule: Object, timeline: Timeline, zone: tzinfo | None) -> list[Period]:
    """Return the periods of an Open511 `schedule`, in the scenario's minutes.

    Times with no offset are in `zone`, or in the day's zone if that is None. Raises `RecordError` if the
    schedule is invalid.
    """
    intervals = [_interval(text, timeline, zone) for text in listed(schedule, "intervals", str)]
    rules = listed(schedule, "recurring_schedules", dict)
    exceptions = listed(schedule, "exceptions", str)
    if not rules:
        if exceptions or not intervals:
            raise RecordError("a schedule needs intervals, or recurring_schedules with any exceptions")
        return intervals
    recurring = [
        Period(timeline.local(day, start, zone), timeline.local(day, end, zone, is_end=True))
        for day, spans in _hours_by_date(rules, exceptions, timeline.dates()).items()
        for start, end in spans
    ]
    if not intervals:
        return recurring
    # The specification allows only one kind. DriveBC gives both: the life of the event, and its daily hours.
    return [Period(max(a.start, b.start), min(a.end, b.end)) for a in intervals for b in recurring]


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
        replaced.setdefault(_date(written_date), []).extend(_hours(*s.partition("-")[::2]) for s in spans)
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
    return _hours(*(required(rule, name, str) for name in names))


def _hours(start: str, end: str) -> Period:
    """Hours that pass midnight belong to the date on which they begin."""
    first, last = parse_clock(start), parse_clock(end)
    if first is None or last is None or max(first, last) > MINUTES_PER_DAY:
        raise RecordError(f"expected hours such as 09:00 to 15:30, not {start!r} to {end!r}")
    return Period(first, last if last > first else last + MINUTES_PER_DAY)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise RecordError(f"expected a date such as 2026-03-31, not {text!r}") from None
