"""Put one stop where it adds least.

Trucks are tried nearest first. In each, candidates are priced in full, best bound first, until no bound
can beat the best price so far.
"""

from typing import NamedTuple

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.candidates import OUT_OF_CLUSTER, list_candidates, price_supplies
from optimizer.kernel.compartments import fits_trip
from optimizer.kernel.fleet import rank_far_trucks, rank_trucks
from optimizer.kernel.gaps import record_timing
from optimizer.kernel.inventory import allocate, record_delivery
from optimizer.kernel.layout import BARRED, INFEASIBLE, NONE, Model, State, Work
from optimizer.kernel.rng import uniform
from optimizer.kernel.schedule import time_route
from optimizer.kernel.timing import Timing, infeasible, weighted
from optimizer.kernel.undo_log import touch
from optimizer.problem import TOLERANCE

FAR_TRUCKS = 3  # that are tried besides the near and the idle ones; the rest only if those have no room


class Choice(NamedTuple):
    """A priced insertion: the value that it adds, where it goes, and the route's timing with it.

    `truck` is NONE until one is found, and `depot` is NONE unless it begins a new trip.
    """

    price: float
    truck: int
    gap: int
    depot: int
    timing: Timing


@compiled
def insert(model: Model, state: State, work: Work, stop: int, new_trip_truck: int, limit: float) -> bool:
    """Insert the unplaced stop where it adds least, and return False if that is not under `limit`.

    Unless `new_trip_truck` is NONE, only a new trip of that truck is tried.
    """
    price_supplies(model, state, work, stop)
    best, join = Choice(min(limit, INFEASIBLE), NONE, NONE, NONE, infeasible()), new_trip_truck == NONE
    if join:
        count = rank_far_trucks(work, rank_trucks(model, state, work, stop), FAR_TRUCKS)
    else:
        work.ranked[0], count = new_trip_truck, 1
    index = 0
    while index < count:
        truck, index = work.ranked[index], index + 1
        if may_serve(model, truck, stop):
            list_candidates(model, state, work, stop, truck, best.price, join)
            if work.counts[0].candidates > 0:
                best = _price_candidates(model, state, work, stop, truck, best)
        if index == count and join and best.price >= OUT_OF_CLUSTER:
            count = rank_far_trucks(work, count, len(model.trucks))
    if best.truck == NONE:
        return False
    source = state.gaps[best.truck, best.gap].depot if best.depot == NONE else best.depot
    allocate(model, state, stop, best.truck, source, model.demand)
    commit(model, state, work, stop, best)
    return True


@inlined
def may_serve(model: Model, truck: int, stop: int) -> bool:
    """Return whether the truck is of the stop's alliance, and is not barred from it."""
    site = model.stops[stop]
    is_barred = model.rules[0].barred and model.roles[site.order, truck] & BARRED != 0
    return bool(model.trucks[truck].alliance == site.alliance and not is_barred)


@compiled
def _price_candidates(model: Model, state: State, work: Work, stop: int, truck: int, best: Choice) -> Choice:
    while True:
        least, chosen = best.price - TOLERANCE, NONE
        for index in range(work.counts[0].candidates):
            if work.candidates[index].bound < least:
                least, chosen = work.candidates[index].bound, index
        if chosen == NONE:
            return best
        candidate = work.candidates[chosen]
        candidate.bound = INFEASIBLE
        gap, depot = candidate.gap, candidate.depot
        if (
            not _fits(model, state, work, stop, truck, gap, depot)
            or uniform(work.rng) < work.settings[0].blink
        ):
            continue
        timing = time_with(model, state, work, stop, truck, gap, depot)
        if timing.cost < INFEASIBLE:
            price = (
                weighted(work, timing.cost, timing.minutes) - state.routes[truck].value + candidate.surcharge
            )
            if price < best.price:
                best = Choice(price, truck, gap, depot, timing)


@inlined
def _fits(model: Model, state: State, work: Work, stop: int, truck: int, position: int, depot: int) -> bool:
    """Allocate the stop's amounts, and test the load.

    A trip that cannot take them is ruled out at all its gaps.
    """
    gaps = state.gaps[truck]
    allocate(model, state, stop, truck, gaps[position].depot if depot == NONE else depot, model.demand)
    first = gaps[position].first_stop if depot == NONE else 1
    last = position if depot == NONE else 1
    while depot == NONE and not gaps[last].ends_trip:
        last += 1
    if fits_trip(model, state, work, truck, first, last, stop):
        return True
    for index in range(work.counts[0].candidates):
        other = work.candidates[index]
        if other.depot == depot and (depot != NONE or first <= other.gap <= last):
            other.bound = INFEASIBLE
    return False


@inlined
def time_with(model: Model, state: State, work: Work, stop: int, truck: int, gap: int, depot: int) -> Timing:
    """Time the truck's route with the stop at the gap, in a new trip from `depot` unless that is NONE."""
    nodes, length, trial = state.nodes[truck], state.routes[truck].length, work.trial
    added = 1 if depot == NONE else 2
    for position in range(length):
        trial[position + added * (position >= gap)] = nodes[position]
    trial[gap] = ~depot
    trial[gap + added - 1] = stop
    return time_route(model, state, work, truck, trial, length + added)


@compiled
def commit(model: Model, state: State, work: Work, stop: int, choice: Choice) -> None:
    """Make the insertion, with the amounts that the stop has now."""
    truck, gap = choice.truck, choice.gap
    nodes, route = state.nodes[truck], state.routes[truck]
    source = state.gaps[truck, gap].depot if choice.depot == NONE else choice.depot
    record_delivery(model, state, stop, truck, source)
    added = 1 if choice.depot == NONE else 2
    for position in range(route.length - 1, gap - 1, -1):
        nodes[position + added] = nodes[position]
    nodes[gap] = ~choice.depot
    nodes[gap + added - 1] = stop
    route.length += added
    state.totals[0].trips += added - 1
    touch(work, truck)
    timing = (
        time_route(model, state, work, truck, nodes, route.length) if model.rules[0].uneven else choice.timing
    )
    record_timing(model, state, work, truck, timing)
