"""Opening hours and shifts, written out for every day of the period."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, inf
from typing import TYPE_CHECKING

from scenarios.model.calendar import closed_between, repeated
from scenarios.model.clock import MINUTES_PER_DAY, describe_backward_span, format_clock
from scenarios.model.scenario import Span, merged
from scenarios.resolve.context import Context
from scenarios.schema.section import Section
from scenarios.schema.sites import DepotSpec, SiteSpec, TruckSpec, TruckTypeSpec
from scenarios.schema.values import SingleSpans

if TYPE_CHECKING:
    from scenarios.resolve.network import Network

_LONGEST_HAUL_DAYS = 2  # a period of up to this may be one driver's trip, with a night on a ferry
_NEVER = Span(-MINUTES_PER_DAY, -MINUTES_PER_DAY)  # hours that were over before any period

Position = tuple[float, float]  # latitude and longitude


def position_of(site: SiteSpec, network: Network | None) -> Position | None:
    """Where on earth the site is, which decides its public holidays and its daylight. None if unknown."""
    if site.lat is not None and site.lon is not None:
        return site.lat, site.lon
    if network and network.graph.graph["system"] == "lat and lon" and site.label in network.nodes:
        point = network.graph.nodes[network.nodes[site.label]].get("point")
        return point and (point[1], point[0])
    return None


def opening_hours(
    context: Context, site: SiteSpec, network: Network | None, field: str = "hours"
) -> list[Span]:
    """Return the spans of the site's hours, or of another `field`, in order. There is at least one."""
    written, name = getattr(site, field), f"{site.kind}s.{site.id}.{field}"
    if written is None or written == (None, None):
        return [context.day]
    if isinstance(written, SingleSpans):
        return merged(_single_spans(context, written)) or [_NEVER]
    if isinstance(written, str):
        return _timetable_spans(context, site, field, name, position_of(site, network)) or [_NEVER]
    spans = _written_spans(context, site, field, name)
    return merged(each for start, end in spans for each in repeated(start, end, context.day, context.clock))


def outside_loading_hours(context: Context, depot: DepotSpec, network: Network | None) -> tuple[Span, ...]:
    """Return the times outside the depot's `loading_hours`, in order."""
    return closed_between(opening_hours(context, depot, network, "loading_hours"), context.day)


def resolve_shifts(
    context: Context, owner: TruckTypeSpec | TruckSpec, position: Position | None
) -> tuple[Span, ...] | None:
    """Return the shifts that reach into the period, cut at its start, or None for one shift throughout.

    Shifts that overlap are a fault in `context.findings`.
    """
    if owner.shifts is None:
        return _driver_each_day(context, owner) if isinstance(owner, TruckTypeSpec) else None
    period = context.day
    if isinstance(owner.shifts, str):
        shifts = _timetable_spans(context, owner, "shifts", "shifts", position)
    elif isinstance(owner.shifts, SingleSpans):
        shifts = _single_spans(context, owner.shifts)
        if any(later.start < earlier.end for earlier, later in pairwise(shifts)):
            cause = "shifts: two overlap, and a truck has one driver at a time"
            context.findings.fault(owner.where("shifts"), cause)
    else:
        shifts = _daily_shifts(context, owner)
    within = (
        shift for shift in shifts if shift.end > max(shift.start, period.start) and shift.start < period.end
    )
    return tuple(Span(max(shift.start, period.start), shift.end) for shift in within)


def _single_spans(context: Context, written: SingleSpans) -> list[Span]:
    return [Span(*map(context.clock.elapsed, ends)) for ends in sorted(written.once)]


def _driver_each_day(context: Context, spec: TruckTypeSpec) -> tuple[Span, ...] | None:
    """Limits that suit one working day would otherwise end the truck's work for the whole period."""
    period, clock = context.day, context.clock
    limits = [limit for limit in (spec.max_shift_minutes, spec.max_driving_minutes) if limit < inf]
    days = ceil((clock.local(period.end) - clock.local(period.start)) / MINUTES_PER_DAY)
    if days <= _LONGEST_HAUL_DAYS or max(limits, default=inf) > MINUTES_PER_DAY:
        return None
    return tuple(
        Span(*ends) for ends in pairwise(clock.days_later(period.start, day) for day in range(days + 1))
    )


def _daily_shifts(context: Context, owner: TruckTypeSpec | TruckSpec) -> list[Span]:
    written = list(_written_spans(context, owner, "shifts", "shifts"))
    # Two days at least, so that a night shift is seen to run into the next morning's.
    checked = Span(0, max(context.day.end, 2 * MINUTES_PER_DAY))
    shifts = sorted(
        (each.start, each.end, span) for span in written for each in repeated(*span, checked, context.clock)
    )
    faults = [f"the shift {describe_backward_span(start, end)}" for start, end in written if start == end]
    faults += [
        f"the shifts {_words(*one)} and {_words(*other)} overlap, and a truck has one driver at a time"
        for (_, end, one), (start, _, other) in pairwise(shifts)
        if start < end
    ]
    if faults:
        context.findings.fault(owner.where("shifts"), f"shifts: {faults[0]}")
    return [Span(start, end) for start, end, _ in shifts]


def _timetable_spans(
    context: Context, owner: Section, field: str, name: str, position: Position | None
) -> list[Span]:
    """Those that reach into the period. After a fault, the whole period."""
    from scenarios.model.timetable import timetable_of  # This needs opening_hours.

    timetable, period, where = timetable_of(getattr(owner, field)), context.day, owner.where(field)
    if timetable.needs_date and context.clock.date is None:
        if context.is_valid("day"):
            cause = f"{timetable.text!r} differs from day to day, so the scenario needs `day.date`"
            context.findings.fault_once("weekdays", where, f"{name}: {cause}")
        return [period]
    if timetable.needs_position and position is None and context.is_valid("roads"):
        if timetable.names_the_sun:
            context.findings.fault(
                where, f"{name}: sunrise and sunset need a site with a latitude and longitude"
            )
        else:
            cause = "the site has no latitude and longitude, so no day is taken for a public holiday"
            context.findings.warn(where, f"{name}: {cause}")
    try:
        find = timetable.shifts if field == "shifts" else timetable.spans
        spans = find(context.clock, period, position)
    except ValueError as error:
        context.findings.fault(where, f"{name}: {error}")
        return [period]
    return [span for span in spans if span.end > period.start and span.start < period.end]


def _written_spans(context: Context, owner: Section, field: str, name: str) -> Iterator[tuple[float, float]]:
    """In local times. An end that is left empty is that of the working day."""
    spans, day = getattr(owner, field), context.spec.day
    for index, (opens, closes) in enumerate(spans if isinstance(spans, list) else [spans]):
        context.refuse_later_day(owner, field, *([index] if isinstance(spans, list) else []), 0)
        start, end = day.start if opens is None else opens, day.end if closes is None else closes
        if end < start and None in (opens, closes) and day.start < day.end and context.is_valid("day"):
            context.findings.fault(owner.where(field), f"{name}: {describe_backward_span(start, end)}")
        yield start, end


def _words(start: float, end: float) -> str:
    return f"{format_clock(start)} to {format_clock(end)}"
