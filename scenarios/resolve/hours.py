"""Opening hours and shifts, written out for every day of the period."""

from collections.abc import Iterator
from itertools import pairwise

from scenarios.calendar import merged, repeated
from scenarios.clock import MINUTES_PER_DAY, describe_backward_span, format_clock
from scenarios.model import Span
from scenarios.resolve.context import Context
from scenarios.schema.section import Section
from scenarios.schema.sites import SiteSpec, TruckSpec, TruckTypeSpec


def opening_hours(context: Context, site: SiteSpec) -> list[Span]:
    """Return the spans in which the site is open, in order. There is at least one."""
    if site.hours is None or site.hours == (None, None):
        return [context.day]
    spans = _written_spans(context, site, "hours", f"{site.kind}s.{site.id}.hours")
    return merged(each for start, end in spans for each in repeated(start, end, context.day))


def resolve_shifts(context: Context, owner: TruckTypeSpec | TruckSpec) -> tuple[Span, ...] | None:
    """Return the shifts that reach into the period, cut at its start, or None if none are written.

    Shifts that overlap are a fault in `context.findings`.
    """
    if owner.shifts is None:
        return None
    written, period = list(_written_spans(context, owner, "shifts", "shifts")), context.day
    # Two days at least, so that a night shift is seen to run into the next morning's.
    checked = Span(0, max(period.end, 2 * MINUTES_PER_DAY))
    shifts = sorted((each.start, each.end, span) for span in written for each in repeated(*span, checked))
    faults = [f"the shift {describe_backward_span(start, end)}" for start, end in written if start == end]
    faults += [
        f"the shifts {_words(*one)} and {_words(*other)} overlap, and a truck has one driver at a time"
        for (_, end, one), (start, _, other) in pairwise(shifts)
        if start < end
    ]
    if faults:
        context.findings.fault(owner.where("shifts"), f"shifts: {faults[0]}")
    within = ((start, end) for start, end, _ in shifts if end > period.start and start < period.end)
    return tuple(Span(max(start, period.start), end) for start, end in within)


def _written_spans(context: Context, owner: Section, field: str, name: str) -> Iterator[tuple[float, float]]:
    """An end that is left empty is that of the working day."""
    spans, day = getattr(owner, field), context.spec.day
    for index, (opens, closes) in enumerate(spans if isinstance(spans, list) else [spans]):
        context.refuse_later_day(owner, field, *([index] if isinstance(spans, list) else []), 0)
        start, end = day.start if opens is None else opens, day.end if closes is None else closes
        if end < start and None in (opens, closes) and day.start < day.end and context.is_valid("day"):
            context.findings.fault(owner.where(field), f"{name}: {describe_backward_span(start, end)}")
        yield start, end


def _words(start: float, end: float) -> str:
    return f"{format_clock(start)} to {format_clock(end)}"
