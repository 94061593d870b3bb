"""Cut a giant tour into the best run of trips, as a shortest path over the places to cut.

No truck is chosen yet, so a trip is priced on virtual trucks: an idle one of each type at each depot. They
follow the real trucks in the model, and are never given a route.
"""

from typing import NamedTuple

import numpy as np

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.compartments import fits_trip
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Flags, Floats, Ints, Model, State, Work
from optimizer.kernel.schedule import time_route
from optimizer.kernel.timing import weighted


class Split(NamedTuple):
    """The working arrays of `split`, and its result in `stops`, `ends` and `begins`."""

    virtual_trucks: Ints  # [depot]: its first virtual truck; one more entry ends the last depot's
    usable: Flags  # [real truck]: whether its empty route is feasible
    stops: Ints  # [position]: the unplaced stops, cluster by cluster
    values: Floats  # [position]: the least value of the stops from there on
    ends: Ints  # [position]: the position after the last of the trip that begins there
    begins: Ints  # [stop]: its position if it begins a trip, or else NONE


def new_split(virtual_trucks: Ints, stops: int) -> Split:
    """Allocate a `Split` for a number of `stops`. `virtual_trucks` becomes the field of that name."""
    return Split(
        virtual_trucks=virtual_trucks,
        usable=np.zeros(virtual_trucks[0], np.bool_),
        stops=np.zeros(stops, np.int64),
        values=np.zeros(stops + 1),
        ends=np.zeros(stops, np.int64),
        begins=np.zeros(stops, np.int64),
    )


@compiled
def split(model: Model, state: State, work: Work, cuts: Split, order: Ints) -> None:
    """Group the unplaced stops of `order` by cluster, cut them into the trips of least value, and write those
    into `cuts`.
    """
    count = _cluster(model, state, cuts, order)
    cuts.values[count] = 0.0
    for first in range(count - 1, -1, -1):
        # A stop that no virtual truck can serve goes alone, for a real truck may yet take it.
        cuts.values[first], cuts.ends[first] = NEVER + cuts.values[first + 1], first + 1
        alliance = model.stops[cuts.stops[first]].alliance
        for last in range(first + 1, count + 1):
            if model.stops[cuts.stops[last - 1]].alliance != alliance:
                break
            price = trip_price(model, state, work, cuts, first, last)
            if price >= INFEASIBLE:
                break
            if price + cuts.values[last] < cuts.values[first]:
                cuts.values[first], cuts.ends[first] = price + cuts.values[last], last
    first = 0
    while first < count:
        cuts.begins[cuts.stops[first]] = first
        first = cuts.ends[first]


@inlined
def _cluster(model: Model, state: State, cuts: Split, order: Ints) -> int:
    count = 0
    for depot in range(len(model.depots)):
        for stop in order:
            if model.stops[stop].cluster == depot:
                cuts.begins[stop] = NONE
                if state.placed[stop].truck == NONE:
                    cuts.stops[count] = stop
                    count += 1
    return count


@compiled
def trip_price(model: Model, state: State, work: Work, cuts: Split, first: int, last: int) -> float:
    """Return the least value of `cuts.stops[first:last]` as one trip, served in full from the first one's
    cluster depot.

    It is INFEASIBLE if no virtual truck can drive it.
    """
    depot, count, least = model.stops[cuts.stops[first]].cluster, last - first, INFEASIBLE
    for position in range(first, last):
        stop = cuts.stops[position]
        state.placed[stop].volume = model.stops[stop].volume
        for product in range(model.demand.shape[1]):
            state.amounts[stop, product] = model.demand[stop, product]
    for truck in range(cuts.virtual_trucks[depot], cuts.virtual_trucks[depot + 1]):
        if fits_one_load(model, state, work, truck, cuts.stops[first:last]):
            nodes = state.nodes[truck]
            nodes[0] = ~depot
            timing = time_route(model, state, work, truck, nodes, count + 1)
            if timing.cost < INFEASIBLE:
                least = min(least, weighted(work, timing.cost, timing.minutes))
    return least


@compiled
def fits_one_load(model: Model, state: State, work: Work, truck: int, stops: Ints) -> bool:
    """Return whether the stops' amounts fit the empty truck.

    Uses the nodes past the end of its route as scratch space.
    """
    first = state.routes[truck].length + 1
    for index in range(len(stops)):
        state.nodes[truck, first + index] = stops[index]
    return fits_trip(model, state, work, truck, first, first + len(stops) - 1, stops[len(stops) - 1])
