"""The exact solver as a search method."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from optimizer.budget import Budget
from optimizer.exact.front import trace_front
from optimizer.exact.limits import OutOfTimeError, Watch, check_suitable
from optimizer.exact.proof import Proof
from optimizer.exact.selection import to_plan
from optimizer.pareto import Archive, Preference
from optimizer.plan import Plan
from optimizer.problem import Problem
from optimizer.search import Solution, WarmStart


def solve_exact(
    problem: Problem,
    budget: Budget,
    seed: np.random.SeedSequence,
    *,
    prefer: Preference = "cost",
    warm: WarmStart | None = None,
    threads: int = 1,
    progress: Callable[[float], None] = lambda share: None,
) -> Solution:
    """The front of the day's first plan, or its cheapest plan alone if the problem is `cost_only`.

    Of the budget only `seconds` counts. `seed`, `prefer`, `warm` and `threads` change nothing.
    """
    check_suitable(problem)
    proof = Proof(problem, Watch(budget.seconds))
    with suppress(OutOfTimeError):
        proof.settle_service()
        progress(0.25)
        cheapest = proof.best("cost")
        if not problem.cost_only:
            progress(0.5)
            quickest = proof.best("minutes")
            progress(0.75)
            proof.found = trace_front(proof, cheapest, quickest)
    progress(1.0)
    archive: Archive[Plan] = Archive()
    for plan in (to_plan(problem, selection) for selection in proof.found):
        archive.add(plan.score, plan)
    front = tuple(plan for _, plan in archive.entries)
    return Solution(front[:1] if problem.cost_only else front, (), proof.bound, proof.proven)
