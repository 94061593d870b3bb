"""Gathers a few ways for each leg, of which one is the quickest at nearly any time of departure."""

from typing import NamedTuple

import numpy as np

from optimizer.jit.compiler import compiled, entry_point, inlined
from optimizer.problem import MARGIN
from sim.roads.arrays import EdgeArrays
from sim.roads.last_resort import PATIENCE, PENALTY
from sim.roads.positions import NO_EDGE, ROUNDING, Flags, Floats, Indices
from sim.roads.scratch import Arrivals, Scratch
from sim.roads.time_dependent import Periods, enter_edge, next_change, search_by_time

_WAYS = 32  # for one leg
_CROSSINGS = 64  # edges with an event, on average for each of those
STEP = MARGIN / 10  # past the instant at which a leg changes

# A way's totals: the minutes before its first edge with an event, its km, its checksum and its penalties.
LEAD, KM, CHECKSUM, PENALTIES = range(4)


class LegWays(NamedTuple):
    """The ways of some legs. Each is its edges with an event, from last to first, and the minutes between."""

    counts: Indices  # by leg
    bounds: Indices  # [leg, way, 0 or 1]: its range of `edges`
    totals: Floats  # [leg, way, total]
    edges: Indices
    after: Floats  # the minutes from the end of that edge to the next, or to the target
    used: Indices  # [0]: the entries of `edges` in use


class Sweep(NamedTuple):
    """The departures to search for: up to `until`, whenever an edge that `is_watched` changes."""

    is_watched: Flags  # by edge
    until: float
    delay: float  # after a change. The edges of one closure change for departures a few seconds apart.
    long_wait: float  # minutes
    nodes: int  # that the searches may reach, on average for a leg


def new_ways(legs: int) -> LegWays:
    """Room for the ways of that many legs, which takes memory only where it is written."""
    entries = legs * _WAYS * _CROSSINGS
    return LegWays(
        np.zeros(legs, np.int32), np.empty((legs, _WAYS, 2), np.int32), np.empty((legs, _WAYS, 4)),
        np.empty(entries, np.int32), np.empty(entries), np.zeros(1, np.int32),
    )  # fmt: skip


@entry_point
def add_tree(
    edges: EdgeArrays, periods: Periods, scratch: Scratch, targets: Indices, legs: Indices, ways: LegWays
) -> None:
    """Give each of the `legs` the way to its target in the tree that `scratch` holds."""
    for index in range(len(legs)):
        if scratch.minutes[targets[index]] < np.inf:
            _add_way(edges, periods, scratch.via, targets[index], legs[index], ways)


@entry_point
def add_searched_ways(
    edges: EdgeArrays, periods: Periods, scratch: Scratch, arrivals: Arrivals, least: Floats, sweep: Sweep,
    sources: Indices, departures: Floats, target: int, legs: Indices, ways: LegWays,
) -> None:  # fmt: skip
    """Give each of the `legs` the ways from its source to the one target, as its departure gets later."""
    nodes_left = sweep.nodes * len(legs)
    while nodes_left > 0:
        index = _earliest(departures)
        source, depart, leg = sources[index], departures[index], legs[index]
        if depart > sweep.until:
            return
        search_by_time(edges, periods, scratch, arrivals, least, source, target, depart, np.inf)
        arrival, nodes_left = arrivals.times[target], nodes_left - arrivals.used[0]
        stands = arrival - depart - arrivals.driving[target]
        following = _next_for_detour(edges, periods, arrivals, least, sweep.is_watched, target, stands)
        if arrival < np.inf:
            _add_way(edges, periods, scratch.via, target, leg, ways)
            following = min(following, _next_on_way(edges, periods, scratch, arrivals, sweep, target))
        departures[index] = max(depart, following) + sweep.delay if ways.counts[leg] < _WAYS else np.inf
        if periods.has_penalties and stands > PATIENCE:
            search_by_time(edges, periods, scratch, arrivals, least, source, target, depart, PATIENCE)
            if arrivals.times[target] < np.inf:
                _add_way(edges, periods, scratch.via, target, leg, ways)
        elif sweep.long_wait < stands < np.inf:
            _skip_wait(edges, arrivals, least, sources, arrival, sweep.long_wait, departures)


@inlined
def _earliest(departures: Floats) -> int:
    first = 0
    for index in range(len(departures)):
        if departures[index] < departures[first]:
            first = index
    return first


@inlined
def _skip_wait(
    edges: EdgeArrays, arrivals: Arrivals, least: Floats, sources: Indices, arrival: float, long_wait: float,
    departures: Floats,
) -> None:  # fmt: skip
    """A search that ends in a long wait has tried every road. The sources that it passed are spared that."""
    for index in range(len(sources)):
        last = arrival - least[sources[index]] % PENALTY
        for edge in range(edges.out_starts[sources[index]], edges.out_starts[sources[index] + 1]):
            if arrivals.times[edges.heads[edge]] + long_wait < last:
                departures[index] = max(departures[index], last)


@inlined
def _next_on_way(
    edges: EdgeArrays, periods: Periods, scratch: Scratch, arrivals: Arrivals, sweep: Sweep, node: int
) -> float:
    """The first later departure for which a watched edge on the way just found is different."""
    soonest = np.inf
    while scratch.via[node] != NO_EDGE:
        edge = scratch.via[node]
        node = edges.tails[edge]
        if sweep.is_watched[edge]:
            soonest = min(soonest, next_change(periods, edge, arrivals.times[node]) - arrivals.driving[node])
    return soonest


@inlined
def _next_for_detour(
    edges: EdgeArrays, periods: Periods, arrivals: Arrivals, least: Floats, is_watched: Flags, target: int,
    stands: float,
) -> float:  # fmt: skip
    """The first later departure that finds an event over, if that event may have lengthened the way."""
    soonest, weight = np.inf, arrivals.times[target] + arrivals.paid[target]
    if ROUNDING < stands < np.inf:  # Whoever leaves during the wait is there no sooner.
        return soonest
    for index in range(arrivals.used[0]):
        node = arrivals.reached[index]
        time = arrivals.times[node]
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            if not is_watched[edge]:
                continue
            entered, factor = enter_edge(periods, edge, time)
            at_best = time + arrivals.paid[node] + edges.minutes[edge] + least[edges.heads[edge]]
            if (entered > time or factor > 1) and at_best < weight:
                soonest = min(soonest, next_change(periods, edge, time) - arrivals.driving[node])
    return soonest


@compiled
def _add_way(edges: EdgeArrays, periods: Periods, via: Indices, node: int, leg: int, ways: LegWays) -> None:
    """Give the leg the way to this node in the tree `via`, unless it has that way already."""
    count, end = ways.counts[leg], ways.used[0]
    if count == _WAYS:
        return
    free = km = checksum = penalty = 0.0
    while via[node] != NO_EDGE and end < len(ways.edges):
        edge = via[node]
        node, km = edges.tails[edge], km + edges.km[edge]
        checksum, penalty = checksum + edges.minutes[edge], penalty + periods.penalties[edge]
        if periods.starts[edge] == periods.starts[edge + 1]:
            free += edges.minutes[edge]
        else:
            ways.edges[end], ways.after[end] = edge, free
            end, free, checksum = end + 1, 0.0, checksum + np.sqrt(edge + 2.0)
    is_new = via[node] == NO_EDGE
    for way in range(count):
        is_new = is_new and abs(ways.totals[leg, way, CHECKSUM] - checksum) > ROUNDING
    if is_new:
        ways.bounds[leg, count, 0], ways.bounds[leg, count, 1] = ways.used[0], end
        totals = ways.totals[leg, count]
        totals[LEAD], totals[KM], totals[CHECKSUM], totals[PENALTIES] = free, km, checksum, penalty
        ways.counts[leg], ways.used[0] = count + 1, end
