"""Give an order one more visit, and choose its amounts. Every visit is inserted so where there are tanks.

What a place is worth depends on the volume that fits there and on the time, so no quick bound holds. Places
are ranked by an estimate, and the best few are priced in full.
"""

import math

from optimizer import tuning
from optimizer.jit.compiler import compiled
from optimizer.kernel.insertion import options
from optimizer.kernel.insertion.options import Aim
from optimizer.kernel.insertion.placing import Choice, commit, no_choice, source_at, time_with, trip_around
from optimizer.kernel.layout import INFEASIBLE, NONE, Model, State, Work
from optimizer.kernel.layout.model import ANY, WHOLE
from optimizer.kernel.layout.work import FULL, LEAST, OLD, WANTED
from optimizer.kernel.objective import plus, rise, weighted
from optimizer.kernel.rng import random_index, thresholds, uniform
from optimizer.kernel.supply.compartments import fits_trip
from optimizer.kernel.supply.inventory import give_amounts, is_drop, may_be_cut
from optimizer.kernel.supply.tanks import list_placed, trial_service_change
from optimizer.kernel.supply.volumes import fit, round_down
from optimizer.kernel.undo_log import copy_array, enqueue
from optimizer.problem import TOLERANCE

AT_ONCE, AT_BEST_TIME = thresholds(tuning.PATIENCE)


@compiled
def free_visit(model: Model, state: State, order: int) -> int:
    """Return the order's first stop that is not placed, or NONE."""
    stop = order
    while stop != NONE and state.placed[stop].truck != NONE:
        stop = model.stops[stop].next_visit
    return stop


@compiled
def insert_part(model: Model, state: State, work: Work, order: int) -> bool:
    """Insert a visit to the order where it gains most, and return False if it gains nowhere."""
    stop, draw = free_visit(model, state, order), uniform(work.rng)
    if stop == NONE:
        return False
    enqueue(work, stop)
    patience = 0.0 if draw < AT_ONCE else 1.0 if draw < AT_BEST_TIME else uniform(work.rng)
    level, shared = random_index(work.rng, FULL), uniform(work.rng) < tuning.SHARED_INSERTIONS
    aim = Aim(level, patience, shared, uniform(work.rng) < tuning.BY_THE_MINUTE)
    options.list_options(model, state, work, stop, aim)
    return _insert_at_best_option(model, state, work, stop, aim)


@compiled
def append_part(
    model: Model, state: State, work: Work, order: int, truck: int, begins: bool, aim: Aim
) -> bool:
    """As `insert_part`, but only at the route's end, where it `begins` a trip or joins the last."""
    stop = free_visit(model, state, order)
    enqueue(work, stop)
    options.list_last_gap(model, state, work, stop, truck, begins, aim)
    return _insert_at_best_option(model, state, work, stop, aim)


@compiled
def _insert_at_best_option(model: Model, state: State, work: Work, stop: int, aim: Aim) -> bool:
    best, merit, time, priced = no_choice(0.0), 0.0, 0.0, 0
    for index in range(work.counts[0].options):
        option = work.options[index]
        is_enough = priced >= tuning.PRICED_OPTIONS or option.merit < merit  # estimates seldom fall short
        if is_enough and len(model.neighbours) > tuning.FEW_ORDERS:
            break
        if not set_amounts_at(model, state, work, stop, index, aim):
            continue
        timing = time_with(model, state, work, stop, option.truck, option.gap, option.depot)
        if timing.cost >= INFEASIBLE:
            continue
        route = state.routes[option.truck]
        cost = timing.cost - options.shared_cost(model, state, work, option.truck)
        added = weighted(work, cost, timing.minutes) - route.value
        change = options.apart_from_tanks(model, state, work, stop, index, added)
        if model.rules[0].tanks:
            length = route.length + (1 if option.depot == NONE else 2)
            change = plus(change, trial_service_change(model, state, work, work.trial, length))
        price = rise(model, work, change)
        gain = -price / (max(0.0, timing.minutes - route.minutes) + 1) if aim.by_the_minute else -price
        if price < -TOLERANCE and gain > merit + TOLERANCE:
            best = Choice(price, option.truck, option.gap, option.depot, timing)
            merit = gain
            time = option.time
            copy_array(state.amounts[stop], work.wants[OLD])
        priced += 1
    if best.truck == NONE:
        return False
    state.placed[stop].start = time
    give_amounts(state, stop, work.wants[OLD])
    commit(model, state, work, stop, best)
    return True


@compiled
def set_amounts_at(model: Model, state: State, work: Work, stop: int, index: int, aim: Aim) -> bool:
    """Give the stop the amounts that fit at the option, and return whether they make a lawful visit."""
    option, site = work.options[index], model.stops[stop]
    truck, capacity = option.truck, model.trucks[option.truck].capacity
    first, last = trip_around(state, truck, option.gap, option.depot)
    source = source_at(state, truck, option.gap, option.depot)
    list_placed(model, state, work, site.station, stop)
    wanted = options.aim_amounts(model, state, work, stop, truck, source, option.time, aim)
    state.placed[stop].start, state.placed[stop].volume = option.time, wanted
    for product in range(model.demand.shape[1]):
        state.amounts[stop, product], work.wants[LEAST, product] = work.wants[WANTED, product], 0.0
    if site.parts == WHOLE or not may_be_cut(model, state, stop, truck):
        return wanted > 0 and fits_trip(model, state, work, truck, first, last, stop)
    room = state.gaps[truck, option.gap].room if option.depot == NONE else capacity
    if option.room < min(room, wanted):  # there is no time for more
        share = option.room / wanted
        for product in range(model.demand.shape[1]):
            work.wants[WANTED, product] = round_down(model, share * work.wants[WANTED, product])
    volume = fit(model, state, work, stop, truck, first, last, room)
    if site.parts == ANY:
        return is_drop(model, state, stop, volume)
    # A piece that shares a trip must save a whole load, or the order would not come in the fewest visits.
    loads = math.ceil(wanted / capacity - TOLERANCE)
    loads_after = math.ceil((wanted - volume) / capacity - TOLERANCE)
    return volume > TOLERANCE and (first == last or source == NONE or loads_after < loads)
