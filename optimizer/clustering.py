"""Which stops trucks can reach, which depot is nearest to each, and which stops are near each other."""

import numpy as np

from optimizer import tuning
from optimizer.kernel.layout import NEVER
from optimizer.problem import Flags, Floats, Ints, Problem

_BLOCK = 64  # stops whose neighbours are found together, in arrays that stay in the processor's cache


def out_of_reach(problem: Problem, minutes: Floats) -> Flags:
    """Return, for each stop, whether no truck can get there and on to its end, even over other places."""
    has_way = minutes < NEVER
    there = _reached(has_way, [vehicle.start for vehicle in problem.vehicles])
    back = _reached(has_way.T, [vehicle.end for vehicle in problem.vehicles])
    return ~(there & back)[[stop.place for stop in problem.stops]]


def _reached(has_way: Flags, places: list[int]) -> Flags:
    reached = np.zeros(len(has_way), np.bool_)
    reached[places] = True
    while (more := has_way[np.ix_(reached, ~reached)].any(axis=0)).any():
        reached[~reached] = more
    return reached


def nearest_depots(problem: Problem, minutes: Floats) -> Ints:
    """Return, for each stop, the allied depot with the shortest round trip by the matrix `minutes`.

    First plans load it there.
    """
    stops = [stop.place for stop in problem.stops]
    depots = [depot.place for depot in problem.depots]
    round_trip = minutes[np.ix_(stops, depots)] + minutes[np.ix_(depots, stops)].T
    alliances = np.array([depot.alliance for depot in problem.depots])
    owners = np.array([stop.owner for stop in problem.stops], np.int64)
    round_trip[alliances[owners][:, None] != alliances] = np.inf
    return np.asarray(round_trip.argmin(axis=1), np.int64)


def neighbours(problem: Problem, minutes: Floats) -> Ints:
    """Return an array [stop, rank] of stops: itself, and then those that could best follow or precede
    it.
    """
    places = np.array([stop.place for stop in problem.stops], np.int64)
    opens, closes, service = (
        np.array([getattr(stop, name) for stop in problem.stops], np.float64)
        for name in ("opens", "closes", "service_minutes")
    )

    def distances(earlier: slice, later: slice) -> Floats:
        travel = minutes[np.ix_(places[earlier], places[later])]
        after = service[earlier, None] + travel
        waiting = np.maximum(0, opens[later] - (closes[earlier, None] + after))
        late = np.maximum(0, opens[earlier, None] + after - closes[later])
        return np.asarray(travel + tuning.NEIGHBOUR_WAITING * waiting + late)

    count, everyone = min(len(places), tuning.MOST_NEIGHBOURS), slice(None)
    nearest = np.zeros((len(places), count), np.int64)
    for first in range(0, len(places), _BLOCK):
        block = slice(first, first + _BLOCK)
        distance = np.minimum(distances(block, everyone), distances(everyone, block).T)
        # Each key ends in its stop's number: no two tie, so numpy's quickest sort gives one result anywhere.
        keys = distance.astype(np.float32).view(np.int32).astype(np.int64)
        np.fill_diagonal(keys[:, block], -1)
        keys = np.partition(keys << 32 | np.arange(len(places)), count - 1)[:, :count]
        nearest[block] = np.sort(keys) & 2**32 - 1
    return nearest


def nearby_order(minutes: Floats) -> Ints:
    """Return the places in nearest-neighbour order from place 0.

    With places numbered so, a search of one area stays in the processor's cache.
    """
    unvisited = np.zeros(len(minutes))
    order = np.zeros(len(minutes), np.int64)
    for index in range(1, len(order)):
        unvisited[order[index - 1]] = np.inf
        order[index] = np.argmin(minutes[order[index - 1]] + unvisited)
    return order
