"""The mixed-integer model: a binary for each route, then an integer for each count of tanker runs."""

from collections.abc import Collection, Sequence
from functools import cache, reduce
from math import inf
from operator import and_

import numpy as np

from optimizer.exact.debts import debts, netted
from optimizer.exact.highs import Row, minimise
from optimizer.exact.limits import OutOfTimeError, TimeLimit
from optimizer.exact.lower_bounds import Objective
from optimizer.exact.routes import Route
from optimizer.exact.selection import Selection, select
from optimizer.exact.stops import StopSet, demand, scarce_depots, weighted_volume
from optimizer.problem import TOLERANCE, Floats, Problem, Transfers


class InterruptedSolveError(OutOfTimeError):
    """Time ran out inside HiGHS, which had this plan by then."""

    def __init__(self, found: Selection) -> None:
        self.found = found


class Model:
    """The set-packing model that chooses a plan from `routes`.

    With `target_sets`, a plan must serve as much as each of those sets does. Solving raises OutOfTimeError at
    the time limit.
    """

    def __init__(
        self,
        problem: Problem,
        routes: Sequence[Route],
        target_sets: Collection[StopSet],
        time_limit: TimeLimit,
    ) -> None:
        self._problem, self._routes, self._time_limit = problem, routes, time_limit
        transfers = problem.transfers
        self._run_costs = np.repeat(transfers.run_cost, problem.products) if transfers else np.zeros(0)
        volume_of = cache(lambda stops: weighted_volume(problem, stops))
        self._weighted_volumes = self._coefficients([volume_of(route.served) for route in routes])
        self._totals = {
            "cost": np.concatenate([[route.label.cost for route in routes], self._run_costs]),
            "minutes": self._coefficients([route.label.minutes for route in routes]),
        }
        self._rows = [*self._service_rows(target_sets), *self._fleet_rows(), *self._stock_rows()]
        self._rows += self._tanker_rows(transfers) if transfers else []

    def most_served(self) -> Selection:
        """Return a plan that serves the most weighted volume."""
        found = self._solve(-self._weighted_volumes, [])
        assert found is not None, "a plan may always serve nothing"
        return found

    def least(self, objective: Objective, cost: float = inf, minutes: float = inf) -> Selection | None:
        """Return the best plan in `objective` within the given cost and minutes, or None if there is none."""
        limits = {"cost": cost, "minutes": minutes}
        rows = [Row(self._totals[key], upper=most + TOLERANCE) for key, most in limits.items() if most < inf]
        return self._solve(self._totals[objective], rows)

    def _coefficients(self, by_route: Sequence[float]) -> Floats:
        return np.concatenate([by_route, np.zeros_like(self._run_costs)])

    def _service_rows(self, target_sets: Collection[StopSet]) -> list[Row]:
        needed, sets = (
            reduce(and_, target_sets) if target_sets else 0,
            [route.served for route in self._routes],
        )
        rows = [
            Row(self._coefficients([served >> stop & 1 for served in sets]), needed >> stop & 1, 1)
            for stop in range(len(self._problem.stops))
        ]
        if target_sets and needed not in target_sets:
            rows.append(
                Row(
                    self._weighted_volumes,
                    min(weighted_volume(self._problem, stops) for stops in target_sets) - TOLERANCE,
                )
            )
        return rows

    def _fleet_rows(self) -> list[Row]:
        return [
            Row(
                self._coefficients([route.vehicle_class is vehicle_class for route in self._routes]),
                upper=len(vehicle_class.trucks),
            )
            for vehicle_class in dict.fromkeys(route.vehicle_class for route in self._routes)
        ]

    def _stock_rows(self) -> list[Row]:
        problem, drawn = self._problem, cache(lambda stops: demand(self._problem, stops))
        return [
            Row(
                self._coefficients([drawn(r.loads[depot])[product] for r in self._routes]),
                upper=held + TOLERANCE,
            )
            for depot in scarce_depots(problem)
            for product, held in enumerate(problem.depots[depot].stock or ())
        ]

    def _tanker_rows(self, transfers: Transfers) -> list[Row]:
        """One for each debtor, lender and product: the runs carry the balance."""
        owed = np.array([debts(self._problem, route.loads).ravel() for route in self._routes])
        runs = -transfers.capacity * np.eye(len(self._run_costs))
        coefficients = np.vstack([owed.reshape(len(self._routes), len(runs)), runs]).T
        before = netted(transfers.owed).ravel()
        return [Row(row, upper=TOLERANCE - debt) for row, debt in zip(coefficients, before, strict=True)]

    def _solve(self, objective: Floats, limits: list[Row]) -> Selection | None:
        if not self._routes:
            return select(self._problem, ())
        upper = np.where(np.arange(len(objective)) < len(self._routes), 1.0, inf)
        result = minimise(objective, upper, self._rows, limits, self._time_limit)
        if result is None:
            return None
        found = select(
            self._problem, [r for r, used in zip(self._routes, result.values, strict=False) if used]
        )
        if not result.optimal:
            raise InterruptedSolveError(found)
        return found
