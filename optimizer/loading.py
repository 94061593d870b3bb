"""Share fuel among compartments: the loading plan of a trip, and the split of an oversize order."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from optimizer.problem import TOLERANCE

Amounts = tuple[float, ...]


def assign(volumes: Sequence[float], sizes: Sequence[float]) -> list[tuple[int, float] | None] | None:
    """Give each volume compartments of its own: (which volume, how much) for each. None if they cannot."""
    everything = range(len(sizes))

    @cache
    def place(item: int, left: float, free: frozenset[int]) -> tuple[tuple[int, int, float], ...] | None:
        if item == len(volumes):
            return ()
        # The smallest compartment that takes the rest is tried first, then the largest.
        for index in sorted(free, key=lambda i: (sizes[i] < left - TOLERANCE, abs(sizes[i] - left), i)):
            if sizes[index] >= left - TOLERANCE:
                rest, volume = place(item + 1, [*volumes, 0.0][item + 1], free - {index}), left
            else:
                rest, volume = place(item, left - sizes[index], free - {index}), sizes[index]
            if rest is not None:
                return (index, item, volume), *rest
        return None

    placed = place(0, volumes[0], frozenset(everything)) if volumes else ()
    if placed is None:
        return None
    by_compartment = {index: (item, volume) for index, item, volume in placed}
    return [by_compartment.get(index) for index in everything]


def fits(demand: Iterable[float], sizes: Sequence[float]) -> bool:
    return assign([volume for volume in demand if volume > 0], sizes) is not None


def split(demand: Amounts, trucks: Iterable[Sequence[float]]) -> list[Amounts]:
    """The fewest loads that make up `demand`, each fitting the compartments of one of `trucks`."""
    kinds = sorted({tuple(sizes) for sizes in trucks})
    if not kinds or any(fits(demand, sizes) for sizes in kinds):
        return [demand]
    from scipy.optimize import LinearConstraint, milp

    loads = np.array(sorted({load for sizes in kinds for load in _full_loads(demand, sizes)}, reverse=True))
    each = np.ones(len(loads), np.int64)
    enough = LinearConstraint(loads.T, lb=np.array(demand) - TOLERANCE / 2)
    counts = milp(each, constraints=enough, integrality=each, options={"mip_rel_gap": 0}).x
    assert counts is not None, "any order can be covered by repeating loads"
    left, pieces = np.array(demand), []
    chosen = list(np.repeat(loads, np.round(counts).astype(int), axis=0))
    while left.max() > TOLERANCE:
        piece = max((np.minimum(load, left) for load in chosen or loads), key=lambda load: float(load.sum()))
        if chosen:
            del chosen[next(i for i, load in enumerate(chosen) if (np.minimum(load, left) == piece).all())]
        pieces.append(tuple(piece.tolist()))
        left = left - piece
    return pieces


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
