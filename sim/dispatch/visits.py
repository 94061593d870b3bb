"""The visits that the open orders call for."""

from functools import lru_cache

from optimizer.loading import Amounts, split
from scenarios.model import Scenario, Truck, Volumes
from sim.dispatch.cargo import aboard
from sim.dispatch.snapshot import Snapshot
from sim.dispatch.trips import SLACK, Visit, less, total, visits_by_station


def allied_trucks(scenario: Scenario, depot: str) -> list[Truck]:
    return [truck for truck in scenario.trucks.values() if truck.home in scenario.depots[depot].alliance]


def compartment_sets(scenario: Scenario, depot: str) -> tuple[Amounts, ...]:
    return tuple(sorted({truck.type.compartments for truck in allied_trucks(scenario, depot)}))


def pieces(volumes: Volumes, trucks: tuple[Amounts, ...]) -> list[Volumes]:
    """The fewest loads that make up an order."""
    loads = _split(tuple(volumes.values()), trucks) if volumes else []
    return [
        {product: volume for product, volume in zip(volumes, load, strict=True) if volume > 0}
        for load in loads
    ]


_split = lru_cache(4096)(split)


def wanted_visits(snapshot: Snapshot) -> list[Visit]:
    """One visit for each order, or for each piece of one that no allied truck can carry."""
    scenario, planned, visits = snapshot.scenario, visits_by_station(snapshot.plan), []
    fleets = {depot: compartment_sets(scenario, depot) for depot in scenario.depots}
    for station, order in snapshot.orders.items():
        trucks = fleets[scenario.stations[station].depot]
        fewest = pieces(order, trucks)
        if len(fewest) > 1:
            # Pieces may be aboard already, so the plan's own stay if they are as few.
            kept = [visit.volumes for _, visit in planned.get(station, [])]
            kept += pieces(less(order, total(kept)), trucks)
            fewest = kept if len(kept) <= len(fewest) else fewest
        visits += [Visit(station, volumes) for volumes in fewest]
    return visits


def rationed_stations(snapshot: Snapshot) -> set[str]:
    """Those whose alliance lacks the fuel for all its orders, or that the plan already leaves short."""
    scenario, rationed = snapshot.scenario, set()
    for alliance in dict.fromkeys(depot.alliance for depot in scenario.depots.values()):
        stocks = [stock for depot in alliance if (stock := snapshot.stock[depot]) is not None]
        if len(stocks) == len(alliance):
            orders = {
                key: order
                for key, order in snapshot.orders.items()
                if scenario.stations[key].depot in alliance
            }
            cargoes = [
                aboard(snapshot.trucks[truck.id].cargo) for truck in allied_trucks(scenario, alliance[0])
            ]
            lacking = less(total(orders.values()), total([*stocks, *cargoes]))
            rationed |= {station for station, order in orders.items() if not lacking.keys().isdisjoint(order)}
    for station, planned in visits_by_station(snapshot.plan).items():
        owner = scenario.depots[scenario.stations[station].depot]
        short = sum(snapshot.orders[station].values()) > sum(visit.volume for _, visit in planned) + SLACK
        if short and any(snapshot.stock[depot] is not None for depot in owner.alliance):
            rationed.add(station)
    return rationed
