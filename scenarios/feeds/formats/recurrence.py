"""Closures that recur at the same hours on several dates."""

from collections.abc import Mapping, Sequence
from datetime import date, tzinfo

from scenarios.feeds.record import Period, RecordError
from scenarios.feeds.timeline import Timeline
from scenarios.model.clock import MINUTES_PER_DAY, parse_clock


def daily_hours(start: str, end: str) -> Period:
    """Return the minutes after a midnight between two clock times. Raises `RecordError` for other text.

    Hours that pass midnight belong to the date on which they begin.
    """
    first, last = parse_clock(start), parse_clock(end)
    if first is None or last is None or max(first, last) > MINUTES_PER_DAY:
        raise RecordError(f"expected hours such as 09:00 to 15:30, not {start!r} to {end!r}")
    return Period(first, last if last > first else last + MINUTES_PER_DAY)


def periods_of(
    hours: Mapping[date, Sequence[Period]], timeline: Timeline, zone: tzinfo | None
) -> list[Period]:
    """Return each date's `hours`, on the clocks of `zone`, in the scenario's minutes."""
    return [
        Period(timeline.local(day, start, zone), timeline.local(day, end, zone, is_end=True))
        for day, spans in hours.items()
        for start, end in spans
    ]


def overlaps(first: Sequence[Period], second: Sequence[Period]) -> list[Period]:
    """Return the periods that lie in one of each list."""
    shared = (Period(max(a.start, b.start), min(a.end, b.end)) for a in first for b in second)
    return [period for period in shared if period.start < period.end]
