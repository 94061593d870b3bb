"""What a piece of news does to a plan, and what a new plan changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from sim.dispatch.snapshot import Snapshot
from sim.dispatch.trips import SLACK, Plan, visits_by_station
from sim.roads.detours import find_route
from sim.roads.travel import Travel


class Leg(NamedTuple):
    truck: str
    source: str
    target: str
    stations: tuple[str, ...]  # at its ends


def planned_legs(snapshot: Snapshot) -> Iterator[Leg]:
    scenario = snapshot.scenario
    calls: dict[str, list[tuple[str, tuple[str, ...]]]] = {
        truck: [(state.node, ())] for truck, state in snapshot.trucks.items()
    }
    for trip in snapshot.plan:
        calls[trip.truck] += [(scenario.depots[trip.depot].node, ())] if trip.depot else []
        calls[trip.truck] += [
            (scenario.stations[visit.station].node, (visit.station,)) for visit in trip.visits
        ]
    for truck, route in calls.items():
        home = scenario.depots[scenario.trucks[truck].home].node, ()
        for (source, behind), (target, ahead) in zip(route, [*route[1:], home], strict=True):
            yield Leg(truck, source, target, behind + ahead)
        if not snapshot.travel.reaches(route[0][0], home[0]):
            yield Leg(truck, route[0][0], home[0], ())  # it may have lost a way back that it had not planned


def is_changed(leg: Leg, before: Travel, after: Travel) -> bool:
    one, other = before.minutes(leg.source, leg.target), after.minutes(leg.source, leg.target)
    return one != other and abs(one - other) > SLACK


def in_the_way(snapshot: Snapshot, stations: Iterable[str]) -> dict[str, list[str]]:
    """For each closure, those of the stations whose quickest way from or to an allied depot it bars."""
    scenario, travel, found = snapshot.scenario, snapshot.travel, defaultdict(list)
    for station in (scenario.stations[name] for name in stations) if travel.closures else ():
        nodes = [scenario.depots[ally].node for ally in scenario.depots[station.depot].alliance]
        legs = [leg for node in nodes for leg in ((node, station.node), (station.node, node))]
        longer = [leg for leg in legs if travel.minutes(*leg) > travel.atlas.minutes(*leg) + SLACK]
        barring = [closure for leg in longer for closure in travel.blocking(travel.atlas.path(*leg))]
        cut = [leg for leg in longer if not travel.reaches(*leg)]
        if cut and len(set(barring)) < len(travel.closures):  # others may bar the ways round
            barring += find_route(travel, *cut[0]).avoided
        for closure in dict.fromkeys(barring):
            found[closure].append(station.id)
    return dict(found)


def reassignments(before: Plan, after: Plan) -> dict[str, Any]:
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
