"""A visit may bring less than the least drop only if it is the last one of an order, and completes it."""

from optimizer.kernel.gaps import refresh
from optimizer.kernel.inventory import is_drop
from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import ANY, NONE, Model, State, Work
from optimizer.kernel.ruin import compact_route, take_out
from optimizer.kernel.undo_log import enqueue, touch
from optimizer.problem import TOLERANCE


@compiled
def remove_small_drops(model: Model, state: State, work: Work) -> bool:
    """Take out the visits that a step has left too small. Returns False if the step must be undone."""
    feasible = True
    for stop in range(len(model.stops) if model.rules[0].min_drop > 0 else 0):
        truck = state.placed[stop].truck
        is_small = truck != NONE and state.placed[stop].volume < model.rules[0].min_drop - TOLERANCE
        if is_small and model.stops[stop].parts == ANY and not _completes(model, state, stop):
            enqueue(work, stop)
            touch(work, truck)
            take_out(model, state, work, stop)
            compact_route(state, truck)
            feasible = refresh(model, state, work, truck) and feasible
    return feasible


@inlined
def _completes(model: Model, state: State, stop: int) -> bool:
    visit, own = model.stops[stop].order, state.placed[stop]
    while visit != NONE:
        if visit != stop and state.placed[visit].truck != NONE and state.placed[visit].start >= own.start:
            return False
        visit = model.stops[visit].next_visit
    return is_drop(model, state, stop, own.volume)
