"""Warns of what is legal, but is unlikely to be meant or cannot end well."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf

from scenarios.faults.errors import Location, did_you_mean
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.events import Event, NewOrder
from scenarios.model.scenario import Depot, Span, Station, Truck
from scenarios.reading.spelling import likeness
from scenarios.resolve.context import Context
from scenarios.resolve.feasibility import AllianceCheck, WrittenOrder
from scenarios.resolve.fleet import wanted_products
from scenarios.roads.reach import Reach


def add_warnings(
    context: Context,
    reach: Reach,
    depots: Mapping[str, Depot],
    stations: Mapping[str, Station],
    trucks: Mapping[str, Truck],
    scripted: Sequence[tuple[Event, Location]],
) -> None:
    """Add to `context.findings` the warnings that need the whole scenario, once it is free of faults."""
    orders, by_alliance = _orders(context, stations, scripted), defaultdict(list)
    events, with_tanks = [event for event, _ in scripted], defaultdict(list)
    for spec in context.spec.stations:
        if context.dispatch.replenishes(station := stations[spec.id]):
            with_tanks[depots[station.depot].alliance].append((station, spec.where()))
    for order in orders:
        by_alliance[depots[order.station.depot].alliance].append(order)
    for members in by_alliance | with_tanks:
        if not trucks:  # That is said once.
            break
        allied_orders, replenished = by_alliance[members], with_tanks[members]
        fleet = [truck for truck in trucks.values() if truck.home in members]
        check = AllianceCheck(context, [depots[name] for name in members], fleet, reach, events)
        context.findings.warnings += [
            *dict.fromkeys(check.infeasible_orders(allied_orders)),
            *check.uncarried(allied_orders, replenished),
            *check.shortages(allied_orders, events, replenished),
            *check.unreplenished(replenished),
        ]
    _warn_of_similar_products(context, orders)
    _warn_of_tiny_orders(context, orders, trucks)
    _warn_of_idle_cancellations(context, orders, scripted)
    _warn_of_shifts(context, trucks)
    _warn_of_tiny_payloads(context, trucks)
    _warn_of_sites_that_draw_nothing(context, orders)


def _orders(
    context: Context, stations: Mapping[str, Station], scripted: Sequence[tuple[Event, Location]]
) -> list[WrittenOrder]:
    orders = [
        WrittenOrder(station, station.demand, station.window, spec.where(), is_new=False)
        for spec, station in zip(context.spec.stations, stations.values(), strict=True)
    ]
    orders += [
        WrittenOrder(
            stations[event.station], event.demand, Span(event.opens, event.closes), where, is_new=True
        )
        for event, where in scripted
        if isinstance(event, NewOrder) and event.at < context.day.end
    ]
    return [order for order in orders if order.demand]


def _warn_of_similar_products(context: Context, orders: Sequence[WrittenOrder]) -> None:
    places = [(name, depot.where("stock")) for depot in context.spec.depots for name in depot.stock or ()]
    places += [(name, order.where) for order in orders for name in order.demand]
    places += [(name, spec.where("tanks")) for spec in context.spec.stations for name in spec.tanks]
    first: dict[str, str] = {}
    for name, where in reversed(dict(reversed(places)).items()):
        if (other := first.setdefault(likeness(name), name)) != name:
            context.findings.warn(where, f"{name!r} and {other!r} are two products; is one meant?")


def _warn_of_tiny_orders(
    context: Context, orders: Sequence[WrittenOrder], trucks: Mapping[str, Truck]
) -> None:
    """1.500 is one and a half, also when fifteen hundred was meant."""
    smallest = min((min(truck.type.compartments) for truck in trucks.values()), default=0.0)
    for order in orders:
        for product, volume in order.demand.items():
            if volume % 1 and volume >= 1 and 100 * volume < smallest:
                cause = f"station {order.station.id} orders only {volume:g} of {product}"
                context.findings.warn(order.where, f"{cause}; is {1000 * volume:g} meant?")


def _warn_of_idle_cancellations(
    context: Context, orders: Sequence[WrittenOrder], scripted: Sequence[tuple[Event, Location]]
) -> None:
    """A misspelt product would leave the order that it was to cancel open."""
    ordered: dict[str, list[str]] = defaultdict(list)
    for order in orders:
        ordered[order.station.id] += order.demand
    for event, where in scripted:
        if isinstance(event, NewOrder):
            left = [name for name in ordered[event.station] if not event.replaces(name)]
            for name in event.cancels:
                hint = did_you_mean(name, left)
                if name not in ordered[event.station] and (hint or not event.demand):
                    context.findings.warn(where, f"station {event.station} has no {name!r} to cancel{hint}")


def _warn_of_tiny_payloads(context: Context, trucks: Mapping[str, Truck]) -> None:
    """`weight_t` beside it is in tonnes, and fuel's density is often given for a cubic metre."""
    products = wanted_products(context)
    for kind in dict.fromkeys(truck.type for truck in trucks.values()):
        if 0 < 10 * (load := kind.full_load(products)) < sum(kind.compartments):
            cause = (
                f"a truck of type {kind.name} holds {sum(kind.compartments):g}, and may carry only {load:.3g}"
            )
            where = context.spec.truck_types[kind.name].where("payload_kg")
            context.findings.warn(where, f"{cause}; are `payload_kg` and `kg_per_unit` both in kg?")


def _warn_of_sites_that_draw_nothing(context: Context, orders: Sequence[WrittenOrder]) -> None:
    ordering = {order.station.id for order in orders}
    for spec in context.spec.stations:
        if spec.critical and not spec.tanks and spec.id not in ordering:
            cause = f"{spec.label} is critical, but has no tank and no order, so it gets no fuel"
            context.findings.warn(spec.where("critical"), cause)
        room = sum(tank.capacity for tank in spec.tanks.values())
        is_replenished = context.dispatch.replenish or (spec.critical and context.dispatch.replenish_critical)
        if is_replenished and 0 < room < context.dispatch.min_drop:
            cause = f"{spec.label}: its tanks hold {room:g}, less than `min_drop`, so they are never filled"
            context.findings.warn(spec.where("tanks"), cause)
        for product, tank in spec.tanks.items():
            if tank.generator and not tank.sales_per_hour:
                cause = (
                    f"{spec.label}: its generator of {product} has no `sales_per_hour`, so it burns nothing"
                )
                context.findings.warn(spec.where("tanks", product), cause)


def _warn_of_shifts(context: Context, trucks: Mapping[str, Truck]) -> None:
    minutes = context.day.end - context.day.start
    for name, spec in context.spec.truck_types.items():
        of_type = [truck for truck in trucks.values() if truck.type.name == name]
        if idle := [truck.id for truck in of_type if truck.shifts == ()]:
            context.findings.warn(spec.where("shifts"), f"truck {idle[0]} has no shift within the period")
        for limit in ("max_shift_minutes", "max_driving_minutes"):
            if (
                minutes > MINUTES_PER_DAY
                and getattr(spec, limit) < inf
                and any(t.shifts is None for t in of_type)
            ):
                cause = (
                    f"the period is {minutes / 60:g} hours long, and a truck of type {name} works one shift"
                )
                context.findings.warn(
                    spec.where(limit), f"{cause} in all, not one each day; give it `shifts`"
                )
