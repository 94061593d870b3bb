"""An event with `repeat: daily`, written out as one event for each day."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, inf

from scenarios.clock import MINUTES_PER_DAY
from scenarios.events import Event, NewOrder, Restock
from scenarios.resolve.context import Context
from scenarios.schema.events import EventSpec


def daily_repeats(context: Context, event: Event, spec: EventSpec) -> Iterator[Event]:
    """Yield the repeats that reach into the period, each known from its start and with its end.

    Their ids end in the day on which they begin, as in `block-1 day 2`. Day 0 is the night before the first.
    """
    period = context.day
    if spec.reported is not None:
        cause = f"{event.id} is routine and so known from the start; `reported` is not used"
        context.findings.warn(spec.where("reported"), cause)
    # An order that is not served by the next one's time lapses, and so shows as unserved.
    until = event.at + MINUTES_PER_DAY if isinstance(event, NewOrder) and event.until == inf else event.until
    overnight = event.at < MINUTES_PER_DAY and spec.until is not None
    for day in range(-1 if overnight else 0, ceil((period.end - event.at) / MINUTES_PER_DAY)):
        later = day * MINUTES_PER_DAY
        at, ends = event.at + later, until + later
        if at < period.start if isinstance(event, Restock) else ends <= period.start:
            continue
        repeat = replace(
            event,
            id=f"{event.id} day {int(at // MINUTES_PER_DAY) + 1}",
            at=max(at, period.start),
            until=inf if spec.until is None and ends >= period.end else ends,
            reported=period.start,
            end_known=True,
        )
        if isinstance(repeat, NewOrder) and spec.order:
            opens, closes = spec.order.window
            opens = repeat.at if opens is None else opens + later
            closes = max(opens, min(ends, period.end)) if closes is None else closes + later
            repeat = replace(repeat, opens=opens, closes=closes)
        yield repeat
