"""Opening hours and shifts: as daily spans where those say the same, and else span by span."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from math import inf

from scenarios.model.calendar import repeated
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import Span, merged
from scenarios.writing.values import Times, local_text


def written_hours(closed: Sequence[Span], times: Times) -> object:
    """The hours of a site that is `closed` in these spans. None if it is open throughout the period."""
    edges = [-inf, *(time for span in closed for time in (span.start, span.end)), inf]
    spans = [span for span in map(Span, edges[::2], edges[1::2]) if span.start < span.end]
    return None if _within(spans, times.period) == [times.period] else _written(spans, times, merged)


def written_shifts(shifts: Sequence[Span] | None, times: Times) -> object:
    """None for one shift throughout."""
    return None if shifts is None else _written(shifts, times, lambda spans: sorted(spans, key=_start))


def _written(spans: Sequence[Span], times: Times, in_order: Callable[[Iterable[Span]], list[Span]]) -> object:
    period, clock = times.period, times.clock
    wanted = _within(spans, period)
    whole = [span for span in spans if 0 < span.start < span.end < inf]
    for examples in (whole, [span for span in whole if span.end > period.start], wanted):
        daily = sorted({_times_of_day(clock.local(span.start), clock.local(span.end)) for span in examples})
        found = in_order(span for ends in daily for span in repeated(*ends, period, clock))
        is_apart = all(earlier.end <= later.start for earlier, later in pairwise(found))
        if daily and is_apart and _within(found, period) == wanted:
            return [list(map(local_text, ends)) for ends in daily]
    return {"once": [[times(span.start), times(span.end)] for span in wanted]}


def _within(spans: Iterable[Span], period: Span) -> list[Span]:
    """Those that reach into the period, cut at its start. One with no end gets that of the period."""
    return [
        Span(max(span.start, period.start), period.end if span.end == inf else span.end)
        for span in spans
        if span.start < period.end and span.end > period.start
    ]


def _times_of_day(start: float, end: float) -> tuple[float, float]:
    return start % MINUTES_PER_DAY, end % MINUTES_PER_DAY or MINUTES_PER_DAY


def _start(span: Span) -> float:
    return span.start
