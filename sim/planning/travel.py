"""The places of a snapshot, and the travel between them, as the optimiser takes it."""

from collections.abc import Iterable
from itertools import accumulate, permutations
from math import inf
from typing import Any

import numpy as np

from optimizer.problem import Floats, TimedLegs
from scenarios.clock import MINUTES_PER_DAY
from sim.roads.detours import find_route
from sim.roads.timed_legs import leg_tables
from sim.rules.snapshot import Snapshot

# Up to these sizes, every junction of every leg is listed for the planning of breaks.
_FEW_PLACES, _FEW_EDGES = 40, 2_000


def last_planned_time(snapshot: Snapshot) -> float:
    """The time up to which the optimiser is told what changes. A trip may end well after the look-ahead."""
    return snapshot.horizon + MINUTES_PER_DAY


class Places:
    """Numbers the nodes of the depots, of the `stations` and of the trucks' `starts`, in that order.

    After them come the ends of trucks that are cut off from home, each of which stands for some depots.
    """

    def __init__(self, snapshot: Snapshot, stations: Iterable[str], starts: Iterable[str]) -> None:
        self._snapshot, scenario = snapshot, snapshot.scenario
        sites = [depot.node for depot in scenario.depots.values()]
        self._sites = list(dict.fromkeys([*sites, *(scenario.stations[name].node for name in stations)]))
        self.of_node = {node: index for index, node in enumerate(dict.fromkeys([*self._sites, *starts]))}
        self._ends: dict[tuple[str, ...], int] = {}

    def nearest_of(self, depots: tuple[str, ...]) -> int:
        """The place that stands for the nearest of these depots.

        With none, a truck stays where it finishes.
        """
        return self._ends.setdefault(depots, len(self.of_node) + len(self._ends))

    def closing_times(self, end: int, minutes: Floats) -> tuple[float, ...]:
        """By place, when the depot closes that `end` stands for from there.

        Empty if that is always the same.
        """
        depots = next((names for names, place in self._ends.items() if place == end), ())
        if len(depots) < 2:
            return ()
        closes = np.array([self._snapshot.scenario.depots[name].hours.end for name in depots])
        return tuple(closes[minutes[:, self._columns(depots)].argmin(axis=1)].tolist())

    def legs(self) -> tuple[Floats, Floats, TimedLegs | None]:
        """The least minutes and km between all places, and the legs that change with the time of day."""
        snapshot, known, size = self._snapshot, len(self.of_node), len(self.of_node) + len(self._ends)
        minutes = np.full((size, size), inf)
        km = np.full((size, size), inf)
        first = np.full((size, size), -1, np.int32)
        to_sites = np.s_[:known, : len(self._sites)]
        minutes[to_sites], km[to_sites], timed = leg_tables(
            snapshot.known.roads, list(self.of_node), self._sites, snapshot.now, last_planned_time(snapshot)
        )
        if timed:
            first[to_sites] = timed.first
        for depots, place in self._ends.items():
            if depots:
                columns = self._columns(depots)
                nearest = np.arange(size), columns[minutes[:, columns].argmin(axis=1)]
                minutes[:, place] = minutes[nearest]
                km[:, place] = km[nearest]
                first[:, place] = first[nearest]
            else:
                minutes[:, place] = km[:, place] = 0.0
        np.fill_diagonal(minutes, 0.0)
        np.fill_diagonal(km, 0.0)
        return minutes, km, timed and TimedLegs(first, timed.segments)

    def junctions(self) -> dict[str, Any]:
        """The fields of the optimiser's `Problem` that say where a driver can take a break."""
        travel, graph = self._snapshot.travel, self._snapshot.scenario.roads
        is_small = len(self.of_node) <= _FEW_PLACES and len(travel.open_roads.arrays.edge_ids) <= _FEW_EDGES
        pairs = (
            permutations(self.of_node, 2) if is_small else ((self._sites[0], site) for site in self._sites)
        )
        paths = {
            pair: find_route(travel, *pair).edges if is_small else travel.open_roads.path(*pair)
            for pair in pairs
        }
        junctions = {
            (self.of_node[source], self.of_node[target]): list(accumulate(map(travel.minutes_on, edges)))
            for (source, target), edges in (paths.items() if is_small else ())
            if edges
        }
        longest = max(
            (graph.edges[edge]["minutes"] for edges in paths.values() for edge in edges), default=0.0
        )
        return {"junctions": junctions, "longest_edge": longest}

    def _columns(self, depots: tuple[str, ...]) -> Any:
        return np.array([self.of_node[self._snapshot.scenario.depots[depot].node] for depot in depots])
