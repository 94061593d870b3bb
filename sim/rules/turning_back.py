"""The way back for a truck that a closure has trapped on a one-way road."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from scenarios.events import Edge
from scenarios.model import TOLERANCE
from scenarios.roads.graph import other_lane
from sim.model.trips import Visit
from sim.rules.driver import Driver


class TurnBack(NamedTuple):
    """A trapped truck stands until `begins`, and is then led back to reach `junction` at `arrival`."""

    begins: float
    junction: str
    arrival: float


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
    """How a truck at `node` gets out of a trap; None if it is in none, or if no way back leads out.

    `trail` gives the edges that it came by, and `visits` are the stops that it still has. If it can reach
    the node `target` by waiting for a known end, the way back must get there sooner.
    """
    roads, depots = driver.known.roads, [depot.node for depot in driver.allies]
    if any(roads.is_clear(node, site, now) for site in ([target] if target else []) + depots):
        return None
    by_waiting = roads.arrival(node, target, now) if target else inf
    stops = [driver.scenario.stations[visit.station].node for visit in visits]

    def has_way_out(junction: str, time: float) -> bool:
        if not any(
            roads.best_case.leads_to(junction, site) for site in ([target] if target else depots + stops)
        ):
            return False
        if target:
            return roads.arrival(junction, target, time) < by_waiting - TOLERANCE
        return bool(driver.next_visit(junction, time, visits) or driver.end_depot(junction, time, ()))

    began = now if trapped_since is None else trapped_since
    time = begins = max(now, began + driver.scenario.turn_back_minutes)
    for edge in reversed(trail()):
        lanes = other_lane(driver.scenario.roads, edge)
        if lanes and all(roads.minutes_on(lane, time) == inf for lane in lanes):
            return None  # the way back along a two-way road is itself shut
        time += roads.minutes_on(edge, time)
        if time >= by_waiting:
            return None
        if not lanes and has_way_out(edge[0], time):
            return TurnBack(begins, edge[0], time)
    return None
