"""Cut an order that no truck can carry into loads, for a written plan or a search that chooses no volumes."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf

from optimizer.loading import Amounts
from optimizer.splitting import split
from scenarios.model.events import Volumes
from scenarios.model.scenario import Station, Truck
from sim.model.orders import order_of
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


def cut_order(snapshot: Snapshot, visit: Visit) -> list[Volumes]:
    """The order of `visit` whole or, if no truck that its station admits can carry it, in pieces."""
    station = snapshot.scenario.stations[visit.station]
    if not is_oversize(_may_come(snapshot, station), visit.volumes):
        return [visit.volumes]
    planned = visits_by_station(snapshot.plan).get(station.id, [])
    if visit.order:  # as if it were the open one already
        event = snapshot.announced[visit.order]
        snapshot = replace(snapshot, orders={station.id: order_of(event, event.at)})
    return _pieces(
        snapshot, station, [(trip, other) for trip, other in planned if other.order == visit.order]
    )


def _may_come(snapshot: Snapshot, station: Station) -> list[Truck]:
    """The trucks that the station admits, less those that limits on the roads keep from it."""
    trucks, depots = snapshot.trucks_for(station), snapshot.scenario.depots

    def is_kept_away(truck: Truck) -> bool:
        roads, home = snapshot.roads_of(truck).open_roads, depots[truck.home].node
        return (
            bool(roads.use.barred)
            and roads.minutes(home, station.node) + roads.minutes(station.node, home) == inf
        )

    return [truck for truck in trucks if not is_kept_away(truck)] or trucks


def _pieces(snapshot: Snapshot, station: Station, planned: list[tuple[Trip, Visit]]) -> list[Volumes]:
    """Pieces for the trucks and depots that can serve the station now."""
    order = snapshot.orders[station.id].volumes
    # No piece has a size yet, so a truck counts if it could bring anything at all.
    trips = list(direct_trips(snapshot, station, snapshot.trucks_for(station), 0.0))
    trips = [trip for trip in trips if trip.is_possible] or trips
    costs: dict[Amounts, float] = {}
    for trip in trips:
        costs[trip.truck.type.compartments] = min(trip.cost, costs.get(trip.truck.type.compartments, inf))
    stock = {trip.depot.id: snapshot.stock_by(trip.depot.id, snapshot.horizon) for trip in trips}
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
    kept_volumes = [volumes for _, volumes in kept]
    kept_volumes += split_order(subtract(order, total(kept_volumes)), costs, limited_stocks(stock.values()))
    return kept_volumes if len(kept_volumes) <= len(fewest) or not costs else fewest


def merge_visits(plan: Plan, with_tanks: Container[str]) -> Plan:
    """Make one visit, the first, of those that a trip pays for one order, as when the search joins trips.

    At the stations `with_tanks` the pieces stay apart, since together they might not fit.
    """
    return tuple(replace(trip, visits=tuple(_merged(trip.visits, with_tanks))) for trip in plan)


def _merged(visits: Iterable[Visit], with_tanks: Container[str]) -> Iterable[Visit]:
    merged: dict[object, Visit] = {}
    for index, visit in enumerate(visits):
        key = index if visit.station in with_tanks else (visit.station, visit.order)
        merged[key] = replace(visit, volumes=total_volumes([merged[key], visit])) if key in merged else visit
    return merged.values()
