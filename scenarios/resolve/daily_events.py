"""An event with `repeat: daily`, written out as one event for each day."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, inf

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.events import Event, NewOrder, Restock
from scenarios.resolve.context import Context
from scenarios.schema.events import EventSpec


def daily_repeats(context: Context, event: Event, spec: EventSpec) -> Iterator[Event]:
    """Yield the repeats that reach into the period, each known from its start and with its end.

    Their ids end in the day on which they begin, as in `block-1 day 2`. Day 0 is the night before the first.
    """
    period, clock = context.day, context.clock
    if spec.reported is not None:
        cause = f"{event.id} is routine and so known from the start; `reported` is not used"
        context.findings.warn(spec.where("reported"), cause)
    # An order that is not served by the next one's time lapses, and so shows as unserved.
    lapses = spec.at + MINUTES_PER_DAY if isinstance(event, NewOrder) else inf
    until = lapses if spec.until is None else spec.until
    overnight = spec.at < MINUTES_PER_DAY and spec.until is not None
    for day in range(-1 if overnight else 0, ceil((clock.local(period.end) - spec.at) / MINUTES_PER_DAY)):
        later = day * MINUTES_PER_DAY
        at, ends = clock.elapsed(spec.at + later), clock.elapsed(until + later)
        if at < period.start if isinstance(event, Restock) else ends <= max(at, period.start):
            continue
        repeat = replace(
            event,
            id=f"{event.id} day {clock.day_number(at)}",
            at=max(at, period.start),
            until=inf if spec.until is None and ends >= period.end else ends,
            reported=period.start,
            end_known=True,
        )
        if isinstance(repeat, NewOrder) and spec.order:
            first, last = (None if time is None else time + later for time in spec.order.window)
            opens = context.minute(first, repeat.at)
            repeat = replace(
                repeat, opens=opens, closes=context.minute(last, max(opens, min(ends, period.end)))
            )
        yield repeat
