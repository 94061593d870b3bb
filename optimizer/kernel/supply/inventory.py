"""Fuel accounts: what a stop can be given, the stock that it draws, and the debts between depots."""

import math

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NONE, Model, State
from optimizer.kernel.layout.model import ANY, CARRIES, FEWEST, TOO_SMALL, VISITED, WHOLE
from optimizer.problem import TOLERANCE, Floats


@inlined
def allocate(model: Model, state: State, stop: int, truck: int, depot: int, wanted: Floats) -> float:
    """Set the unplaced stop's amounts to as much of `wanted[stop]` as the depot, or with NONE the truck's
    cargo, has left.

    Returns their sum, which is zero if the stop cannot be served that way. No stock is taken until
    `record_delivery`.
    """
    volume = 0.0
    for product in range(model.demand.shape[1]):
        amount = wanted[stop, product]
        if model.stops[stop].parts != WHOLE and not tops_up(model, stop, product):
            amount = min(amount, still_ordered(model, state, stop, product))
        if amount > 0:
            left = min(
                available(model, state, truck, depot, product), not_set_aside(model, state, stop, product)
            )
            if left < amount - TOLERANCE:
                amount = left if left > TOLERANCE else 0.0
        state.amounts[stop, product] = amount
        volume += amount
    site = model.stops[stop]
    if depot == NONE and volume < site.volume - TOLERANCE and not may_get_part(model, state, stop, truck):
        volume = 0.0
    if depot == NONE and model.roles[site.order, truck] & VISITED:
        volume = 0.0
    state.placed[stop].volume = volume
    return volume


@inlined
def still_ordered(model: Model, state: State, stop: int, product: int) -> float:
    """Return the volume of the product that the other visits of the stop's order leave to deliver."""
    visit = model.stops[stop].order
    left = model.demand[visit, product]
    while visit != NONE and left > 0:
        if visit != stop and state.placed[visit].truck != NONE:
            left -= state.amounts[visit, product]
        visit = model.stops[visit].next_visit
    return float(left) if left > TOLERANCE else 0.0


@compiled
def other_visits(model: Model, state: State, stop: int) -> int:
    """Return how many other visits of the stop's order are placed."""
    visit, count = model.stops[stop].order, 0
    while visit != NONE:
        count += 1 if visit != stop and state.placed[visit].truck != NONE else 0
        visit = model.stops[visit].next_visit
    return count


@compiled
def may_be_cut(model: Model, state: State, stop: int, truck: int) -> bool:
    """Return whether the truck may bring the stop less than its order, for want of room."""
    site = model.stops[stop]
    if site.parts != FEWEST:
        return bool(site.parts == ANY)
    return model.roles[site.order, truck] & (TOO_SMALL | CARRIES) != 0 or other_visits(model, state, stop) > 0


@inlined
def may_get_part(model: Model, state: State, stop: int, truck: int) -> bool:
    """Return whether the truck's cargo may serve the stop with less than its whole order."""
    return bool(model.stops[stop].rationed or may_be_cut(model, state, stop, truck))


@compiled
def is_drop(model: Model, state: State, stop: int, volume: float) -> bool:
    """Whether the stop's amounts, whose sum is `volume`, reach the least drop or complete its order."""
    if volume >= model.rules[0].min_drop - TOLERANCE:
        return volume > TOLERANCE
    left = 0.0
    for product in range(model.demand.shape[1]):
        ordered = still_ordered(model, state, stop, product)
        if state.amounts[stop, product] < ordered - TOLERANCE:
            return False
        left += ordered
    return left > 0


@inlined
def is_too_small(model: Model, state: State, stop: int) -> bool:
    """Whether the placed stop brings less than the least drop, or a token, without being an order's last."""
    placed = state.placed[stop]
    is_small = placed.volume < max(model.rules[0].min_drop - TOLERANCE, TOLERANCE)
    if is_small and not is_drop(model, state, stop, placed.volume):
        return True
    for product in range(model.demand.shape[1]):
        amount, depot = state.amounts[stop, product], NONE if placed.aboard else placed.depot
        if 0 < amount < least_top_up(model, stop, placed.truck, depot, product) - TOLERANCE:
            if not 0 < still_ordered(model, state, stop, product) <= amount + TOLERANCE:
                return True
            is_small = True
    return is_small and not _is_last(model, state, stop)


@inlined
def _is_last(model: Model, state: State, stop: int) -> bool:
    visit, placed = model.stops[stop].order, state.placed[stop]
    while visit != NONE:
        if visit != stop and state.placed[visit].truck != NONE and state.placed[visit].start >= placed.start:
            return False
        visit = model.stops[visit].next_visit
    return True


@inlined
def least_top_up(model: Model, stop: int, truck: int, depot: int, product: int) -> float:
    """Return the least of the product that is no token drop at the stop. `depot` is NONE for cargo.

    The last of a depot's stock is never one.
    """
    if not tops_up(model, stop, product):
        return 0.0
    capacity = model.tanks[model.stops[stop].station, product].capacity
    least = tuning.LEAST_SHARE * min(capacity, model.trucks[truck].smallest)
    return float(least if depot == NONE else min(least, model.initial_stock[depot, product]))


@inlined
def tops_up(model: Model, stop: int, product: int) -> bool:
    """Return whether the stop may bring more of the product than is ordered."""
    return bool(model.stops[stop].tops_up and model.tanks[model.stops[stop].station, product].exists)


@inlined
def only_tops_up(model: Model, stop: int) -> bool:
    """Return whether the stop has no order, so that its tanks alone decide when it comes and with what."""
    return bool(model.stops[stop].tops_up and model.stops[stop].volume == 0)


@inlined
def available(model: Model, state: State, truck: int, depot: int, product: int) -> float:
    """Return the volume of the product that no stop has taken, at the depot or, with NONE, in the truck's
    cargo.
    """
    if depot != NONE:
        left = state.stock[depot, product]
        while model.depots[depot].next_restock != NONE:  # later loadings must not go short either
            depot = model.depots[depot].next_restock
            left = min(left, state.stock[depot, product])
        return float(left)
    left = 0.0
    for index in range(model.trucks[truck].cargo_compartments):
        if model.cargo[truck, index].product == product:
            left += model.cargo[truck, index].volume
    for position in range(state.routes[truck].length):
        if state.nodes[truck, position] < 0:
            break
        left -= state.amounts[state.nodes[truck, position], product]
    return float(left)


@inlined
def not_set_aside(model: Model, state: State, stop: int, product: int) -> float:
    """Return how much more the stop's tank may get: the rest of its claim, and the spare stock."""
    if not len(model.initial_spare) or not tops_up(model, stop, product):
        return math.inf
    station, most = model.stops[stop].station, math.inf
    for term in range(2):
        claimed = model.tanks[station, product].claims[term] - state.topped_up[station, product]
        most = min(
            most, max(0.0, claimed) + max(0.0, state.spare[model.stations[station].pool, product, term])
        )
    return most


@inlined
def transfer_change(model: Model, state: State, stop: int, lender: int, sign: float) -> float:
    """Return the rise in the cost of tanker runs if the stop's amounts came from the depot `lender` (`sign`
    1), or no longer did (-1).
    """
    debtor, lender, change = model.stops[stop].owner, model.depots[lender].site, 0.0
    if model.rules[0].transfers and debtor != lender:
        for product in range(model.demand.shape[1]):
            if state.amounts[stop, product] > 0:
                owed = state.balance[debtor, lender, product]
                change += tanker_cost(model, debtor, lender, owed + sign * state.amounts[stop, product])
                change -= tanker_cost(model, debtor, lender, owed)
    return change


@inlined
def tanker_cost(model: Model, debtor: int, lender: int, owed: float) -> float:
    """Return the cost of the whole tanker runs that pay back the volume `owed`.

    If that is negative, the lender is the one who owes.
    """
    runs = math.ceil((abs(owed) - TOLERANCE) / model.rules[0].tanker_capacity)
    return float(
        max(0, runs) * (model.run_cost[debtor, lender] if owed > 0 else model.run_cost[lender, debtor])
    )


@inlined
def give_amounts(state: State, stop: int, amounts: Floats) -> None:
    """Give the stop these amounts by product, and their sum. Nothing is entered in the accounts."""
    state.placed[stop].volume = 0.0
    for product in range(len(amounts)):
        state.amounts[stop, product] = amounts[product]
        state.placed[stop].volume += amounts[product]


@inlined
def record_delivery(model: Model, state: State, stop: int, truck: int, depot: int) -> None:
    """Place a stop on the truck, and enter its allocated amounts in the stock, the debts and the totals.

    `depot` is NONE for cargo. The caller changes the route.
    """
    placed = state.placed[stop]
    placed.truck = truck
    placed.aboard = depot == NONE
    placed.depot = model.trucks[truck].cargo_depot if depot == NONE else depot
    update_accounts(model, state, stop, 1)


@inlined
def cancel_delivery(model: Model, state: State, stop: int) -> None:
    """Undo `record_delivery`, which leaves the stop unplaced. The caller changes the route."""
    update_accounts(model, state, stop, -1)
    state.placed[stop].truck = NONE


@compiled
def update_accounts(model: Model, state: State, stop: int, sign: int) -> None:
    """Enter the placed stop's amounts (`sign` 1) or take them out (-1). Tanks are left to `tanks`."""
    placed, totals, site, rules = state.placed[stop], state.totals[0], model.stops[stop], model.rules[0]
    debtor, lender = site.owner, model.depots[placed.depot].site
    totals.visits += sign
    totals.unplaced -= sign if site.order == stop else 0
    if site.parts == FEWEST and other_visits(model, state, stop) > 0:
        totals.extra_visits += sign
    totals.cost += transfer_change(model, state, stop, placed.depot, float(sign))
    unserved, shortage = served_by(model, state, stop)
    totals.unserved -= sign * unserved
    totals.shortage -= sign * shortage
    totals.penalty -= sign * (
        rules.lost_sale * shortage + (rules.returned * placed.volume if placed.aboard else 0.0)
    )
    for product in range(model.demand.shape[1]):
        amount, depot = sign * state.amounts[stop, product], placed.depot
        while depot != NONE and rules.limited_stock and not placed.aboard:
            state.stock[depot, product] -= amount
            depot = model.depots[depot].next_restock
        if len(model.initial_spare) and tops_up(model, stop, product):
            before, pool = state.topped_up[site.station, product], model.stations[site.station].pool
            state.topped_up[site.station, product] += amount
            for term in range(2):
                claim = model.tanks[site.station, product].claims[term]
                beyond_claim = max(0.0, before + amount - claim) - max(0.0, before - claim)
                state.spare[pool, product, term] -= beyond_claim
        if rules.transfers and debtor != lender:
            state.balance[debtor, lender, product] += amount
            state.balance[lender, debtor, product] -= amount


@inlined
def served_by(model: Model, state: State, stop: int) -> tuple[float, float]:
    """Return what the stop's amounts take off the unserved volume, and off the shortage that has no tank."""
    site = model.stops[stop]
    if not site.tops_up and not model.rules[0].tanks:
        return state.placed[stop].volume * site.priority, 0.0
    served = without_tank = 0.0
    for product in range(model.demand.shape[1]):
        amount = min(state.amounts[stop, product], still_ordered(model, state, stop, product))
        served += amount
        without_tank += (
            amount if site.station == NONE or not model.tanks[site.station, product].exists else 0.0
        )
    return served * site.priority, without_tank * site.priority
