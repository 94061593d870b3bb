"""Choose how a step changes the plan, before `recreate` completes it.

The main operator removes strings of stops from neighbouring trips (Christiaens and Vanden Berghe, 2020).
"""

from itertools import accumulate

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import is_held, some_idle_truck
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.moves.exchange import exchange_trips
from optimizer.kernel.moves.tails import can_cut, cut_route, cut_value, promising_tail, swap_tails
from optimizer.kernel.removal import mark_route, remove_marked
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.timing.gaps import trip_end
from optimizer.kernel.undo_log import enqueue

# The draws below which a step removes these.
ROUTE, SCATTERED, TRIPS = accumulate([tuning.ROUTE_REMOVAL, tuning.RANDOM_REMOVAL, tuning.TRIP_REMOVAL])


@inlined
def ruin(
    model: Model, state: State, work: Work, seed: int, threshold: float, discount: float, is_small: bool
) -> bool:
    """Change the plan around the stop `seed`, in a step that may cost `threshold` more.

    A new trip counts for `discount` less than its value. The stops that lose their place are left pending.
    Returns False if the step must be undone.
    """
    rules, choice = model.rules[0], uniform(work.rng)
    size = tuning.TANK_RUIN_SIZE if rules.tanks else tuning.SMALL_RUIN_SIZE if is_small else tuning.RUIN_SIZE
    if uniform(work.rng) < tuning.TAILS and not rules.tanks and state.placed[seed].truck != NONE:
        is_cut = uniform(work.rng) < tuning.CUTS
        if not is_cut or can_cut(model, state, work, seed):
            limit = threshold - (cut_value(model, state, work, seed) - discount if is_cut else 0.0)
            follower = promising_tail(model, state, work, seed, limit, is_cut)
            if follower != NONE or (is_cut and limit > 0):
                return _move_tails(model, state, work, seed, follower, is_cut)
    if choice < tuning.EXCHANGE:
        if uniform(work.rng) < tuning.RUIN_FIRST and not rules.tanks:
            mark_strings(model, state, work, seed, size)
        return remove_marked(model, state, work) and exchange_trips(
            model, state, work, _nearest_placed(model, state, work, seed)
        )
    choice -= tuning.EXCHANGE
    if choice < ROUTE and state.placed[seed].truck != NONE:
        mark_route(state, work, state.placed[seed].truck)
    elif choice < SCATTERED:
        fewest, most = tuning.SCATTERED_STOPS
        for _ in range(fewest + random_index(work.rng, most - fewest + 1)):
            enqueue(work, some_visit(model, state, work, random_index(work.rng, len(model.neighbours))))
    elif choice < TRIPS and len(model.classes) > 1 and not rules.tanks:
        truck = work.settings[0].new_trip_truck = some_idle_truck(model, work)
        _mark_trips(model, state, work, seed, 0.0 if truck == NONE else model.trucks[truck].capacity)
    else:
        if choice > 1 - tuning.EXCHANGE - tuning.DEBT_REMOVAL and rules.transfers:
            _mark_debt(model, state, work, seed)
        mark_strings(model, state, work, seed, size)
    if rules.divisible:
        mark_orders(model, state, work, tuning.WHOLE_ORDERS)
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
    if state.placed[seed].truck != NONE:
        return seed
    for stop in model.neighbours[model.stops[seed].order]:
        if state.placed[stop].truck != NONE and not is_held(state, work, stop):
            return int(stop)
    return seed


@compiled
def mark_strings(model: Model, state: State, work: Work, seed: int, size: float) -> None:
    """Mark for removal about `size` stops, in strings from the trips nearest to the stop `seed`."""
    totals = state.totals[0]
    longest = min(tuning.LONGEST_STRING, max(1.0, totals.visits / max(1, totals.trips)))
    strings = int(1 + uniform(work.rng) * (4 * size / (1 + longest) - 1))
    for rank in range(model.neighbours.shape[1]):
        placed = state.placed[some_visit(model, state, work, model.neighbours[model.stops[seed].order, rank])]
        if placed.truck == NONE or work.marks[placed.truck].is_held:
            continue
        nodes = state.nodes[placed.truck]
        first = last = state.gaps[placed.truck, placed.position].first_stop
        ruined = False
        while last < state.routes[placed.truck].length and nodes[last] >= 0:
            ruined = ruined or work.is_pending[nodes[last]]
            last += 1
        if ruined:
            continue
        removed = min(last - first, int(1 + uniform(work.rng) * min(last - first, longest + 1)))
        if (
            last - first <= tuning.SHORT_TRIP
            and not model.rules[0].tanks
            and uniform(work.rng) < tuning.SINGLE_STOPS
        ):
            removed = 1
        kept = 0
        if 1 < removed < last - first and uniform(work.rng) < tuning.SPLIT_STRINGS:
            kept = 1 + random_index(work.rng, last - first - removed)
        lowest = max(first, placed.position - removed - kept + 1)
        start = lowest + random_index(work.rng, min(placed.position, last - removed - kept) - lowest + 1)
        keep_from = start + 1 + random_index(work.rng, removed - 1)
        for position in range(start, start + removed + kept):
            if not keep_from <= position < keep_from + kept:
                enqueue(work, nodes[position])
        strings -= 1
        if strings == 0:
            return


@inlined
def some_visit(model: Model, state: State, work: Work, order: int) -> int:
    """Return one of the order's placed visits at random, or else its first."""
    chosen, visit, placed = order, order, 0
    while visit != NONE and model.rules[0].divisible:
        if state.placed[visit].truck != NONE:
            placed += 1
            chosen = visit if placed == 1 or random_index(work.rng, placed) == 0 else chosen
        visit = model.stops[visit].next_visit
    return int(chosen)


@compiled
def mark_orders(model: Model, state: State, work: Work, share: float) -> None:
    """For that share of the marked stops, mark the other visits of their order too."""
    for index in range(work.counts[0].pending):
        visit = model.stops[work.pending[index]].order if uniform(work.rng) < share else NONE
        while visit != NONE:
            if state.placed[visit].truck != NONE:
                enqueue(work, visit)
            visit = model.stops[visit].next_visit


@compiled
def mark_trip(state: State, work: Work, stop: int) -> None:
    """Mark all the stops of the placed stop's trip for removal."""
    truck, gap = state.placed[stop].truck, state.placed[stop].position
    for position in range(state.gaps[truck, gap].first_stop, trip_end(state, truck, gap)):
        enqueue(work, state.nodes[truck, position])


@compiled
def _mark_trips(model: Model, state: State, work: Work, seed: int, volume: float) -> None:
    """Mark for removal whole trips near the stop `seed`, at least one, and more up to this volume."""
    for rank in range(min(tuning.NEAR_TRIP_STOPS, model.neighbours.shape[1])):
        stop = model.neighbours[model.stops[seed].order, rank]
        truck = state.placed[stop].truck
        if truck == NONE or work.is_pending[stop] or is_held(state, work, stop):
            continue
        load = model.trucks[truck].capacity - state.gaps[truck, state.placed[stop].position].room
        if load <= volume or work.counts[0].pending == 0:
            volume -= load
            mark_trip(state, work, stop)


@compiled
def _mark_debt(model: Model, state: State, work: Work, seed: int) -> None:
    """Mark the stops that add to the same debt between depots as `seed`, so a tanker run can be saved."""
    debtor, lender = model.stops[seed].owner, model.depots[state.placed[seed].depot].site
    if state.placed[seed].truck == NONE or debtor == lender:
        return
    product = random_index(work.rng, model.demand.shape[1])
    for rank in range(model.neighbours.shape[1]):
        stop = model.neighbours[model.stops[seed].order, rank]
        placed = state.placed[stop]
        same_debt = (
            placed.truck != NONE
            and model.depots[placed.depot].site == lender
            and model.stops[stop].owner == debtor
        )
        if same_debt and state.amounts[stop, product] > 0 and work.counts[0].pending < tuning.DEBT_STOPS:
            enqueue(work, stop)
