"""Fuel accounts: what a stop can be given, the stock that it draws, and the debts between depots."""

import math

from optimizer.kernel.jit import inlined
from optimizer.kernel.layout import NONE, Floats, Model, State
from optimizer.problem import TOLERANCE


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
        if amount > 0:
            left = available(model, state, truck, depot, product)
            if left < amount - TOLERANCE:
                amount = left if left > TOLERANCE else 0.0
        state.amounts[stop, product] = amount
        volume += amount
    if depot == NONE and volume < model.stops[stop].volume - TOLERANCE and not model.stops[stop].rationed:
        volume = 0.0
    state.placed[stop].volume = volume
    return volume


@inlined
def available(model: Model, state: State, truck: int, depot: int, product: int) -> float:
    """Return the volume of the product that no stop has taken, at the depot or, with NONE, in the truck's
    cargo.
    """
    if depot != NONE:
        return float(state.stock[depot, product])
    left = 0.0
    for index in range(model.trucks[truck].cargo_compartments):
        if model.cargo[truck, index].product == product:
            left += model.cargo[truck, index].volume
    for position in range(state.routes[truck].length):
        if state.nodes[truck, position] < 0:
            break
        left -= state.amounts[state.nodes[truck, position], product]
    return left


@inlined
def transfer_change(model: Model, state: State, stop: int, lender: int, sign: float) -> float:
    """Return the rise in the cost of tanker runs if the stop's amounts came from the depot `lender` (`sign`
    1), or no longer did (-1).
    """
    debtor, change = model.stops[stop].owner, 0.0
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
def record_delivery(model: Model, state: State, stop: int, truck: int, depot: int) -> None:
    """Place a stop on the truck, and enter its allocated amounts in the stock, the debts and the totals.

    `depot` is NONE for cargo. The caller changes the route.
    """
    placed = state.placed[stop]
    placed.truck = truck
    placed.aboard = depot == NONE
    placed.depot = model.trucks[truck].cargo_depot if depot == NONE else depot
    _update_accounts(model, state, stop, 1)


@inlined
def cancel_delivery(model: Model, state: State, stop: int) -> None:
    """Undo `record_delivery`, which leaves the stop unplaced. The caller changes the route."""
    _update_accounts(model, state, stop, -1)
    state.placed[stop].truck = NONE


@inlined
def _update_accounts(model: Model, state: State, stop: int, sign: int) -> None:
    placed, totals, debtor = state.placed[stop], state.totals[0], model.stops[stop].owner
    totals.unplaced -= sign
    totals.unserved -= sign * placed.volume * model.stops[stop].priority
    totals.cost += transfer_change(model, state, stop, placed.depot, float(sign))
    for product in range(model.demand.shape[1]):
        amount = sign * state.amounts[stop, product]
        if model.rules[0].limited_stock and not placed.aboard:
            state.stock[placed.depot, product] -= amount
        if model.rules[0].transfers and debtor != placed.depot:
            state.balance[debtor, placed.depot, product] += amount
            state.balance[placed.depot, debtor, product] -= amount
