"""Cut an order that no truck can carry into loads."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optimizer import tuning
from optimizer.loading import Amounts, fits
from optimizer.mute_stdout import mute_stdout
from optimizer.problem import TOLERANCE, Floats

_SUPPLY_REWARD = 1e5  # what supplying a whole order is worth, in units of the costliest trip


def split(
    demand: Amounts, trucks: Mapping[Amounts, float], stocks: Sequence[Amounts] | None = None
) -> list[Amounts]:
    """The fewest loads that make up `demand`, largest first.

    `trucks` gives the price of a trip for each set of compartments. Of equally few loads, those are taken of
    which the depots' `stocks` (None is unlimited) can fill most, one depot to a load, and then the cheapest.
    """
    if not trucks or any(fits(demand, sizes) for sizes in trucks):
        return [demand]
    prices: dict[Amounts, float] = {}
    for sizes, price in sorted(trucks.items()):
        for load in sorted(_full_loads(demand, sizes)):
            prices[load] = min(price, prices.get(load, np.inf))
    wanted, loads = np.array(demand, np.float64), np.array(list(prices), np.float64)
    in_stock = np.minimum(np.array([demand] if stocks is None else stocks).reshape(-1, len(demand)), wanted)
    counts, supplied = _choose(wanted, loads, np.array(list(prices.values())), in_stock)
    chosen_loads = [
        (source, load) for source, row in enumerate(counts) for load in np.repeat(loads, row, axis=0)
    ]
    chosen_loads.sort(key=lambda room: -room[1].sum())
    pieces = np.zeros((len(chosen_loads), len(demand)))
    for piece, (source, room) in zip(pieces, chosen_loads, strict=True):
        if source < len(in_stock):
            piece += np.minimum(np.minimum(room, supplied[source]), wanted - pieces.sum(axis=0))
            supplied[source] -= piece
    for index in np.argsort(pieces.sum(axis=1), kind="stable"):  # what no depot has goes in the emptiest
        pieces[index] += np.minimum(chosen_loads[index][1] - pieces[index], wanted - pieces.sum(axis=0))
    pieces[pieces < TOLERANCE] = 0.0
    left = wanted - pieces.sum(axis=0)  # a trace, if the solver's tolerance let a load count as enough
    pieces = np.vstack([pieces, np.where(left > TOLERANCE, left, 0.0)])
    return sorted((tuple(piece.tolist()) for piece in pieces if piece.any()), key=lambda piece: -sum(piece))


def _choose(wanted: Floats, loads: Floats, prices: Floats, in_stock: Floats) -> tuple[Any, Floats]:
    """How many of each load come from each depot, or last from none, and the stock that they draw on."""
    from scipy.optimize import LinearConstraint

    fewest = _fewest(wanted, loads)
    depots, products = in_stock.shape
    whole, parts = (depots + 1) * len(loads), depots * products
    room = np.kron(np.eye(depots + 1), loads.T)  # by source and product
    constraints = [
        LinearConstraint(np.r_[np.ones(whole), np.zeros(parts)], ub=fewest.sum()),
        LinearConstraint(np.c_[np.tile(loads.T, depots + 1), np.zeros((products, parts))], lb=wanted),
        LinearConstraint(np.c_[room[:parts], -np.eye(parts)], lb=0),
        LinearConstraint(np.c_[np.zeros((products, whole)), np.tile(np.eye(products), depots)], ub=wanted),
    ]
    # Of equal prices the smaller load wins, since more trucks can take it.
    priced = (prices + 1) / (prices.max() + 1) + 1e-4 * loads.sum(axis=1) / wanted.sum()
    objective = np.r_[
        np.tile(priced, depots), np.zeros(len(loads)), np.full(parts, -_SUPPLY_REWARD / wanted.sum())
    ]
    best = (
        _minimise(objective, constraints, whole, np.r_[np.full(whole, np.inf), in_stock.ravel()])
        if whole <= tuning.SPLIT_CHOICES
        else None
    )
    if best is None:
        return np.vstack([np.zeros((depots, len(loads))), fewest]).astype(int), np.zeros_like(in_stock)
    drawn_on = best[whole:].reshape(in_stock.shape) > TOLERANCE * wanted
    return best[:whole].astype(int).reshape(depots + 1, -1), in_stock * drawn_on


def _fewest(wanted: Floats, loads: Floats) -> Floats:
    """How many of each load cover the order. The greedy answer stands if its volume shows it is least."""
    from scipy.optimize import LinearConstraint

    counts, left = np.zeros(len(loads)), wanted
    while left.max() > TOLERANCE:
        best = np.minimum(loads, left).sum(axis=1).argmax()
        counts[best] += 1
        left = np.maximum(0.0, left - loads[best])
    if counts.sum() <= max(2, np.ceil(wanted.sum() / loads.sum(axis=1).max())):
        return counts
    found = _minimise(np.ones(len(loads)), [LinearConstraint(loads.T, lb=wanted)], len(loads), np.inf)
    return counts if found is None or found.sum() > counts.sum() else found


def _minimise(objective: Floats, constraints: list[Any], whole: int, most: Floats | float) -> Floats | None:
    """Minimise over variables from zero up, of which the first `whole` are whole numbers."""
    from scipy.optimize import Bounds, milp

    integrality = (np.arange(len(objective)) < whole).astype(np.int64)
    limits: Any = {"mip_rel_gap": 0, "node_limit": tuning.SPLIT_NODES}
    with mute_stdout():
        best = milp(
            objective,
            constraints=constraints,
            integrality=integrality,
            bounds=Bounds(0, most),
            options=limits,
        ).x
    return None if best is None else np.where(integrality, np.round(best), best)


def _full_loads(demand: Amounts, sizes: Sequence[float]) -> set[Amounts]:
    """The most of each product that the truck holds, for every way to give its compartments to products."""
    loads = {(0.0,) * len(demand)}
    for size in sizes:
        loads = {
            (*load[:product], min(wanted, load[product] + size), *load[product + 1 :])
            for load in loads
            for product, wanted in enumerate(demand)
            if load[product] < wanted
        }
    return loads
