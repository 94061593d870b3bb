"""Change the amounts of visits that stay where they are: cut them to make room, or use spare room."""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.model import ANY, WHOLE
from optimizer.kernel.layout.work import FULL, LEAST, OLD, RESERVE, SALES, USEFUL, WANTED
from optimizer.kernel.moves.ruin import some_visit
from optimizer.kernel.objective import change_since, rise
from optimizer.kernel.removal import remove_small_drops
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.supply.inventory import give_amounts, update_accounts
from optimizer.kernel.supply.tanks import list_placed
from optimizer.kernel.supply.volumes import fit, is_token, round_down, take_available, want
from optimizer.kernel.timing.gaps import refresh, trip_end
from optimizer.kernel.undo_log import copy_array, touch
from optimizer.problem import TOLERANCE, Floats


@compiled
def trim(model: Model, state: State, work: Work) -> bool:
    """Cut the visits of the touched routes to what is needed. Returns False if the step must be undone."""
    aim = SALES if uniform(work.rng) < tuning.TRIM_TO_SALES else RESERVE
    for index in range(work.counts[0].touched):
        truck, changed = work.touched[index], False
        for position in range(state.routes[truck].length):
            stop = state.nodes[truck, position]
            if stop >= 0 and _may_shrink(model, state, stop):
                _want(model, state, work, stop, aim, True)
                changed = _cut(model, state, work, stop) or changed
        if changed and not refresh(model, state, work, truck):
            return False
    return True


@compiled
def reshare(model: Model, state: State, work: Work, seed: int) -> bool:
    """Take part of one product from the stop `seed`, and offer it to its trip and to another route.

    Returns False if the step must be undone.
    """
    truck, products = state.placed[seed].truck, model.demand.shape[1]
    if truck == NONE:
        return False
    touch(work, truck)
    cut, kept = random_index(work.rng, products), 1 - uniform(work.rng) ** tuning.RESHARE_POWER
    _want(model, state, work, seed, SALES, False)  # for the row TOKEN
    for product in range(products):
        amount = state.amounts[seed, product]
        work.wants[WANTED, product] = round_down(model, amount * kept) if product == cut else amount
    changed = _may_shrink(model, state, seed) and _cut(model, state, work, seed)
    if changed and not refresh(model, state, work, truck):
        return False
    other = state.placed[some_visit(model, state, work, random_index(work.rng, len(model.neighbours)))].truck
    if other != NONE and other != truck and not refill(model, state, work, other, USEFUL, NONE):
        return False
    return refill(model, state, work, truck, USEFUL, seed) and remove_small_drops(model, state, work)


@compiled
def refill(model: Model, state: State, work: Work, truck: int, aim: int, last: int) -> bool:
    """Raise the amounts of the truck's visits up to the aim, where that gains. The stop `last` comes last.

    Under the aim FULL, the fuel has a `worth` of its own. Returns False if the step must be undone.
    """
    first = 0
    while first < state.routes[truck].length:
        end = trip_end(state, truck, first)
        has_room = end > first and state.gaps[truck, first].room > TOLERANCE
        if has_room and not refill_trip(model, state, work, truck, first, end, aim, last):
            return False
        first = end + 1
    return True


@compiled
def refill_trip(
    model: Model, state: State, work: Work, truck: int, first: int, end: int, aim: int, last: int
) -> bool:
    """As `refill`, for the one trip whose stops lie from `first` up to `end`."""
    nodes, spec = state.nodes[truck], model.trucks[truck]
    work.old_totals[0] = state.totals[0]
    for position in range(first, end):
        copy_array(state.amounts[nodes[position]], work.old_amounts[nodes[position]])
    # Pumping takes time, and the shift may have little to spare.
    pumping = spec.unload_minutes_per_volume + (spec.load_minutes_per_volume if first > 0 else 0.0)
    room, after = state.gaps[truck, first].room, state.gaps[truck, end]
    spare = max(0.0, after.latest - after.leg - after.leave) / pumping if pumping > 0 else NEVER
    room = spare = min(room, round_down(model, spare))
    shared, start = (
        aim < FULL and uniform(work.rng) < tuning.SHARED_REFILLS,
        random_index(work.rng, end - first),
    )
    lowest = SALES if model.rules[0].tanks else aim
    for level in range(lowest, aim + 1):
        for offset in range(end - first):
            position = first + (start + offset) % (end - first)
            if spare > TOLERANCE and nodes[position] != last:
                spare -= _raise(model, state, work, truck, position, level, shared, spare)
    for position in range(first, end):
        if spare > TOLERANCE and nodes[position] == last:
            spare -= _raise(model, state, work, truck, position, aim, shared, spare)
    if spare >= room - TOLERANCE:
        return True
    touch(work, truck)
    if refresh(model, state, work, truck):
        added_cost = state.totals[0].cost - work.old_totals[0].cost
        is_free = aim == FULL and work.settings[0].cost_weight * added_cost < TOLERANCE
        allowed = worth(model, work, room - spare) if is_free else 0.0
        if rise(model, work, change_since(work, work.old_totals, state.totals)) < allowed + TOLERANCE:
            return True
    for position in range(first, end):
        set_amounts(model, state, nodes[position], work.old_amounts[nodes[position]])
    return refresh(model, state, work, truck)


@inlined
def worth(model: Model, work: Work, volume: float) -> float:
    """Return the value that is worth giving up for so much more fuel on a trip, such as its pumping time."""
    rules = model.rules[0]
    # Where lost sales have a high price of their own, fuller loads must not grow worth more with it.
    price = min(tuning.LOW_SHARE * rules.lost_sale, rules.returned if rules.top_ups else NEVER)
    return float(work.settings[0].penalty_weight * price * volume)


@compiled
def _raise(
    model: Model, state: State, work: Work, truck: int, position: int, aim: int, shared: bool, room: float
) -> float:
    """Returns the volume added, which is at most `room`."""
    nodes, gap, end = state.nodes[truck], state.gaps[truck, position], trip_end(state, truck, position)
    stop, products, added = nodes[position], model.demand.shape[1], 0.0
    if model.stops[stop].parts == WHOLE:
        return 0.0
    _want(model, state, work, stop, aim, shared)
    for product in range(products):
        work.wants[LEAST, product] = state.amounts[stop, product]
        added += max(0.0, work.wants[WANTED, product] - state.amounts[stop, product])
    if added <= TOLERANCE:
        return 0.0
    before = state.placed[stop].volume
    update_accounts(model, state, stop, -1)
    take_available(model, state, work, stop, truck, gap.depot)
    for product in range(products):
        more = max(0.0, work.wants[WANTED, product] - work.wants[LEAST, product])
        work.wants[WANTED, product] = work.wants[LEAST, product] + (
            more if added <= room else round_down(model, more * room / added)
        )
    # The stop must lie outside the nodes that it joins.
    nodes[position], nodes[end - 1] = nodes[end - 1], stop
    fit(model, state, work, stop, truck, gap.first_stop, end - 1, before + room)
    nodes[end - 1], nodes[position] = nodes[position], stop
    update_accounts(model, state, stop, 1)
    return float(state.placed[stop].volume - before)


@compiled
def _want(model: Model, state: State, work: Work, stop: int, aim: int, shared: bool) -> None:
    list_placed(model, state, work, model.stops[stop].station, stop)
    placed = state.placed[stop]
    depot = NONE if placed.aboard else placed.depot
    want(model, state, work, stop, placed.truck, depot, placed.start, aim, shared)


@inlined
def _may_shrink(model: Model, state: State, stop: int) -> bool:
    """With no meter, cargo comes out only in whole compartments."""
    placed = state.placed[stop]
    return bool(model.stops[stop].parts == ANY and (model.trucks[placed.truck].metered or not placed.aboard))


@compiled
def _cut(model: Model, state: State, work: Work, stop: int) -> bool:
    """Lower the stop's amounts to the row WANTED, if that still is a drop. Returns whether they changed."""
    volume = 0.0
    for product in range(model.demand.shape[1]):
        amount = min(work.wants[WANTED, product], state.amounts[stop, product])
        work.wants[OLD, product] = 0.0 if is_token(work, product, amount) else amount
        volume += work.wants[OLD, product]
    if not max(TOLERANCE, model.rules[0].min_drop) <= volume < state.placed[stop].volume - TOLERANCE:
        return False
    set_amounts(model, state, stop, work.wants[OLD])
    return True


@compiled
def set_amounts(model: Model, state: State, stop: int, amounts: Floats) -> None:
    """Give the placed stop these amounts, in the accounts too. The caller must `refresh` its route."""
    update_accounts(model, state, stop, -1)
    give_amounts(state, stop, amounts)
    update_accounts(model, state, stop, 1)
