"""The way back for a truck that a closure has trapped on a one-way road."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from scenarios.events import Edge
from scenarios.model import TOLERANCE
from scenarios.roads.graph import other_lane
from sim.model.trips import Visit
from sim.rules.driver import Driver


class Escape(NamedTuple):
    begins: float  # after the standing
    junction: str
    arrival: float


def find_escape(
    driver: Driver,
    node: str,
    clock: float,
    *,
    trail: Callable[[], Sequence[Edge]],
    visits: Sequence[Visit],
    target: str | None,
    trapped_since: float | None,
) -> Escape | None:
    """None if the truck is not trapped, or no junction on its trail has a way out.

    With a `target` that it could reach by waiting for a known end, the way back must get there sooner.
    """
    roads, depots = driver.known.roads, [depot.node for depot in driver.allies]
    if any(roads.is_clear(node, site, clock) for site in ([target] if target else []) + depots):
        return None
    by_waiting = roads.arrival(node, target, clock) if target else inf
    stops = [driver.scenario.stations[visit.station].node for visit in visits]

    def has_way_out(junction: str, time: float) -> bool:
        if not any(
            roads.best_case.leads_to(junction, site) for site in ([target] if target else depots + stops)
        ):
            return False
        if target:
            return roads.arrival(junction, target, time) < by_waiting - TOLERANCE
        return bool(driver.next_visit(junction, time, visits) or driver.end_depot(junction, time, ()))

    began = clock if trapped_since is None else trapped_since
    time = begins = max(clock, began + driver.scenario.turn_back_minutes)
    for edge in reversed(trail()):
        lanes = other_lane(driver.scenario.roads, edge)
        if lanes and all(roads.minutes_on(lane, time) == inf for lane in lanes):
            return None  # the way back along a two-way road is itself shut
        time += roads.minutes_on(edge, time)
        if time >= by_waiting:
            return None
        if not lanes and has_way_out(edge[0], time):
            return Escape(begins, edge[0], time)
    return None
