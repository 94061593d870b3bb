"""The `random` section, with its places found and its references checked."""

from collections.abc import Iterator

from frozendict import frozendict

from scenarios.model.events import NewOrder
from scenarios.model.random_events import EventDistribution, PossibleEvent, RandomEvents, Sample
from scenarios.resolve.context import Context
from scenarios.resolve.events import EventResolver, event_timing
from scenarios.schema.settings import RandomBlocksSpec, RandomEventSpec, RandomOrdersSpec


def resolve_random_events(resolver: EventResolver) -> RandomEvents:
    """Return the `random` section with its defaults filled in. With no section, nothing is sampled."""
    context = resolver.context
    spec = context.spec.random
    if spec is None:
        return RandomEvents()
    parts = (_distribution(context, part) for part in (spec.blocks, spec.orders, spec.breakdowns))
    blocks, orders, breakdowns = parts
    history = tuple(_samples(resolver))
    return RandomEvents(
        blocks, orders, breakdowns, spec.travel_noise, tuple(_possible_events(resolver, spec.events)),
        history, context.orders.event_ids if history else (),
    )  # fmt: skip


def _distribution(context: Context, spec: RandomOrdersSpec | RandomEventSpec | None) -> EventDistribution:
    if spec is None:
        return EventDistribution()
    first, last = spec.between
    between = context.minute(first, context.day.start), context.minute(last, context.day.end)
    is_past_the_end = isinstance(spec, RandomEventSpec) and context.refuse_later_day(spec, "between", 0)
    if between[1] < between[0] and context.is_valid("day") and not is_past_the_end:
        context.findings.fault(
            spec.where("between"), f"random: `between` {context.describe_backward(*between)}"
        )
    delays = spec.report_minutes if isinstance(spec, RandomBlocksSpec | RandomEventSpec) else (0.0, 0.0)
    count = spec.count if isinstance(spec, RandomOrdersSpec) else 1
    return EventDistribution(count, between, spec.minutes, delays)


def _possible_events(resolver: EventResolver, specs: list[RandomEventSpec]) -> Iterator[PossibleEvent]:
    context = resolver.context
    named = [(spec.id or f"random-event-{number}", spec) for number, spec in enumerate(specs, start=1)]
    ids = [(event.id, event.where("id")) for event in context.spec.events if event.id]
    context.refuse_repeats("event", [*dict(ids).items(), *((name, spec.where("id")) for name, spec in named)])
    for name, spec in named:
        with context.findings.collecting():
            times = _distribution(context, spec)
            at = times.between[0]
            timing = {"id": name, "at": at, "reported": at, "end_known": spec.end_known, "note": spec.note}
            for part, event in enumerate(resolver.happening(spec, timing)):
                yield PossibleEvent(event, spec.chance, times, goes_with_last=part > 0)


def _samples(resolver: EventResolver) -> Iterator[Sample]:
    context = resolver.context
    orders: dict[str, list[NewOrder]] = {}
    sites: dict[str, dict[str, str]] = {}
    for row, spec in context.past_orders:
        assert spec.order
        of_sample, name = orders.setdefault(row.sample, []), spec.order.station
        with context.findings.collecting():
            timing = event_timing(context, f"orders-{len(of_sample) + 1}", spec)
            of_sample.append(resolver.new_order(spec.order, timing))
        if row.site:
            sites.setdefault(row.sample, {})[name] = row.site
    for sample, of_sample in orders.items():
        yield Sample(sample, tuple(of_sample), frozendict(sites.get(sample, {})))
