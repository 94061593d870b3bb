"""The searches of one decision, which share its time limit."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from optimizer import plan as numbered
from optimizer.pareto import choose
from optimizer.problem import Problem
from optimizer.search import WarmStart
from sim.dispatch.policy import Proposal
from sim.model.trips import Plan
from sim.planning.around_locks import around_locks
from sim.planning.planner import Planner, in_fleet_order
from sim.planning.translation import Translation
from sim.policies.anticipating import tuning
from sim.rules.snapshot import Snapshot
from sim.rules.splitting import merge_visits

_LEAST_SECONDS = 1e-3


class Searches:
    """Those of the decision with this `number`. Each takes an effort, and a share of the time left."""

    def __init__(self, planner: Planner, snapshot: Snapshot, number: int) -> None:
        self.planner, self._limit = planner, planner.settings.time_limit
        self._prefer = snapshot.scenario.dispatch.prefer
        self._names = (f"decision {number} search {index}" for index in count())
        self._clock = planner.stopwatch.clock(f"decision {number}") if self._limit else None

    def seconds(self, share: float = 1.0) -> float | None:
        """That share of the time that is left. None if there is no limit."""
        if not (self._limit and self._clock):
            return None
        return max(_LEAST_SECONDS, share * (self._limit - self._clock()))

    def has_time(self, kept: float | None = None) -> bool:
        """Whether any time is left, beyond the seconds that are `kept` for later."""
        left = self.seconds()
        return left is None or left > (kept or _LEAST_SECONDS)

    def has_time_to_guard(self) -> bool:
        """Whether, after the usual plan, there is time for the forecasts that no clock can cut short."""
        return (left := self.seconds()) is None or left > tuning.GUARDING * self._overhead(left)

    def seconds_to_search_on(self) -> float:
        """How long the usual plan may be improved. A longer search has more plans to forecast."""
        left = self.seconds() or 0.0
        return max(0.0, left - 2 * self._overhead(left)) / 2

    def _overhead(self, left: float) -> float:
        """What the usual plan has taken beyond its search, if so many seconds are left after it."""
        return (1 - tuning.USUAL_TIME) * (self._limit or 0.0) - left

    def replan(self, snapshot: Snapshot, earlier: Sequence[Plan], effort: float, share: float) -> Proposal:
        """A warm re-plan, without the forecasts that hold for that snapshot alone."""
        proposal = self.planner.for_one_search(effort, self.seconds(share)).replan(snapshot, earlier)
        return replace(proposal, forecasts=(), front=())

    def translation(self, snapshot: Snapshot) -> Translation:
        """The snapshot in the optimiser's terms."""
        cut_first = self.planner.algorithm(first=False) != "imopso"
        return Translation(snapshot, self.planner.outlook(snapshot), cut_first=cut_first)

    def solve(
        self, problem: Problem, effort: float, seconds: float | None, start: Sequence[numbered.Trip] = ()
    ) -> numbered.Plan:
        """The preferred plan of a quick search."""
        planner, name = self.planner, next(self._names)
        budget = planner.budget(problem, first=False)
        budget = replace(budget, steps=round(effort * budget.steps), seconds=seconds)
        if seconds:
            budget = replace(budget, clock=planner.stopwatch.clock(name))
        front = planner.prepared(first=False)(
            replace(problem, cost_only=self._prefer == "cost"),
            budget,
            planner.settings.stream(name),
            prefer=self._prefer,
            warm=WarmStart(start) if start else None,
            threads=planner.settings.threads,
        ).front
        return front[choose([plan.score for plan in front], self._prefer)]

    def with_the_rest(self, snapshot: Snapshot, trips: Plan, earliest: float) -> Plan:
        """These trips, and more for the orders that they leave, which load no sooner than `earliest`."""
        fixed = tuple(trip.with_lock() for trip in trips)
        rest = around_locks(replace(snapshot, plan=fixed), fixed)
        translation = self.translation(rest)
        problem = translation.problem()
        later = tuple(replace(truck, available=max(truck.available, earliest)) for truck in problem.vehicles)
        found = self.solve(
            replace(problem, vehicles=later), tuning.REST_EFFORT, self.seconds(tuning.REST_TIME)
        )
        return in_fleet_order(
            snapshot, trips, merge_visits(translation.from_optimizer(found), snapshot.levels)
        )
