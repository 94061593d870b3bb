"""The way out for a truck that a closure has trapped: on a one-way road, or inside the closed stretch."""

from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from scenarios.model.events import Closure, Edge
from scenarios.model.scenario import TOLERANCE
from scenarios.roads.graph import other_lane
from scenarios.roads.restrictions import has_turn_rules
from scenarios.roads.timed_limits import is_event
from sim.model.trips import Visit
from sim.roads.router import Router
from sim.roads.travel_times import slowed
from sim.rules.driver import Driver


class TurnBack(NamedTuple):
    """A trapped truck stands until `begins`, and is then led back to reach `junction` at `arrival`.

    If it has an `onward` edge it is inside a closed stretch, and drives out by that edge instead.
    """

    begins: float
    junction: str
    arrival: float
    position: str
    onward: Edge | None = None


def find_turn_back(
    driver: Driver,
    node: str,
    now: float,
    *,
    trail: Callable[[], Sequence[Edge]],
    visits: Sequence[Visit],
    target: str | None,
    trapped_since: float | None,
) -> TurnBack | None:
    """How a truck at the position `node` gets out of a trap; None if it is in none, or has no way out.

    `trail` gives the edges that it came by, and `visits` are the stops that it still has. If it can reach
    the node `target` by waiting for a known end, the way back must get there sooner.
    """
    roads, depots = driver.roads, [depot.node for depot in driver.allies]
    if any(roads.is_clear(node, site, now) for site in ([target] if target else []) + depots):
        return None
    by_waiting = roads.arrival(node, target, now) if target else inf
    stops = [driver.scenario.stations[visit.station].node for visit in visits]

    def has_way_out(junction: str, time: float) -> bool:
        if not any(
            roads.best_case.reaches(junction, site) for site in ([target] if target else depots + stops)
        ):
            return False
        if target:
            return roads.arrival(junction, target, time) < by_waiting - TOLERANCE
        return bool(driver.next_visit(junction, time, visits) or driver.end_depot(junction, time, ()))

    edges, is_map = trail(), has_turn_rules(driver.scenario.roads)
    if is_map and edges and (way := _out_of_stretch(roads, node, now, edges[-1], depots + stops)):
        return way
    began = now if trapped_since is None else trapped_since
    time = begins = max(now, began + driver.scenario.turn_back_minutes)
    for index, edge in reversed(list(enumerate(edges))):
        lanes = other_lane(driver.scenario.roads, edge)
        if lanes and all(roads.minutes_on(lane, time) == inf for lane in lanes):
            return None  # the way back along a two-way road is itself shut
        time += roads.minutes_on(edge, time)
        if time >= by_waiting:
            return None
        # On a map, a banned turn may bar the way back even along a two-way road.
        position = roads.open_roads.positions.led_back_to(edge[0], edges[max(0, index - 1) : index])
        if (is_map or not lanes) and has_way_out(position, time):
            return TurnBack(begins, edge[0], time, position)
    return None


def _out_of_stretch(
    roads: Router, start: str, now: float, came_by: Edge, sites: Sequence[str]
) -> TurnBack | None:
    """The quickest way along the closures that hold `came_by`, to where an open road leads to a site.

    Unless it is at a site, the truck turns back only if there is no such way ahead. It waits out a map's
    limit that has an end.
    """
    holding = (event for event in roads.events_on(came_by, now) if isinstance(event, Closure))
    inside = {event.id for event in holding if is_event(event.id) or event.until == inf}
    open_roads, seen = roads.open_roads, {start}
    queue: list[tuple[bool, float, str, tuple[Edge, ...]]] = [(False, now, start, ())] if inside else []
    while queue:
        turns, time, position, path = heappop(queue)
        if path and position in seen:
            continue
        seen.add(position)
        if path and any(roads.at(now).reaches(position, site) for site in sites):
            return TurnBack(now, path[-1][1], time, position, path[0])
        for edge in open_roads.arrays.onward(position):
            events = roads.events_on(edge, now)
            closures = {event.id for event in events if isinstance(event, Closure)}
            if closures and closures <= inside:
                usual = open_roads.graph.edges[edge]["minutes"]
                minutes = slowed(usual, (event for event in events if event.id not in closures))
                is_back = turns or (not path and edge[1] == came_by[0] and start not in open_roads.site_index)
                heappush(
                    queue,
                    (is_back, time + minutes, open_roads.positions.after(position, edge), (*path, edge)),
                )
    return None
