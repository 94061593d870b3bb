"""Choose how a step changes the plan, before `recreate` completes it."""

from optimizer.jit.compiler import inlined
from optimizer.kernel.exchange import exchange_trips
from optimizer.kernel.fleet import is_held, some_idle_truck
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.ruin import (
    mark_debt,
    mark_orders,
    mark_route,
    mark_strings,
    mark_trips,
    remove_marked,
    some_visit,
)
from optimizer.kernel.tails import can_cut, cut_route, cut_value, promising_tail, swap_tails
from optimizer.kernel.undo_log import enqueue

RUIN_SIZE = 8.0
SMALL_RUIN_SIZE = 4.0  # for short descents, and with tanks, where each insertion costs far more
WHOLE_ORDERS = 0.5  # the share of the removed stops that take the other visits of their order along
TAILS = 0.8  # the share of the steps that first look for a swap of tails, which seldom promises
CUTS = 0.35  # of those, the share in which an idle truck takes one tail, since insertion seldom adds a route
RUIN_FIRST = 0.7  # the share of the exchanges that also remove strings, so that a larger truck is filled
# Shares of the other steps; the rest remove strings.
EXCHANGE = 0.12
ROUTE_REMOVAL = 0.01
RANDOM_REMOVAL = 0.05
TRIP_REMOVAL = 0.02
DEBT_REMOVAL = 0.05


@inlined
def ruin(
    model: Model, state: State, work: Work, seed: int, threshold: float, discount: float, is_small: bool
) -> bool:
    """Change the plan around the stop `seed`, in a step that may cost `threshold` more.

    A new trip counts for `discount` less than its value. The stops that lose their place are left pending.
    Returns False if the step must be undone.
    """
    rules, choice = model.rules[0], uniform(work.rng)
    size = SMALL_RUIN_SIZE if is_small or rules.tanks else RUIN_SIZE
    if uniform(work.rng) < TAILS and not rules.tanks and state.placed[seed].truck != NONE:
        is_cut = uniform(work.rng) < CUTS
        if not is_cut or can_cut(model, state, work, seed):
            limit = threshold - (cut_value(model, state, work, seed) - discount if is_cut else 0.0)
            follower = promising_tail(model, state, work, seed, limit, is_cut)
            if follower != NONE or (is_cut and limit > 0):
                return _move_tails(model, state, work, seed, follower, is_cut)
    if choice < EXCHANGE:
        if uniform(work.rng) < RUIN_FIRST and not rules.tanks:
            mark_strings(model, state, work, seed, size)
        return remove_marked(model, state, work) and exchange_trips(
            model, state, work, _nearest_placed(model, state, work, seed)
        )
    choice -= EXCHANGE
    if choice < ROUTE_REMOVAL and state.placed[seed].truck != NONE:
        mark_route(state, work, state.placed[seed].truck)
    elif choice < ROUTE_REMOVAL + RANDOM_REMOVAL:
        for _ in range(2 + random_index(work.rng, 5)):
            enqueue(work, some_visit(model, state, work, random_index(work.rng, len(model.neighbours))))
    elif (
        choice < ROUTE_REMOVAL + RANDOM_REMOVAL + TRIP_REMOVAL and len(model.classes) > 1 and not rules.tanks
    ):
        truck = work.settings[0].new_trip_truck = some_idle_truck(model, work)
        mark_trips(model, state, work, seed, 0.0 if truck == NONE else model.trucks[truck].capacity)
    else:
        if choice > 1 - EXCHANGE - DEBT_REMOVAL and rules.transfers:
            mark_debt(model, state, work, seed)
        mark_strings(model, state, work, seed, size)
    if rules.divisible:
        mark_orders(model, state, work, WHOLE_ORDERS)
    return remove_marked(model, state, work)


@inlined
def mutate(model: Model, state: State, work: Work, seed: int, size: int) -> bool:
    """Remove the `size` stops nearest to `seed`. Returns False if the step must be undone."""
    for rank in range(min(size, model.neighbours.shape[1])):
        enqueue(work, some_visit(model, state, work, model.neighbours[model.stops[seed].order, rank]))
    return remove_marked(model, state, work)


@inlined
def _move_tails(model: Model, state: State, work: Work, seed: int, follower: int, is_cut: bool) -> bool:
    if is_cut and not cut_route(model, state, work, seed):
        return False
    # Where stock is short, a cut may have taken out either stop.
    if follower == NONE or NONE in (state.placed[seed].truck, state.placed[follower].truck):
        return True
    return swap_tails(model, state, work, seed, follower)


@inlined
def _nearest_placed(model: Model, state: State, work: Work, seed: int) -> int:
    for rank in range(model.neighbours.shape[1] if state.placed[seed].truck == NONE else 0):
        stop = model.neighbours[model.stops[seed].order, rank]
        if state.placed[stop].truck != NONE and not is_held(state, work, stop):
            return int(stop)
    return seed
