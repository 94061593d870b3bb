"""The earliest arrival on roads that change at known times, standing at a closure where that is sooner."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.kernel.jit import compiled, entry_point, inlined
from scenarios.events import Edge, RoadEvent
from sim.roads.arrays import EdgeArrays, starts_by_key
from sim.roads.heap import pop, push
from sim.roads.open_roads import OpenRoads
from sim.roads.positions import NO_EDGE, ROUNDING, Floats, Indices
from sim.roads.tree_repair import Scratch


class Leg(NamedTuple):
    """When a truck arrives, and the minutes and km that it drives. All are infinite where there is no way."""

    arrival: float
    driving: float
    km: float


class Periods(NamedTuple):
    """The events on each edge: from `starts[edge]` up to `starts[edge + 1]` in the other arrays."""

    starts: Indices  # by edge, into the rest
    begins: Floats
    ends: Floats
    factors: Floats  # infinite for a closure


class TimeDependentSearch:
    """Quickest ways between nodes under these events, for a given time of departure."""

    def __init__(self, open_roads: OpenRoads, events: Sequence[RoadEvent]) -> None:
        self._open_roads, arrays = open_roads, open_roads.arrays
        rows = sorted(
            (number, e.at, e.until, e.factor)
            for e in events
            for edge in e.edges
            for number in arrays.numbers(edge)
        )
        edges, begins, ends, factors = np.array(rows, np.float64).reshape(-1, 4).T.copy()
        starts = starts_by_key(edges.astype(np.int32), len(arrays.edges.tails))
        self.periods = Periods(starts, begins - ROUNDING, ends, factors)
        self.driving = np.zeros_like(open_roads.scratch.minutes)
        self._ways: dict[tuple[str, str, float], tuple[Leg, list[Edge]]] = {}

    def leg(self, source: str, target: str, depart: float) -> Leg:
        """The arrival, driving time and length of the quickest way."""
        return self._way(source, target, depart)[0]

    def path(self, source: str, target: str, depart: float) -> list[Edge]:
        """The edges of that way; empty also if there is none."""
        return list(self._way(source, target, depart)[1])

    def _way(self, source: str, target: str, depart: float) -> tuple[Leg, list[Edge]]:
        """Both are kept, because a driver asks for the time of a leg and then for its edges."""
        if (source, target, depart) not in self._ways:
            arrays, scratch = self._open_roads.arrays, self._open_roads.scratch
            start, end = arrays.source(source), self._open_roads.target(target)
            scratch.minutes[:] = scratch.km[end] = self.driving[end] = np.inf
            _search(arrays.edges, self.periods, scratch, self.driving, start, end, float(depart))
            leg = Leg(scratch.minutes.item(end), self.driving.item(end), scratch.km.item(end))
            edges = arrays.traced(scratch.via, end) if leg.arrival < np.inf else []
            self._ways[source, target, depart] = leg, edges
        return self._ways[source, target, depart]


def load_time_dependent_search(open_roads: OpenRoads) -> None:
    """Compile the search or read it from the cache, so that no re-plan has to."""
    site = next(iter(open_roads.site_index))
    TimeDependentSearch(open_roads, ()).leg(site, site, 0.0)


@entry_point
def _search(
    edges: EdgeArrays, periods: Periods, scratch: Scratch, driving: Floats, source: int, target: int,
    depart: float,
) -> None:  # fmt: skip
    search_by_time(edges, periods, scratch, driving, source, target, depart)


@compiled
def search_by_time(
    edges: EdgeArrays, periods: Periods, scratch: Scratch, driving: Floats, source: int, target: int,
    depart: float,
) -> None:  # fmt: skip
    """Dijkstra's search on arrival times, into `scratch`, whose minutes must all be infinite.

    A `target` of -1 is all nodes. Of two ways that arrive together, the one that stands less wins.
    """
    times, keys, nodes = scratch.minutes, scratch.heap_minutes, scratch.heap_nodes
    times[source], scratch.via[source], scratch.km[source], driving[source] = depart, NO_EDGE, 0.0, 0.0
    keys[0], nodes[0], size = depart, source, 1
    while size > 0 and nodes[0] != target:
        reached, node = keys[0], nodes[0]
        size -= 1
        pop(keys, nodes, size)
        if reached > times[node]:
            continue
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            entered, factor = enter_edge(periods, edge, reached)
            head, minutes = edges.heads[edge], edges.minutes[edge] * factor
            sooner = entered + minutes < times[head]
            tied = reached < entered + minutes == times[head] < np.inf
            if sooner or (tied and driving[node] + minutes > driving[head] + ROUNDING):
                times[head], scratch.via[head] = entered + minutes, edge
                driving[head], scratch.km[head] = driving[node] + minutes, scratch.km[node] + edges.km[edge]
            if sooner:
                push(keys, nodes, size, times[head], head)
                size += 1


@inlined
def enter_edge(periods: Periods, edge: int, time: float) -> tuple[float, float]:
    """When the edge can be entered, and how much slower it is then. Its periods are in order of beginning."""
    first, last, factor = periods.starts[edge], periods.starts[edge + 1], 1.0
    for index in range(first, last):
        if periods.factors[index] == np.inf and periods.begins[index] <= time < periods.ends[index]:
            time = periods.ends[index]
    for index in range(first, last):
        if periods.begins[index] <= time < periods.ends[index] - ROUNDING:
            factor = max(factor, periods.factors[index])
    return time, factor
