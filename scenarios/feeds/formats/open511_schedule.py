"""Works out when an Open511 event is in effect."""

from datetime import date, tzinfo

from scenarios.feeds.formats.json_values import Object, listed, optional, required
from scenarios.feeds.formats.recurrence import daily_hours, overlaps, periods_of
from scenarios.feeds.other_days import outer_period
from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.model.clock import MINUTES_PER_DAY

WEEKDAYS = range(1, 8)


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
