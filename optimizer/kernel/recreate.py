"""Insert the stops that a step took out, and retry some that have no place yet."""

from optimizer.kernel.chance import below, uniform
from optimizer.kernel.insertion import insert
from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.journal import enqueue
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.schedule import weighted

RETRIED = 8  # unplaced stops tried again in one step, on average
BLINK = 0.01  # the chance of overlooking a place
# Greedy insertion never pays for a new trip, a tanker run or a larger truck that only later stops would
# justify. These shares of the steps make it.
OPEN_A_TRIP = 0.08
IGNORE_TRANSFERS = 0.15
LARGER_TRUCKS = 0.6


@compiled
def recreate(model: Model, state: State, work: Work, careful: bool, ceiling: float) -> bool:
    """A careful pass tries every unplaced stop and takes no chances. False if the value passes `ceiling`."""
    aim, counts = work.aim[0], work.counts[0]
    waiting = state.totals[0].unplaced
    for index in range(counts.pending):
        waiting -= 1 if state.placed[work.pending[index]].truck == NONE else 0
    if waiting > 0:
        for stop in range(len(model.stops)):
            if state.placed[stop].truck == NONE and (careful or uniform(work.random) * waiting < RETRIED):
                enqueue(work, stop)
    _order_pending(model, work)
    larger = not careful and uniform(work.random) < LARGER_TRUCKS
    aim.least_capacity = model.trucks[below(work.random, len(model.trucks))].capacity if larger else 0.0
    aim.blink = 0.0 if careful else BLINK
    aim.transfer_weight = aim.cost_weight if careful or uniform(work.random) > IGNORE_TRANSFERS else 0.0
    opener = (
        below(work.random, len(model.trucks)) if not careful and uniform(work.random) < OPEN_A_TRIP else NONE
    )
    for index in range(counts.pending):
        stop = work.pending[index]
        while state.placed[stop].truck == NONE:
            forced, opener = opener, NONE
            if insert(model, state, work, stop, forced) or forced == NONE:
                break
        if weighted(work, state.totals[0].cost, state.totals[0].minutes) > ceiling:
            return False
    return True


@inlined
def _order_pending(model: Model, work: Work) -> None:
    rule, by_priority = uniform(work.random), uniform(work.random) < 0.5
    for index in range(work.counts[0].pending):
        stop = work.pending[index]
        site = model.stops[stop]
        from_depot = model.minutes[model.depots[site.cluster].place, site.place]
        if rule < 0.2:
            key = uniform(work.random)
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
