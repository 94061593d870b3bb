"""Which depot is nearest to each stop, and which stops are near each other."""

import numpy as np

from optimizer import tuning
from optimizer.problem import Floats, Ints, Problem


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
    """Return an array [stop, rank] of stops: itself, and then all others, those that could best follow or
    precede it first.
    """
    places = [stop.place for stop in problem.stops]
    opens, closes, service = (
        np.array([getattr(stop, name) for stop in problem.stops], np.float64)
        for name in ("opens", "closes", "service_minutes")
    )
    travel = minutes[np.ix_(places, places)]
    distance = np.empty_like(travel)
    for stop, row in enumerate(travel):  # Whole matrices between the steps would take longer than the sums.
        after = service[stop] + row
        waiting = np.maximum(0, opens - (closes[stop] + after))
        distance[stop] = (
            row + tuning.NEIGHBOUR_WAITING * waiting + np.maximum(0, opens[stop] + after - closes)
        )
    distance = np.minimum(distance, distance.T)
    # Each key ends in its stop's number: no two tie, so numpy's quickest sort gives one result everywhere.
    keys = distance.astype(np.float32).view(np.int32).astype(np.int64)
    np.fill_diagonal(keys, -1)
    keys <<= 32
    keys |= np.arange(len(keys))
    keys.sort(axis=1)
    keys &= 2**32 - 1
    return keys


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
