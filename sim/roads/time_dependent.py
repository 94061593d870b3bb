"""The earliest arrival on roads that change at known times, standing at a closure where that is sooner."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.jit.compiler import compiled, entry_point, inlined
from scenarios.model.events import Edge, RoadEvent
from sim.roads.arrays import EdgeArrays, starts_by_key
from sim.roads.last_resort import PATIENCE
from sim.roads.open_roads import OpenRoads
from sim.roads.positions import NO_EDGE, ROUNDING, Floats, Indices
from sim.roads.scratch import Arrivals, Scratch, pop, push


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
    penalties: Floats  # by edge, as a last resort
    has_penalties: bool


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
        self.periods = Periods(
            starts, begins - ROUNDING, ends, factors, arrays.penalties, arrays.has_penalties
        )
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
            way = self._searched(source, target, depart, np.inf)
            arrival, driving, _ = way[0]
            if self._open_roads.arrays.has_penalties and not arrival <= depart + driving + PATIENCE < np.inf:
                impatient = self._searched(source, target, depart, PATIENCE)
                way = impatient if impatient[0].arrival < arrival else way
            self._ways[source, target, depart] = way
        return self._ways[source, target, depart]

    def _searched(self, source: str, target: str, depart: float, patience: float) -> tuple[Leg, list[Edge]]:
        arrays = self._open_roads.arrays
        start, end, found = arrays.source(source), self._open_roads.target(target), arrays.arrivals
        least = arrays.least_to(end)
        _search(arrays.edges, self.periods, arrays.scratch, found, least, start, end, float(depart), patience)
        if found.times[end] == np.inf:
            return Leg(np.inf, np.inf, np.inf), []
        leg = Leg(found.times.item(end), found.driving.item(end), arrays.scratch.km.item(end))
        return leg, arrays.driven(arrays.traced(end))


def load_time_dependent_search(open_roads: OpenRoads) -> None:
    """Compile the search or read it from the cache, so that no re-plan has to."""
    arrays, periods = open_roads.arrays, TimeDependentSearch(open_roads, ()).periods
    _search(arrays.edges, periods, arrays.scratch, arrays.arrivals, np.zeros(1), 0, 0, 0.0, 0.0)


@entry_point
def _search(
    edges: EdgeArrays, periods: Periods, scratch: Scratch, found: Arrivals, least: Floats, source: int,
    target: int, depart: float, patience: float,
) -> None:  # fmt: skip
    search_by_time(edges, periods, scratch, found, least, source, target, depart, patience)


@compiled
def search_by_time(
    edges: EdgeArrays, periods: Periods, scratch: Scratch, found: Arrivals, least: Floats, source: int,
    target: int, depart: float, patience: float,
) -> None:  # fmt: skip
    """An A* search on arrival times, steered by the `least` to the target. The tree goes into `scratch`.

    The way with the least penalties wins, and then the soonest. Of two that arrive together, the one that
    stands less wins. None stands for more than `patience` minutes in all.
    """
    times, driving, paid = found.times, found.driving, found.paid
    for index in range(found.used[0]):
        times[found.reached[index]] = np.inf
    keys, nodes, found.reached[0], count = scratch.heap_minutes, scratch.heap_nodes, source, 1
    times[source], scratch.via[source], scratch.km[source], driving[source] = depart, NO_EDGE, 0.0, 0.0
    keys[0], nodes[0], size, paid[source] = depart, source, 1, 0.0
    while size > 0 and nodes[0] != target:
        key, node = keys[0], nodes[0]
        size -= 1
        pop(keys, nodes, size)
        reached = times[node]
        if key > reached + paid[node] + least[node]:
            continue
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            head = edges.heads[edge]
            entered, factor = enter_edge(periods, edge, reached)
            if entered + least[head] == np.inf or entered - depart - driving[node] > patience:
                continue
            minutes, penalty = edges.minutes[edge] * factor, paid[node] + periods.penalties[edge]
            sooner = entered + minutes + penalty < times[head] + paid[head]
            if sooner and times[head] == np.inf:
                found.reached[count], count = head, count + 1
            tied = reached < entered + minutes == times[head] and penalty == paid[head]
            if sooner or (tied and driving[node] + minutes > driving[head] + ROUNDING):
                times[head], scratch.via[head], paid[head] = entered + minutes, edge, penalty
                driving[head], scratch.km[head] = driving[node] + minutes, scratch.km[node] + edges.km[edge]
            if sooner:
                push(keys, nodes, size, times[head] + penalty + least[head], head)
                size += 1
    found.used[0] = count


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


@inlined
def next_change(periods: Periods, edge: int, time: float) -> float:
    """When an event on the edge next begins or ends."""
    soonest = np.inf
    for index in range(periods.starts[edge], periods.starts[edge + 1]):
        for change in (periods.begins[index] + ROUNDING, periods.ends[index]):
            if change > time + ROUNDING:
                soonest = min(soonest, change)
    return soonest
