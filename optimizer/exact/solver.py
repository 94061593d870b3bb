"""The exact solver as a search method."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from optimizer.budget import Budget
from optimizer.exact.limits import OutOfTimeError, TimeLimit, check_suitable
from optimizer.exact.selection import to_plan
from optimizer.exact.stages import StagedSearch, trace_front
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
    """Return the front of the day's first plan, or its cheapest plan alone if the problem is `cost_only`.
    Raises UnsuitableError for a day that it does not take.

    Of the budget only `seconds` counts. `seed`, `prefer`, `warm` and `threads` change nothing.
    """
    check_suitable(problem)
    search = StagedSearch(problem, TimeLimit(budget.seconds))
    with suppress(OutOfTimeError):
        search.maximise_service()
        progress(0.25)
        cheapest = search.best("cost")
        if not problem.cost_only:
            progress(0.5)
            quickest = search.best("minutes")
            progress(0.75)
            search.found = trace_front(search, cheapest, quickest)
    progress(1.0)
    archive: Archive[Plan] = Archive()
    for plan in (to_plan(problem, selection) for selection in search.found):
        archive.add(plan.score, plan)
    front = tuple(plan for _, plan in archive.entries)
    return Solution(front[:1] if problem.cost_only else front, (), search.bound, search.proven)
