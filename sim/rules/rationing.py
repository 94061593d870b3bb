"""Which orders may be served in part, because stock is short."""

from scenarios.model.scenario import TOLERANCE
from sim.model.trips import visits_by_station
from sim.model.volumes import limited_stocks, subtract, total
from sim.rules.cargo import aboard
from sim.rules.snapshot import Snapshot


def rationed_stations(snapshot: Snapshot) -> set[str]:
    """The stations whose depots within reach lack fuel for their orders, or that the plan leaves short."""
    scenario, planned, rationed = snapshot.scenario, visits_by_station(snapshot.plan), set()
    by_sources: dict[tuple[str, ...], list[str]] = {}
    for name, order in snapshot.orders.items():
        station = scenario.stations[name]
        allies = [scenario.depots[ally] for ally in scenario.depots[station.depot].alliance]
        if all(snapshot.stock[ally.id] is None for ally in allies):
            continue
        roads = [own.best_case for own in snapshot.all_roads(snapshot.trucks_for(station))]
        sources = tuple(
            ally.id for ally in allies if any(own.reaches(ally.node, station.node) for own in roads)
        )
        by_sources.setdefault(sources, []).append(name)
        ordered = sum(order.volumes.values())
        if name in planned and ordered > sum(visit.volume for _, visit in planned[name]) + TOLERANCE:
            rationed.add(name)
    for depots, stations in by_sources.items():
        if stocks := limited_stocks(snapshot.stock_by(depot, snapshot.horizon) for depot in depots):
            cargoes = [aboard(snapshot.trucks[truck.id].cargo) for truck in snapshot.allied_trucks(depots[0])]
            wanted = {name: snapshot.orders[name].volumes for name in stations}
            lacking = subtract(total(wanted.values()), total([*stocks, *cargoes]))
            rationed |= {name for name, volumes in wanted.items() if not lacking.keys().isdisjoint(volumes)}
    return rationed
