"""The `random` section, with its defaults filled in."""

from scenarios.clock import ends_too_soon
from scenarios.random_events import EventDistribution, RandomEvents
from scenarios.resolve.context import Context
from scenarios.schema.settings import RandomBlocksSpec, RandomOrdersSpec


def resolve_random_events(context: Context) -> RandomEvents:
    spec = context.spec.random
    if spec is None:
        return RandomEvents()
    parts = (_draws(context, part) for part in (spec.blocks, spec.orders, spec.breakdowns))
    blocks, orders, breakdowns = parts
    return RandomEvents(blocks, orders, breakdowns, spec.travel_noise)


def _draws(context: Context, spec: RandomOrdersSpec | None) -> EventDistribution:
    if spec is None:
        return EventDistribution()
    first, last = spec.between
    between = context.day.start if first is None else first, context.day.end if last is None else last
    if between[1] < between[0] and context.sound("day"):
        context.findings.fault(spec.where("between"), f"random: `between` {ends_too_soon(*between)}")
    delays = spec.report_minutes if isinstance(spec, RandomBlocksSpec) else (0.0, 0.0)
    return EventDistribution(spec.count, between, spec.minutes, delays)
