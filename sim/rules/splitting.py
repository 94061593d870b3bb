"""The visits that the open orders call for: one each, or several for an order that no truck can carry."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from math import inf

from optimizer.loading import Amounts
from optimizer.splitting import split
from scenarios.events import Volumes
from scenarios.model import Station
from sim.model.trips import Plan, Trip, Visit, total_volumes, visits_by_station
from sim.model.volumes import limited_stocks, stock_after, subtract, total
from sim.rules.cargo import is_oversize
from sim.rules.direct_trip import direct_trips
from sim.rules.snapshot import Snapshot


def split_order(
    order: Volumes, trip_costs: Mapping[Amounts, float], stocks: Sequence[Volumes] | None = None
) -> list[Volumes]:
    """The fewest loads that make up the order, largest first.

    `trip_costs` has the cost of a trip for each set of compartments that may come. `stocks` are those of the
    depots that may supply it, or None if one is unlimited.
    """
    held = None if stocks is None else [tuple(stock.get(name, 0.0) for name in order) for stock in stocks]
    loads = split(tuple(order.values()), trip_costs, held) if order else []
    return [
        {product: volume for product, volume in zip(order, load, strict=True) if volume > 0} for load in loads
    ]


def wanted_visits(snapshot: Snapshot) -> list[Visit]:
    """One visit for each open order, or for each piece of one that no allied truck can carry."""
    planned, visits = visits_by_station(snapshot.plan), []
    for name, order in snapshot.orders.items():
        station = snapshot.scenario.stations[name]
        oversize = is_oversize(snapshot.allied_trucks(station.depot), order.volumes)
        parts = _pieces(snapshot, station, planned.get(name, [])) if oversize else [order.volumes]
        visits += [Visit(name, volumes) for volumes in parts]
    return visits


def _pieces(snapshot: Snapshot, station: Station, planned: list[tuple[Trip, Visit]]) -> list[Volumes]:
    """Pieces for the trucks and depots that can serve the station now."""
    order = snapshot.orders[station.id].volumes
    # No piece has a size yet, so a truck counts if it could bring anything at all.
    trips = list(direct_trips(snapshot, station, snapshot.allied_trucks(station.depot), 0.0))
    trips = [trip for trip in trips if trip.obstacle is None] or trips
    costs: dict[Amounts, float] = {}
    for trip in trips:
        costs[trip.truck.type.compartments] = min(trip.cost, costs.get(trip.truck.type.compartments, inf))
    stock = {trip.depot.id: snapshot.stock[trip.depot.id] for trip in trips}
    fewest = split_order(order, costs, limited_stocks(stock.values()))
    # Pieces may be aboard already, so the plan's own stay if they are as few.
    able = {trip.truck.id for trip in trips}
    kept = [
        (trip.depot, visit.volumes) for trip, visit in planned if trip.depot is None or trip.truck in able
    ]
    if not kept:
        return fewest
    for depot, volumes in kept:
        if depot in stock:
            stock[depot] = stock_after(stock[depot], volumes)
    own = [volumes for _, volumes in kept]
    own += split_order(subtract(order, total(own)), costs, limited_stocks(stock.values()))
    return own if len(own) <= len(fewest) or not costs else fewest


def merge_visits(plan: Plan, with_tanks: Container[str]) -> Plan:
    """Make one visit of those that a trip pays to one station in a row, as short pieces of an order may.

    At the stations `with_tanks` the pieces stay apart, since together they might not fit.
    """
    return tuple(replace(trip, visits=tuple(_merged(trip.visits, with_tanks))) for trip in plan)


def _merged(visits: Iterable[Visit], with_tanks: Container[str]) -> Iterable[Visit]:
    for station, run in groupby(visits, lambda visit: visit.station):
        parts = list(run)
        yield from parts if station in with_tanks else [Visit(station, total_volumes(parts))]
