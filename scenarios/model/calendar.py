"""Spans of time that repeat every day: opening hours, shifts and routine events."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil, inf
from operator import attrgetter

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import TOLERANCE, Span
from scenarios.model.wall_clock import WallClock

MAX_DAYS = 92


def calendar_days(period: Span, clock: WallClock) -> dict[int, Span]:
    """The part of the period that lies in each calendar day, by the day's number from 1."""
    numbers = range(clock.day_number(period.start), ceil(clock.local(period.end) / MINUTES_PER_DAY) + 1)
    return {
        number: Span(
            max(period.start, clock.elapsed((number - 1) * MINUTES_PER_DAY)),
            min(period.end, clock.elapsed(number * MINUTES_PER_DAY)),
        )
        for number in numbers
    }


def repeated(start: float, end: float, period: Span, clock: WallClock) -> Iterator[Span]:
    """A daily span between two local times, on each day on which it reaches into the period.

    One that closes before it opens runs over midnight. One written past 24:00 holds once.
    """
    if max(start, end) > MINUTES_PER_DAY:
        yield Span(clock.elapsed(start), clock.elapsed(end))
        return
    end += MINUTES_PER_DAY if end < start else 0
    for day in range(-1, ceil(clock.local(period.end) / MINUTES_PER_DAY)):
        span = Span(*(clock.elapsed(time + day * MINUTES_PER_DAY) for time in (start, end)))
        if day == 0 or (span.end > period.start and span.start < period.end):
            yield span


def closed_between(hours: Sequence[Span], period: Span) -> tuple[Span, ...]:
    """When a site with these merged opening hours is closed. Hours that cover an end of the period go on."""
    before = [Span(-inf, hours[0].start)] if hours[0].start > period.start else []
    after = [Span(hours[-1].end, inf)] if hours[-1].end < period.end else []
    return *before, *(Span(one.end, other.start) for one, other in pairwise(hours)), *after


def next_closed(closed: Sequence[Span], time: float) -> Span:
    """The first of the ordered spans that has not ended by `time`, or else one that never comes."""
    index = bisect_right(closed, time, key=attrgetter("end"))
    return closed[index] if index < len(closed) else Span(inf, inf)


def next_open(closed: Sequence[Span], time: float, minutes: float = 0.0) -> float:
    """The first time from then on that a site is open, and stays so for `minutes`. Closing time is open."""
    while time < inf and time + minutes > (span := next_closed(closed, time)).start + TOLERANCE:
        time = span.end
    return time
