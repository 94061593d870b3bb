"""Settle the ties that annealing leaves to chance: earlier shifts before later ones, and fuller loads."""

import math

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.consolidation import consolidate
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.refill import refill
from optimizer.kernel.routes import build_route
from optimizer.kernel.ruin import mark_route, remove_marked
from optimizer.kernel.small_drops import remove_small_drops
from optimizer.kernel.undo_log import keep_if_better
from optimizer.kernel.volumes import FULL
from optimizer.problem import TOLERANCE

MOST_MOVES = 2_000  # that are tried, which bounds the work for a large fleet


@compiled
def finish(model: Model, state: State, accepted: State, work: Work) -> None:
    """Move trips to earlier shifts and then fill up the trucks, wherever that costs no more."""
    tried, moved = 0, True
    while moved:
        moved = False
        for early in range(len(model.trucks)):
            for late in range(len(model.trucks)):
                position = 0
                while (
                    position < state.routes[late].length
                    and tried < MOST_MOVES
                    and _is_earlier(model, state, early, late)
                ):
                    # First the whole route, which alone may save a fixed cost, and then each trip.
                    end = state.routes[late].length if position == 0 else position
                    while not state.gaps[late, end].ends_trip:
                        end += 1
                    tried, first = tried + 1, max(0, position - 1)
                    if keep_if_better(
                        model,
                        state,
                        accepted,
                        work,
                        _move(model, state, work, early, late, first, end),
                        -TOLERANCE / 10,
                    ):
                        moved = True
                    else:
                        position = 1 if position == 0 else end + 1
    if model.rules[0].tanks:
        consolidate(model, state, accepted, work)
    for truck in range(len(model.trucks) if model.rules[0].any_parts else 0):
        keep_if_better(model, state, accepted, work, refill(model, state, work, truck, FULL, NONE), math.inf)


@inlined
def _is_earlier(model: Model, state: State, early: int, late: int) -> bool:
    one, other = model.trucks[early], model.trucks[late]
    is_alike = one.home == other.home and one.capacity == other.capacity
    return bool(is_alike and one.later_shift_cost < other.later_shift_cost and state.nodes[late, 0] < 0)


@inlined
def _move(model: Model, state: State, work: Work, early: int, late: int, first: int, end: int) -> bool:
    """Append the nodes of `late` from `first` up to `end` to the route of `early`."""
    longer, shorter = state.routes[early].length, 0
    for position in range(longer):
        work.proposed[0, position] = state.nodes[early, position]
    for position in range(state.routes[late].length):
        if first <= position < end:
            work.proposed[0, longer], longer = state.nodes[late, position], longer + 1
        else:
            work.proposed[1, shorter], shorter = state.nodes[late, position], shorter + 1
    mark_route(state, work, early)
    mark_route(state, work, late)
    return (
        remove_marked(model, state, work)
        and build_route(model, state, work, early, work.proposed[0], 0, longer, state.amounts, True, True)
        and build_route(model, state, work, late, work.proposed[1], 0, shorter, state.amounts, True, True)
        and remove_small_drops(model, state, work)
    )
