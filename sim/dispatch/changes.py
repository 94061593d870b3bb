"""What a new plan changes, and which closures shaped it."""

from collections import defaultdict
from collections.abc import Iterable

from scenarios.model.scenario import TOLERANCE
from scenarios.roads.timed_limits import is_event
from sim.model.records import Reassignments
from sim.model.trips import Plan, visits_by_station
from sim.roads.detours import find_route
from sim.roads.travel_times import TravelTimes
from sim.rules.snapshot import Snapshot


def in_the_way(snapshot: Snapshot, stations: Iterable[str]) -> dict[str, list[str]]:
    """For each closure, those of the stations whose quickest way from or to an allied depot it bars."""
    scenario, found = snapshot.scenario, defaultdict(list)
    fleet = [roads.worst_case for roads in snapshot.all_roads(scenario.trucks.values()) if roads.for_all]
    if not fleet:
        return {}
    for station in (scenario.stations[name] for name in stations):
        nodes = [scenario.depots[ally].node for ally in scenario.depots[station.depot].alliance]
        legs = [leg for node in nodes for leg in ((node, station.node), (station.node, node))]
        for closure in dict.fromkeys(closure for travel in fleet for closure in _barring(travel, legs)):
            found[closure].append(station.id)
    return dict(found)


def _barring(travel: TravelTimes, legs: list[tuple[str, str]]) -> list[str]:
    longer = [leg for leg in legs if travel.minutes(*leg) > travel.open_roads.minutes(*leg) + TOLERANCE]
    barring = [closure for leg in longer for closure in travel.blocking(travel.open_roads.path(*leg))]
    cut = [leg for leg in longer if not travel.reaches(*leg)]
    if cut and len(set(barring)) < len(travel.events):  # others may bar the ways round
        barring += find_route(travel, *cut[0]).avoided
    return list(filter(is_event, barring))


def reassignments(before: Plan, after: Plan) -> Reassignments:
    """The stations that go to another truck, that are taken up, and that are left out."""
    old, new = _trucks_by_station(before), _trucks_by_station(after)
    moved = [station for station in old if station in new and not set(new[station]) <= set(old[station])]
    return {
        "moved": moved,
        "moves": [{"station": station, "from": old[station], "to": new[station]} for station in moved],
        "added": [station for station in new if station not in old],
        "dropped": [station for station in old if station not in new],
    }


def _trucks_by_station(plan: Plan) -> dict[str, list[str]]:
    return {
        station: list(dict.fromkeys(trip.truck for trip, _ in visits))
        for station, visits in visits_by_station(plan).items()
    }
