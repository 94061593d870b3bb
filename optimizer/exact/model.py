"""The mixed-integer model: a binary for each route, then an integer for each count of tanker runs."""

from collections.abc import Collection, Sequence
from functools import cache, reduce
from math import inf
from operator import and_

import numpy as np

from optimizer.exact.debts import debts, netted
from optimizer.exact.floors import Objective
from optimizer.exact.highs import Row, minimise
from optimizer.exact.limits import OutOfTimeError, Watch
from optimizer.exact.routes import Route
from optimizer.exact.selection import Selection, select
from optimizer.exact.stops import StopSet, demand, scarce_depots, worth
from optimizer.problem import TOLERANCE, Floats, Problem, Transfers


class InterruptedSolveError(OutOfTimeError):
    """Time ran out inside HiGHS, which had this plan by then."""

    def __init__(self, found: Selection) -> None:
        self.found = found


class Model:
    """Plans from these routes. With `goals`, they serve as much as each of those sets does."""

    def __init__(
        self, problem: Problem, routes: Sequence[Route], goals: Collection[StopSet], watch: Watch
    ) -> None:
        self._problem, self._routes, self._watch = problem, routes, watch
        transfers = problem.transfers
        self._run_costs = np.repeat(transfers.run_cost, problem.products) if transfers else np.zeros(0)
        worth_of = cache(lambda stops: worth(problem, stops))
        self._worth = self._factors([worth_of(route.served) for route in routes])
        self._totals = {
            "cost": np.concatenate([[route.label.cost for route in routes], self._run_costs]),
            "minutes": self._factors([route.label.minutes for route in routes]),
        }
        self._rows = [*self._service_rows(goals), *self._fleet_rows(), *self._stock_rows()]
        self._rows += self._tanker_rows(transfers) if transfers else []

    def most_served(self) -> Selection:
        found = self._solve(-self._worth, [])
        assert found is not None, "a plan may always serve nothing"
        return found

    def least(self, objective: Objective, cost: float = inf, minutes: float = inf) -> Selection | None:
        """The best plan within the given cost and minutes, if there is one."""
        limits = {"cost": cost, "minutes": minutes}
        rows = [Row(self._totals[key], most=most + TOLERANCE) for key, most in limits.items() if most < inf]
        return self._solve(self._totals[objective], rows)

    def _factors(self, by_route: Sequence[float]) -> Floats:
        return np.concatenate([by_route, np.zeros_like(self._run_costs)])

    def _service_rows(self, goals: Collection[StopSet]) -> list[Row]:
        needed, sets = reduce(and_, goals) if goals else 0, [route.served for route in self._routes]
        rows = [
            Row(self._factors([served >> stop & 1 for served in sets]), needed >> stop & 1, 1)
            for stop in range(len(self._problem.stops))
        ]
        if goals and needed not in goals:
            rows.append(Row(self._worth, min(worth(self._problem, goal) for goal in goals) - TOLERANCE))
        return rows

    def _fleet_rows(self) -> list[Row]:
        return [
            Row(self._factors([route.kind is kind for route in self._routes]), most=len(kind.trucks))
            for kind in dict.fromkeys(route.kind for route in self._routes)
        ]

    def _stock_rows(self) -> list[Row]:
        problem, drawn = self._problem, cache(lambda stops: demand(self._problem, stops))
        return [
            Row(self._factors([drawn(r.loads[depot])[product] for r in self._routes]), most=held + TOLERANCE)
            for depot in scarce_depots(problem)
            for product, held in enumerate(problem.depots[depot].stock or ())
        ]

    def _tanker_rows(self, transfers: Transfers) -> list[Row]:
        """One for each debtor, lender and product: the runs carry the balance."""
        owed = np.array([debts(self._problem, route.loads).ravel() for route in self._routes])
        runs = -transfers.capacity * np.eye(len(self._run_costs))
        factors = np.vstack([owed.reshape(len(self._routes), len(runs)), runs]).T
        before = netted(transfers.owed).ravel()
        return [Row(row, most=TOLERANCE - debt) for row, debt in zip(factors, before, strict=True)]

    def _solve(self, objective: Floats, limits: list[Row]) -> Selection | None:
        if not self._routes:
            return select(self._problem, ())
        upper = np.where(np.arange(len(objective)) < len(self._routes), 1.0, inf)
        answer = minimise(objective, upper, self._rows, limits, self._watch)
        if answer is None:
            return None
        found = select(
            self._problem, [r for r, used in zip(self._routes, answer.values, strict=False) if used]
        )
        if not answer.optimal:
            raise InterruptedSolveError(found)
        return found
