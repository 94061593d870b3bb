"""Insert the stops that a step took out, and retry some that have no place yet."""

import math

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import some_idle_truck, some_truck
from optimizer.kernel.insertion.options import is_routine
from optimizer.kernel.insertion.parts import free_visit, insert_part
from optimizer.kernel.insertion.whole import insert
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.layout.model import ANY, WHOLE
from optimizer.kernel.layout.work import USEFUL
from optimizer.kernel.moves.refill import refill, trim
from optimizer.kernel.objective import weighted
from optimizer.kernel.removal import remove_small_drops
from optimizer.kernel.rng import random_index, thresholds, uniform
from optimizer.kernel.supply.inventory import other_visits, still_ordered
from optimizer.kernel.timing.gaps import refresh
from optimizer.kernel.undo_log import enqueue, touch
from optimizer.problem import TOLERANCE

ORDER_THRESHOLDS = thresholds(order.share for order in tuning.INSERTION_ORDERS)


@compiled
def recreate(model: Model, state: State, work: Work, seed: int, upper_bound: float) -> bool:
    """Serve the orders of the pending stops, and some others that lack anything.

    With NONE for the stop `seed` around which the step was made, it tries all of those, and skips no
    candidate. Returns False if the step must be undone, or as soon as the value passes `upper_bound`.
    """
    settings, counts, rules, exhaustive = work.settings[0], work.counts[0], model.rules[0], seed == NONE
    if (
        rules.any_parts
        and not exhaustive
        and uniform(work.rng) < tuning.TRIM
        and not trim(model, state, work)
    ):
        return False
    if upper_bound == math.inf:  # or else no order lacked anything before this step
        _add_retries(model, state, work, seed)
    order_pending(model, state, work)
    larger = not exhaustive and uniform(work.rng) < tuning.LARGER_TRUCKS
    settings.least_capacity = (
        model.trucks[random_index(work.rng, len(model.trucks))].capacity if larger else 0.0
    )
    settings.blink = 0.0 if exhaustive else tuning.BLINK_RATE
    settings.transfer_weight = (
        settings.cost_weight if exhaustive or uniform(work.rng) > tuning.IGNORE_TRANSFERS else 0.0
    )
    new_trip_truck = NONE if exhaustive else settings.new_trip_truck
    if new_trip_truck != NONE:
        settings.least_capacity = 0.0
    elif not exhaustive and uniform(work.rng) < tuning.NEW_TRIP:
        is_any = uniform(work.rng) < tuning.NEW_TRIP_ANY_TRUCK
        new_trip_truck = some_truck(model, work) if is_any else some_idle_truck(model, work)
    count, goes_on, is_first = counts.pending, True, True
    for index in range(count):
        work.is_done[model.stops[work.pending[index]].order] = False
    while goes_on:  # each round gives an order one more visit for each of its pending stops
        goes_on = False
        for index in range(count):
            order = model.stops[work.pending[index]].order
            if work.is_done[order] or not _lacks(model, state, order, is_first):
                continue
            limit = upper_bound - weighted(work, state.totals[0].cost, state.totals[0].minutes)
            served = _serve(model, state, work, order, new_trip_truck, exhaustive, limit)
            if not served and limit < math.inf and not rules.any_parts:
                return False
            new_trip_truck, work.is_done[order] = NONE, not served or model.stops[order].next_visit == NONE
            goes_on = goes_on or not work.is_done[order]
            if weighted(work, state.totals[0].cost, state.totals[0].minutes) > upper_bound:
                return False
        is_first = False
    if rules.any_parts or (rules.divisible and state.totals[0].unserved > TOLERANCE):
        for index in range(counts.touched):
            if not refill(model, state, work, work.touched[index], USEFUL, NONE):
                return False
    if rules.bays:
        for truck in range(len(model.trucks)):
            may_move = state.routes[truck].queued and not work.marks[truck].is_held
            if may_move and uniform(work.rng) * len(model.trucks) < tuning.RETIMED:
                touch(work, truck)  # a bay may have come free
                if not refresh(model, state, work, truck):
                    return False
    return remove_small_drops(model, state, work)


@inlined
def _serve(
    model: Model, state: State, work: Work, order: int, new_trip_truck: int, exhaustive: bool, limit: float
) -> bool:
    """Give the order one more visit, and return whether it found a place for less than `limit`."""
    site = model.stops[order]
    is_untouched = site.parts == WHOLE or (
        state.placed[order].truck == NONE and other_visits(model, state, order) == 0
    )
    if site.parts != ANY and is_untouched and not model.rules[0].tanks:
        enqueue(work, order)
        if new_trip_truck != NONE and insert(model, state, work, order, new_trip_truck, limit):
            return True
        if insert(model, state, work, order, NONE, limit):
            return True
        if site.parts == WHOLE or limit < math.inf:
            return False
    tries = tuning.EXHAUSTIVE_TRIES if exhaustive and not is_routine(model, state, order) else 1
    for _ in range(tries):  # noqa: SIM110  (Numba has no `any`)
        if insert_part(model, state, work, order):
            return True
    return False


@compiled
def _lacks(model: Model, state: State, order: int, for_saving: bool) -> bool:
    """Whether another visit could serve the order or its tanks better, or `for_saving` spare a later one."""
    site = model.stops[order]
    if site.out_of_reach:
        return False
    if site.parts == WHOLE:
        return bool(state.placed[order].truck == NONE)
    if site.tops_up:
        service = state.service[site.station]
        if (service.penalty if for_saving else service.need) > TOLERANCE * model.rules[0].cost_of_a_minute:
            return True
    for product in range(model.demand.shape[1]):
        brought = state.amounts[order, product] if state.placed[order].truck != NONE else 0.0
        if still_ordered(model, state, order, product) > brought + TOLERANCE:
            return True
    return False


@inlined
def _add_retries(model: Model, state: State, work: Work, seed: int) -> None:
    """Make pending a free stop of some orders that lack anything, or of all if `seed` is NONE."""
    totals, tanks, lacking = state.totals[0], model.rules[0].tanks, 0
    if not model.rules[0].divisible:
        lacking = totals.unplaced - work.counts[0].out_of_reach
        for index in range(work.counts[0].pending):
            stop = work.pending[index]
            lacking -= 1 if state.placed[stop].truck == NONE and not model.stops[stop].out_of_reach else 0
    else:
        for order in range(len(model.neighbours)):
            lacking += 1 if not work.is_pending[order] and _lacks(model, state, order, False) else 0
    retried = tuning.RETRIED_WITH_TANKS if tanks else tuning.RETRIED
    if lacking > 0:
        for order in range(len(model.neighbours)):
            if _lacks(model, state, order, False) and (seed == NONE or uniform(work.rng) * lacking < retried):
                _retry(model, state, work, order)
    if tanks and seed != NONE:
        for _ in range(tuning.NEAR_RETRIED):
            rank = int(min(tuning.NEAR_STOPS, len(model.neighbours)) * uniform(work.rng) ** tuning.NEAR_POWER)
            _retry(model, state, work, model.neighbours[model.stops[seed].order, rank])


@compiled
def _retry(model: Model, state: State, work: Work, order: int) -> None:
    stop = free_visit(model, state, order)
    if stop != NONE:
        enqueue(work, stop)


@compiled
def order_pending(model: Model, state: State, work: Work) -> None:
    """Sort `work.pending` into an order of insertion that is drawn at random."""
    draw, drawn = uniform(work.rng), 0
    while draw >= ORDER_THRESHOLDS[drawn]:
        drawn += 1
    weights, by_priority = tuning.INSERTION_ORDERS[drawn], uniform(work.rng) < tuning.BY_PRIORITY
    by_need = model.rules[0].tanks and uniform(work.rng) < tuning.BY_NEED
    for index in range(work.counts[0].pending):
        stop = work.pending[index]
        site = model.stops[stop]
        from_depot = model.minutes[model.depots[site.cluster].place, site.place]
        if by_need:  # for each minute of the way
            service = state.service[site.station] if site.station != NONE else state.service[0]
            key = -service.need / (from_depot + site.service_minutes + 1)
        elif weights.at_random:
            key = uniform(work.rng)
        else:
            key = weights.volume * site.volume + weights.from_depot * from_depot
            key += weights.opens * site.opens + weights.closes * site.closes
        position = index
        while position > 0:
            ahead = model.stops[work.pending[position - 1]].priority - site.priority if by_priority else 0.0
            if ahead > 0 or (ahead == 0 and work.keys[position - 1] <= key):
                break
            work.keys[position], work.pending[position] = work.keys[position - 1], work.pending[position - 1]
            position -= 1
        work.keys[position], work.pending[position] = key, stop
