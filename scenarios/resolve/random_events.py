"""The `random` section, with its defaults filled in."""

from scenarios.clock import describe_backward_span
from scenarios.random_events import EventDistribution, RandomEvents
from scenarios.resolve.context import Context
from scenarios.schema.settings import RandomBlocksSpec, RandomOrdersSpec


def resolve_random_events(context: Context) -> RandomEvents:
    """Return the `random` section with its defaults filled in. With no section, nothing is sampled."""
    spec = context.spec.random
    if spec is None:
        return RandomEvents()
    parts = (_distribution(context, part) for part in (spec.blocks, spec.orders, spec.breakdowns))
    blocks, orders, breakdowns = parts
    return RandomEvents(blocks, orders, breakdowns, spec.travel_noise)


def _distribution(context: Context, spec: RandomOrdersSpec | None) -> EventDistribution:
    if spec is None:
        return EventDistribution()
    first, last = spec.between
    between = context.day.start if first is None else first, context.day.end if last is None else last
    if between[1] < between[0] and context.is_valid("day"):
        context.findings.fault(spec.where("between"), f"random: `between` {describe_backward_span(*between)}")
    delays = spec.report_minutes if isinstance(spec, RandomBlocksSpec) else (0.0, 0.0)
    return EventDistribution(spec.count, between, spec.minutes, delays)
