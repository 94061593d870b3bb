"""Where trucks are at the period's start, with their cargo and what their drivers have used."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf

from frozendict import frozendict

from scenarios.faults.errors import did_you_mean
from scenarios.model.clock import MINUTES_PER_DAY, format_clock
from scenarios.model.scenario import TOLERANCE, Depot, RoadGraph, Span, Truck, TruckStart
from scenarios.resolve.context import Context
from scenarios.resolve.fleet import wanted_products
from scenarios.resolve.network import Network
from scenarios.roads.graph import edges_along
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
            home, ally = depots[truck.home], _ally(context, truck, spec.start, depots)
            node = network.nodes.get(site.label) if network and (site := spec.whereabouts) else None
            if ally:
                node = ally.node
            elif spec.start.under_way:
                node = node or home.node
            elif node == home.node:
                node = None
            start = replace(_start(context, truck, spec.start, node), depot=ally.id if ally else None)
            if network:
                _check_way(context, truck, spec.start, node, network.graph)
            shifts = truck.shifts
            if spec.start.shift_over and shifts is not None and start.since is not None:
                shifts = Span(start.since, context.day.start), *shifts
            found[truck.id] = replace(truck, shifts=shifts, start=start)
    return found


def _ally(context: Context, truck: Truck, spec: StartSpec, depots: Mapping[str, Depot]) -> Depot | None:
    """The depot at which it stands, unless that is its own."""
    name, where = spec.depot, spec.where("depot")
    if name is None or name == truck.home or not context.exists("depot", name, depots, where):
        return None
    if name not in depots[truck.home].alliance:
        context.findings.fault(where, f"{truck.id} cannot stand at {name}, which is outside its alliance")
    return depots[name]


def _check_way(context: Context, truck: Truck, spec: StartSpec, node: str | None, graph: RoadGraph) -> None:
    if spec.came_by and len(edges_along(graph, [*spec.came_by, node or ""])) < len(spec.came_by):
        cause = f"{truck.id}: `came_by` is no way to where the truck is, so it is not used"
        context.findings.warn(spec.where("came_by"), cause)


def _start(context: Context, truck: Truck, spec: StartSpec, node: str | None) -> TruckStart:
    listed = spec.cargo if isinstance(spec.cargo, list) else []
    compartments = tuple(next((item for item in (held or {}).items() if item[1]), None) for held in listed)
    cargo: dict[str, float] = defaultdict(float)
    for product, volume in spec.cargo.items() if isinstance(spec.cargo, dict) else filter(None, compartments):
        cargo[product] += volume
    rule = truck.type.break_rule
    # With no word of the last break, the driver is taken to have had none.
    since_break = spec.driven_minutes if spec.since_break_minutes is None else spec.since_break_minutes
    acts_at = max(context.day.start, context.minute(spec.free_at, -inf))
    is_on_trip = node is not None and spec.depot is None

    def begun(field: str) -> float | None:
        time = getattr(spec, field)
        if time is not None and context.clock.elapsed(time) > acts_at:
            cause = f"{truck.id}: `{field}` is after {context.clock.text(acts_at)}, when the truck starts"
            context.findings.fault(spec.where(field), cause)
        return None if time is None else context.clock.elapsed(time)

    start = TruckStart(
        node=node,
        cargo=frozendict({product: volume for product, volume in cargo.items() if volume}),
        compartments=compartments,
        since=_since(context, truck, spec, acts_at, is_working=bool(node or spec.driven_minutes)),
        driven_minutes=spec.driven_minutes,
        since_break_minutes=min(since_break, rule.after_minutes) if rule else 0.0,
        where=spec.where("cargo"),
        free_at=acts_at if acts_at > context.day.start else None,
        resting_since=begun("resting_since"),
        queued_since=None if is_on_trip else begun("queued_since"),
        trapped_since=begun("trapped_since") if is_on_trip else None,
        came_by=tuple(spec.came_by) if is_on_trip else (),
        may_turn=spec.may_turn,
    )
    for cause in _cargo_faults(context, truck, start):
        context.findings.fault(start.where, f"{truck.id}: {cause}")
    return start


def _since(
    context: Context, truck: Truck, spec: StartSpec, acts_at: float, *, is_working: bool
) -> float | None:
    """A time of day after the start is one of the evening before. The driving counts up to `acts_at`."""
    now = context.day.start
    if spec.since is None:
        return min(now, acts_at - spec.driven_minutes) if is_working else None
    since = context.clock.elapsed(spec.since)
    if since > now:
        since = context.clock.elapsed(spec.since - MINUTES_PER_DAY)
        if not 0 <= now - since <= _LONGEST_SHIFT_MINUTES:
            cause = (
                f"its shift began at {format_clock(spec.since)}, after the start at {context.clock.text(now)}"
            )
            context.findings.fault(spec.where("since"), f"{truck.id}: {cause}; see `day.start`")
            return now
    if spec.driven_minutes > (so_far := acts_at - since) + TOLERANCE:
        cause = f"it cannot have driven {spec.driven_minutes:g} minutes in a shift of {so_far:g} so far"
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
