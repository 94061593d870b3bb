"""A visit may bring less than the least drop, or a token, only if it completes an order as its last."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.gaps import refresh
from optimizer.kernel.inventory import is_drop, least_top_up, still_ordered
from optimizer.kernel.layout import ANY, NONE, Model, State, Work
from optimizer.kernel.ruin import compact_route, take_out
from optimizer.kernel.undo_log import enqueue, touch
from optimizer.problem import TOLERANCE


@compiled
def remove_small_drops(model: Model, state: State, work: Work) -> bool:
    """Take out the visits that a step has left too small. Returns False if the step must be undone."""
    feasible = True
    for stop in range(len(model.stops) if model.rules[0].min_drop > 0 or model.rules[0].top_ups else 0):
        truck = state.placed[stop].truck
        if truck != NONE and model.stops[stop].parts == ANY and _is_too_small(model, state, stop):
            enqueue(work, stop)
            touch(work, truck)
            take_out(model, state, work, stop)
            compact_route(state, truck)
            feasible = refresh(model, state, work, truck) and feasible
    return feasible


@inlined
def _is_too_small(model: Model, state: State, stop: int) -> bool:
    own = state.placed[stop]
    is_small = own.volume < max(model.rules[0].min_drop - TOLERANCE, TOLERANCE)
    if is_small and not is_drop(model, state, stop, own.volume):
        return True
    for product in range(model.demand.shape[1]):
        amount, depot = state.amounts[stop, product], NONE if own.aboard else own.depot
        if 0 < amount < least_top_up(model, stop, own.truck, depot, product) - TOLERANCE:
            if not 0 < still_ordered(model, state, stop, product) <= amount + TOLERANCE:
                return True
            is_small = True
    return is_small and not _is_last(model, state, stop)


@inlined
def _is_last(model: Model, state: State, stop: int) -> bool:
    visit, own = model.stops[stop].order, state.placed[stop]
    while visit != NONE:
        if visit != stop and state.placed[visit].truck != NONE and state.placed[visit].start >= own.start:
            return False
        visit = model.stops[visit].next_visit
    return True
