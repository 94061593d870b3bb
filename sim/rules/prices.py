"""What shortage counts for against cost. Prices come from the scenario, so they follow its units."""

from collections.abc import Iterable, Mapping
from math import ceil, inf
from statistics import fmean
from typing import NamedTuple

from optimizer.problem import Prices
from optimizer.tuning import LOW_SHARE
from scenarios.model.scenario import Scenario, Station, TruckType
from sim.roads.open_roads import OpenRoads
from sim.roads.travel_times import TravelTimes
from sim.rules.costs import trip_cost

_TIMES_THE_DELIVERY = (
    100  # a lost sale against the cost of bringing it, which is near the retail price of fuel
)
_TIMES_THE_DEAREST = 3  # and at least so many times that at the dearest station, so that none is given up
_TRIPS_FOR_A_LOAD = 10  # an ordered load that never comes, against the trip that would have brought it


class Tariff(NamedTuple):
    """A scenario's `prices`. Where trucks cost nothing, a minute of driving counts as `driving_minute`."""

    prices: Prices
    driving_minute: float = 0.0
    unit_cost: float = 0.0  # of bringing one unit to an average station

    def trip_cost(self, truck_type: TruckType, minutes: float, km: float) -> float:
        """What a trip with that much driving counts for, if it bears the truck's fixed cost."""
        return trip_cost(truck_type, minutes, km, begins_shift=True) + self.driving_minute * minutes


class _RoundTrip(NamedTuple):
    station: Station
    minutes: float
    cost: float
    load: float


def tariff(scenario: Scenario, open_roads: OpenRoads) -> Tariff:
    """The prices for this scenario, from round trips of its largest trucks on open roads."""
    stations, trips = scenario.stations.values(), list(_round_trips(scenario, open_roads))
    has_tanks, is_free = any(station.tanks for station in stations), not any(trip.cost for trip in trips)
    if is_free:
        trips = [trip._replace(cost=max(1.0, trip.minutes)) for trip in trips]
    if not trips:
        return Tariff(Prices(1.0, 1.0))
    minute = sum(trip.cost for trip in trips) / sum(max(1.0, trip.minutes) for trip in trips)
    if not has_tanks:
        return Tariff(Prices(cost_of_a_minute=minute))
    unit_cost = fmean(trip.cost / trip.load for trip in trips)
    usual = max(
        _TIMES_THE_DELIVERY * unit_cost,
        *(_TIMES_THE_DEAREST * trip.cost / min(trip.load, room_of(trip.station)) for trip in trips),
    )
    lost_sale = scenario.penalties.lost_sale or usual
    # A critical minute outweighs a truckload of the weightiest sales, which no truck could save in that time.
    weightiest = max(station.priority for station in stations) * max(trip.load for trip in trips)
    least = min((station.priority for station in stations if station.critical), default=1.0)
    returned = LOW_SHARE * usual if any(map(scenario.dispatch.replenishes, stations)) else 0.0
    return Tariff(
        Prices(lost_sale, max(usual, lost_sale) * weightiest / least, returned, minute, minute),
        float(is_free),
        unit_cost,
    )


def price_of_unserved(scenario: Scenario, open_roads: OpenRoads, unserved: Mapping[str, float]) -> float:
    """What these volumes, by station, count for where one number must stand for the ranking of plans."""
    price = 0.0
    for trip in _round_trips(scenario, open_roads):
        loads = ceil(unserved.get(trip.station.id, 0.0) / trip.load)
        price += _TRIPS_FOR_A_LOAD * loads * trip.station.priority * (trip.cost or max(1.0, trip.minutes))
    return price


def room_of(station: Station) -> float:
    """What all its tanks hold; infinite if it has none."""
    return sum(tank.capacity for tank in station.tanks.values()) or inf


def _round_trips(scenario: Scenario, open_roads: OpenRoads) -> Iterable[_RoundTrip]:
    """For each station that has a way, that of the largest truck that can go, from the nearest depot."""
    fleets: dict[tuple[str, ...], dict[TruckType, None]] = {}
    # Where only some trucks cost nothing, the others say what fuel costs to bring.
    paid = [truck for truck in scenario.trucks.values() if trip_cost(truck.type, 1, 1, begins_shift=True)]
    for truck in sorted(paid or scenario.trucks.values(), key=lambda truck: -sum(truck.type.compartments)):
        fleets.setdefault(scenario.depots[truck.home].alliance, {})[truck.type] = None
    roads = {
        kind.size: TravelTimes(open_roads.for_size(kind.size)) for fleet in fleets.values() for kind in fleet
    }
    for station in scenario.stations.values():
        alliance = scenario.depots[station.depot].alliance
        for kind in filter(station.admits, fleets.get(alliance, ())):
            travel, products = roads[kind.size], [*station.tanks, *station.demand] or kind.products or [""]
            depot = min(
                (scenario.depots[key].node for key in alliance),
                key=lambda node: travel.minutes(node, station.node),
            )
            minutes = travel.minutes(depot, station.node) + travel.minutes(station.node, depot)
            if minutes < inf and (load := kind.full_load(products)):
                km = 2 * travel.km(depot, station.node) if kind.cost_per_km else 0.0
                yield _RoundTrip(station, minutes, trip_cost(kind, minutes, km, begins_shift=True), load)
                break
