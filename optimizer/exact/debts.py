"""What depots owe each other, and the cost of paying it back."""

from collections.abc import Iterable
from math import fsum

import numpy as np

from optimizer.exact.routes import Loads
from optimizer.exact.stops import members
from optimizer.problem import TOLERANCE, Floats, Problem, Transfers


def netted(owed: Floats) -> Floats:
    """Return the debts [debtor, lender, product] less those in the other direction."""
    return owed - owed.transpose(1, 0, 2)


def debts(problem: Problem, loads: Loads) -> Floats:
    """Return the net volumes [debtor, lender, product] that depots owe for one route's `loads`."""
    owed = np.zeros((len(loads), len(loads), problem.products))
    for lender, stops in enumerate(loads):
        for stop in members(stops):
            owed[problem.stops[stop].owner, lender] += problem.stops[stop].demand
    return netted(owed)


def tanker_cost(problem: Problem, transfers: Transfers, plan: Iterable[Loads]) -> float:
    """Return the cost of the tanker runs that pay back the earlier debts and those of `plan`, which gives
    each route's loads.
    """
    balance = sum((debts(problem, loads) for loads in plan), netted(transfers.owed))
    runs = np.maximum(0, np.ceil((balance - TOLERANCE) / transfers.capacity))
    return fsum((runs.sum(axis=2) * transfers.run_cost).flat)
