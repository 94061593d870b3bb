"""Fair shares of a joint cost, and whether any group would rather leave."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from math import comb, fsum
from typing import Any

import numpy as np

from sim.studies.statistics import confidence_interval

Coalition = frozenset[str]
Costs = Mapping[Coalition, float]

MOST_EXACT = 10  # depots
_ORDERS = 20  # sampled past that, each with its reverse
_CENT = 0.005


def sampled_orders(depots: Sequence[str], rng: np.random.Generator) -> list[list[str]]:
    """Random orders of joining, each followed by its reverse. Empty if exact shares are affordable."""
    drawn = ([depots[index] for index in rng.permutation(len(depots))] for _ in range(_ORDERS))
    return [each for order in drawn for each in (order, order[::-1])] if len(depots) > MOST_EXACT else []


def needed_coalitions(depots: Sequence[str], orders: Sequence[Sequence[str]]) -> list[Coalition]:
    """The coalitions whose costs the shares need, smallest first. With no `orders`, that is all of them."""
    sizes = range(1, len(depots) + 1)
    if not orders:
        return [frozenset(members) for size in sizes for members in combinations(depots, size)]
    groups = {frozenset(order[:size]) for order in orders for size in sizes} | {
        frozenset([d]) for d in depots
    }
    return sorted(groups, key=lambda group: (len(group), sorted(map(depots.index, group))))


def exact_shares(depots: Sequence[str], costs: Costs) -> dict[str, float]:
    """Each depot's Shapley value: its mean added cost over all orders of joining."""
    return {
        depot: fsum(
            (cost - costs.get(group - {depot}, 0.0)) / (len(depots) * comb(len(depots) - 1, len(group) - 1))
            for group, cost in costs.items()
            if depot in group
        )
        for depot in depots
    }


def sampled_shares(orders: Sequence[Sequence[str]], costs: Costs) -> dict[str, dict[str, Any]]:
    """Each depot's estimated Shapley value as `mean`, `low` and `high`, from the `sampled_orders`.

    An order and its reverse count as one draw.
    """
    added: dict[str, list[float]] = {depot: [] for depot in orders[0]}
    for order in orders:
        for index, depot in enumerate(order):
            added[depot].append(
                costs[frozenset(order[: index + 1])] - costs.get(frozenset(order[:index]), 0.0)
            )
    return {
        depot: confidence_interval(
            [(one + other) / 2 for one, other in zip(parts[::2], parts[1::2], strict=True)]
        )
        for depot, parts in added.items()
    }


def blocking_coalitions(costs: Costs, shares: Mapping[str, float]) -> list[tuple[Coalition, float]]:
    """The coalitions whose shares add up to more than their own cost, each with the excess, largest first."""
    gains = ((group, fsum(shares[depot] for depot in group) - cost) for group, cost in costs.items())
    return sorted((entry for entry in gains if entry[1] > _CENT), key=lambda entry: -entry[1])
