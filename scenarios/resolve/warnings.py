"""Warns of what is legal, but is unlikely to be meant or cannot end well."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf

from scenarios.clock import MINUTES_PER_DAY
from scenarios.events import Event, NewOrder
from scenarios.model import Depot, Span, Station, Truck
from scenarios.reading.products import likeness
from scenarios.resolve.context import Context
from scenarios.resolve.feasibility import AllianceCheck, WrittenOrder
from scenarios.roads.reach import Reach


def add_warnings(
    context: Context,
    reach: Reach,
    depots: Mapping[str, Depot],
    stations: Mapping[str, Station],
    trucks: Mapping[str, Truck],
    events: Sequence[Event],
) -> None:
    """Add to `context.findings` the warnings that need the whole scenario, once it is free of faults."""
    orders, by_alliance = _orders(context, stations, events), defaultdict(list)
    for order in orders:
        by_alliance[depots[order.station.depot].alliance].append(order)
    for members, own in by_alliance.items() if trucks else ():  # That there are none is said once.
        fleet = [truck for truck in trucks.values() if truck.home in members]
        check = AllianceCheck(context, [depots[name] for name in members], fleet, reach)
        context.findings.warnings += [*check.infeasible_orders(own), *check.shortages(own, events)]
    _warn_of_similar_products(context, orders)
    _warn_of_tiny_orders(context, orders, trucks)
    if context.day.end - context.day.start > MINUTES_PER_DAY:
        _warn_of_daily_limits(context, depots)


def _orders(context: Context, stations: Mapping[str, Station], events: Sequence[Event]) -> list[WrittenOrder]:
    orders = [
        WrittenOrder(station, station.demand, station.window, spec.where(), is_new=False)
        for spec, station in zip(context.spec.stations, stations.values(), strict=True)
    ]
    orders += [
        WrittenOrder(
            stations[event.station], event.demand, Span(event.opens, event.closes), spec.where(), is_new=True
        )
        for spec, event in zip(context.spec.events, events, strict=False)  # The feeds' closures come last.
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


def _warn_of_daily_limits(context: Context, depots: Mapping[str, Depot]) -> None:
    period = f"the period is {(context.day.end - context.day.start) / 60:g} hours long"
    for spec in context.spec.depots:
        if depots[spec.id].hours != context.day:
            cause = f"{period}, and the hours of depot {spec.id} hold once, not each day"
            context.findings.warn(spec.where("hours"), f"{cause}; use outages for the nights")
    for name, truck_type in context.spec.truck_types.items():
        if truck_type.max_shift_minutes < inf:
            cause = f"{period}, and a truck of type {name} works one shift in all, not one each day"
            context.findings.warn(truck_type.where("max_shift_minutes"), cause)
