"""Insert the stops that a step took out, and retry some that have no place yet."""

from optimizer.kernel.insertion import insert
from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.schedule import weighted
from optimizer.kernel.undo_log import enqueue

RETRIED = 8  # unplaced stops tried again in one step, on average
BLINK_RATE = 0.01  # the chance of overlooking a place
# Greedy insertion never pays for a new trip, a tanker run or a larger truck that only later stops would
# justify. These shares of the steps make it.
NEW_TRIP = 0.08
IGNORE_TRANSFERS = 0.15
LARGER_TRUCKS = 0.6


@compiled
def recreate(model: Model, state: State, work: Work, exhaustive: bool, upper_bound: float) -> bool:
    """Insert the pending stops and some other unplaced ones.

    An `exhaustive` pass tries every unplaced stop, and skips no candidate. Returns False as soon as the value
    passes `upper_bound`.
    """
    settings, counts = work.settings[0], work.counts[0]
    unplaced = state.totals[0].unplaced
    for index in range(counts.pending):
        unplaced -= 1 if state.placed[work.pending[index]].truck == NONE else 0
    if unplaced > 0:
        for stop in range(len(model.stops)):
            if state.placed[stop].truck == NONE and (exhaustive or uniform(work.rng) * unplaced < RETRIED):
                enqueue(work, stop)
    _order_pending(model, work)
    larger = not exhaustive and uniform(work.rng) < LARGER_TRUCKS
    settings.least_capacity = (
        model.trucks[random_index(work.rng, len(model.trucks))].capacity if larger else 0.0
    )
    settings.blink = 0.0 if exhaustive else BLINK_RATE
    settings.transfer_weight = (
        settings.cost_weight if exhaustive or uniform(work.rng) > IGNORE_TRANSFERS else 0.0
    )
    new_trip_truck = (
        random_index(work.rng, len(model.trucks)) if not exhaustive and uniform(work.rng) < NEW_TRIP else NONE
    )
    for index in range(counts.pending):
        stop = work.pending[index]
        while state.placed[stop].truck == NONE:
            forced, new_trip_truck = new_trip_truck, NONE
            if insert(model, state, work, stop, forced) or forced == NONE:
                break
        if weighted(work, state.totals[0].cost, state.totals[0].minutes) > upper_bound:
            return False
    return True


@inlined
def _order_pending(model: Model, work: Work) -> None:
    rule, by_priority = uniform(work.rng), uniform(work.rng) < 0.5
    for index in range(work.counts[0].pending):
        stop = work.pending[index]
        site = model.stops[stop]
        from_depot = model.minutes[model.depots[site.cluster].place, site.place]
        if rule < 0.2:
            key = uniform(work.rng)
        elif rule < 0.4:
            key = -site.volume
        elif rule < 0.7:
            key = -from_depot
        elif rule < 0.72:
            key = from_depot
        elif rule < 0.87:
            key = site.closes - site.opens
        elif rule < 0.94:
            key = site.opens
        else:
            key = -site.closes
        position = index
        while position > 0:
            ahead = model.stops[work.pending[position - 1]].priority - site.priority if by_priority else 0.0
            if ahead > 0 or (ahead == 0 and work.keys[position - 1] <= key):
                break
            work.keys[position], work.pending[position] = work.keys[position - 1], work.pending[position - 1]
            position -= 1
        work.keys[position], work.pending[position] = key, stop
