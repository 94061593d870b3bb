"""The `random` section, with its defaults filled in."""

from scenarios.model.random_events import EventDistribution, RandomEvents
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
    between = context.minute(first, context.day.start), context.minute(last, context.day.end)
    if between[1] < between[0] and context.is_valid("day"):
        context.findings.fault(
            spec.where("between"), f"random: `between` {context.describe_backward(*between)}"
        )
    delays = spec.report_minutes if isinstance(spec, RandomBlocksSpec) else (0.0, 0.0)
    return EventDistribution(spec.count, between, spec.minutes, delays)
