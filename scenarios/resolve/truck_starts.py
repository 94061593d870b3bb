"""Where trucks are at the period's start, with their cargo and what their drivers have used."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf

from frozendict import frozendict

from scenarios.faults.errors import did_you_mean
from scenarios.model.clock import MINUTES_PER_DAY, format_clock
from scenarios.model.scenario import TOLERANCE, Depot, Truck, TruckStart
from scenarios.resolve.context import Context
from scenarios.resolve.fleet import wanted_products
from scenarios.resolve.network import Network
from scenarios.schema.sites import StartSpec

_LONGEST_SHIFT_MINUTES = 16 * 60  # A `since` that would be longer ago, on the day before, is a slip.


def with_starts(
    context: Context, trucks: Mapping[str, Truck], depots: Mapping[str, Depot], network: Network | None
) -> dict[str, Truck]:
    """Return the trucks, each with its `start` if it has one. Faults go to `context.findings`."""
    found = dict(trucks)
    fleets = (depot.trucks for depot in context.spec.depots if isinstance(depot.trucks, list))
    for spec in (spec for fleet in fleets for spec in fleet):
        if spec.start and (truck := trucks.get(spec.id)):
            node = network.nodes.get(site.label) if network and (site := spec.whereabouts) else None
            away = None if node == depots[truck.home].node else node
            found[truck.id] = replace(truck, start=_start(context, truck, spec.start, away))
    return found


def _start(context: Context, truck: Truck, spec: StartSpec, node: str | None) -> TruckStart:
    listed = spec.cargo if isinstance(spec.cargo, list) else []
    compartments = tuple(next((item for item in (held or {}).items() if item[1]), None) for held in listed)
    cargo: dict[str, float] = defaultdict(float)
    for product, volume in spec.cargo.items() if isinstance(spec.cargo, dict) else filter(None, compartments):
        cargo[product] += volume
    rule = truck.type.break_rule
    # With no word of the last break, the driver is taken to have had none.
    since_break = spec.driven_minutes if spec.since_break_minutes is None else spec.since_break_minutes
    start = TruckStart(
        node=node,
        cargo=frozendict({product: volume for product, volume in cargo.items() if volume}),
        compartments=compartments,
        since=_since(context, truck, spec, is_working=bool(node or spec.driven_minutes)),
        driven_minutes=spec.driven_minutes,
        since_break_minutes=min(since_break, rule.after_minutes) if rule else 0.0,
        where=spec.where("cargo"),
        free_at=free_at if (free_at := context.minute(spec.free_at, -inf)) > context.day.start else None,
    )
    for cause in _cargo_faults(context, truck, start):
        context.findings.fault(start.where, f"{truck.id}: {cause}")
    return start


def _since(context: Context, truck: Truck, spec: StartSpec, *, is_working: bool) -> float | None:
    """A time of day after the start is one of the evening before."""
    now = context.day.start
    if spec.since is None:
        return now - spec.driven_minutes if is_working else None
    since = context.clock.elapsed(spec.since)
    if since > now:
        since = context.clock.elapsed(spec.since - MINUTES_PER_DAY)
        if not 0 <= now - since <= _LONGEST_SHIFT_MINUTES:
            cause = (
                f"its shift began at {format_clock(spec.since)}, after the start at {context.clock.text(now)}"
            )
            context.findings.fault(spec.where("since"), f"{truck.id}: {cause}; see `day.start`")
            return now
    if spec.driven_minutes > now - since + TOLERANCE:
        cause = f"it cannot have driven {spec.driven_minutes:g} minutes in a shift of {now - since:g} so far"
        context.findings.fault(spec.where("driven_minutes"), f"{truck.id}: {cause}")
    return since


def _cargo_faults(context: Context, truck: Truck, start: TruckStart) -> Iterator[str]:
    """Whether a cargo by product fits is a rule of the simulation, and is checked with it."""
    sizes, wanted = truck.type.compartments, wanted_products(context)
    if start.compartments and len(start.compartments) != len(sizes):
        yield f"its cargo needs an entry for each of {len(sizes)} compartments, with null for an empty one"
    for number, (size, held) in enumerate(zip(sizes, start.compartments, strict=False), start=1):
        if held and held[1] > size + TOLERANCE:
            yield f"compartment {number} holds {size:g}, and not {held[1]:g}"
    for product in start.cargo:
        if product not in wanted and (
            hint := did_you_mean(product, (name for name in wanted if name not in start.cargo))
        ):
            context.findings.warn(start.where, f"{truck.id}: no site orders or sells {product!r}{hint}")
        if truck.type.payload_kg < inf and not truck.type.payload_share(product):
            yield f"no weight is given for {product!r}, which its `payload_kg` needs"
