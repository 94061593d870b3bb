"""Decode giant tours (orders of all the stops): split each into trips, then assign those to trucks.

The best split is a shortest path over the places to cut. No truck is chosen by then, so a trip is priced on
virtual trucks: an idle one of each type at each depot. They follow the real trucks in the model, and are
never given a route.
"""

from typing import NamedTuple

import numpy as np

from optimizer.baselines.decoder.assignment import assign_trip, fits_one_load, join_trip
from optimizer.jit.by_reference import by_reference
from optimizer.jit.compiler import compiled, entry_point, inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Model, PackedSolution, Records, State, Work
from optimizer.kernel.layout.model import CARRIES
from optimizer.kernel.objective import weighted
from optimizer.kernel.routes import add_departures, clear, pack
from optimizer.kernel.timing.gaps import refresh
from optimizer.kernel.timing.schedule import time_route
from optimizer.kernel.undo_log import copy_array
from optimizer.problem import Flags, Floats, Ints


class Split(NamedTuple):
    """The working arrays of `_split`, and its result in `stops`, `ends` and `begins`."""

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


@entry_point
def decode_giant_tours(
    model: Model, state: State, work: Work, cuts: Split, orders: Ints, settings: Records, totals: Records,
    last: PackedSolution,
) -> None:  # fmt: skip
    """Decode each row of `orders` under the same row of `settings`, and write its score into that row of
    `totals`.

    The final row's solution is written into `last`.
    """
    _decode_all(
        by_reference(model), by_reference(state), by_reference(work), by_reference(cuts), orders, settings,
        totals, by_reference(last),
    )  # fmt: skip


@compiled
def _decode_all(
    model: Model, state: State, work: Work, cuts: Split, orders: Ints, settings: Records, totals: Records,
    last: PackedSolution,
) -> None:  # fmt: skip
    for row in range(len(orders)):
        work.settings[0] = settings[row]
        clear(model, state, work)
        for truck in range(len(cuts.usable)):
            cuts.usable[truck] = refresh(model, state, work, truck)
        _use_cargo(model, state, work, cuts, orders[row])
        _split(model, state, work, cuts, orders[row])
        _assign_trips(model, state, work, cuts, orders[row])
        totals[row] = state.totals[0]
    pack(model, state, last)
    add_departures(model, state, work, last)


@inlined
def _use_cargo(model: Model, state: State, work: Work, cuts: Split, order: Ints) -> None:
    """Serve a stop from fuel aboard where that beats a trip of its own. Stops under way choose first."""
    loaded = 0
    for truck in range(len(cuts.usable)):
        loaded += model.trucks[truck].cargo_compartments
    if loaded == 0:
        return
    for is_under_way in (True, False):
        for stop in order:
            if _is_under_way(model, stop) == is_under_way:
                cuts.stops[0] = stop
                alone = _trip_price(model, state, work, cuts, 0, 1)
                join_trip(model, state, work, cuts.usable, stop, alone, True)


@inlined
def _is_under_way(model: Model, stop: int) -> bool:
    roles = 0
    for role in model.roles[stop]:
        roles |= role
    return roles & CARRIES != 0


@inlined
def _assign_trips(model: Model, state: State, work: Work, cuts: Split, order: Ints) -> None:
    """Trips choose trucks and stock in the order of their first stops. One that fits none is cut shorter.

    A stop that the split left alone joins an earlier trip instead, if that adds less.
    """
    for stop in order:
        first = cuts.begins[stop]
        end = first if first == NONE else cuts.ends[first]
        if end == first + 1:
            alone = _trip_price(model, state, work, cuts, first, end)
            if alone < INFEASIBLE:
                join_trip(model, state, work, cuts.usable, stop, alone, False)
        while first < end and state.placed[cuts.stops[first]].truck == NONE:
            last = end
            while last > first and not assign_trip(model, state, work, cuts.usable, cuts.stops[first:last]):
                last -= 1
            if last == first:
                join_trip(model, state, work, cuts.usable, cuts.stops[first], INFEASIBLE, False)
            first = max(last, first + 1)


@compiled
def _split(model: Model, state: State, work: Work, cuts: Split, order: Ints) -> None:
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
            price = _trip_price(model, state, work, cuts, first, last)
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
def _trip_price(model: Model, state: State, work: Work, cuts: Split, first: int, last: int) -> float:
    """Return the least value of `cuts.stops[first:last]` as one trip, served in full from the first one's
    cluster depot.

    It is INFEASIBLE if no virtual truck can drive it.
    """
    depot, count, least = model.stops[cuts.stops[first]].cluster, last - first, INFEASIBLE
    for position in range(first, last):
        stop = cuts.stops[position]
        state.placed[stop].volume = model.stops[stop].volume
        copy_array(model.demand[stop], state.amounts[stop])
    for truck in range(cuts.virtual_trucks[depot], cuts.virtual_trucks[depot + 1]):
        if fits_one_load(model, state, work, truck, cuts.stops[first:last]):
            nodes = state.nodes[truck]
            nodes[0] = ~depot
            timing = time_route(model, state, work, truck, nodes, count + 1)
            if timing.cost < INFEASIBLE:
                least = min(least, weighted(work, timing.cost, timing.minutes))
    return least
