"""The exact search in its stages. What each has found and proved outlasts a time limit."""

from collections.abc import Sequence
from math import inf

from optimizer import tuning
from optimizer.exact import dominance
from optimizer.exact.fleet import list_vehicle_classes
from optimizer.exact.labelling import UpperBound, UpperBounds, list_routes
from optimizer.exact.limits import TimeLimit
from optimizer.exact.lower_bounds import LowerBounds, Objective
from optimizer.exact.model import InterruptedSolveError, Model
from optimizer.exact.routes import Route
from optimizer.exact.selection import Selection, greedy_selection
from optimizer.exact.shortage import check_whole_orders_suffice
from optimizer.exact.stops import StopSet, every_stop, members, weighted_volume
from optimizer.problem import TOLERANCE, Problem

_STEP = 0.01  # in minutes and in cost: plans closer than this count as one point


class StagedSearch:
    """The state of one exact search. Call `maximise_service`, and then `best` for each objective.

    If a stage raises OutOfTimeError, `found` still holds the plans so far, `bound` any lower bound on cost,
    and `proven` whether the cheapest is optimal.
    """

    def __init__(self, problem: Problem, time_limit: TimeLimit) -> None:
        """Find a first plan by a heuristic, whatever the time limit."""
        self._problem, self._classes, self._time_limit = problem, list_vehicle_classes(problem), time_limit
        self._target_sets: list[StopSet] = []
        self._lower_bounds: dict[Objective, LowerBounds] = {}
        self._heuristic_routes = [
            route
            for vehicle_class in self._classes
            for route in list_routes(problem, vehicle_class, dominance.HEURISTIC, None, TimeLimit())
        ]
        self.found = [greedy_selection(problem, self._heuristic_routes)]
        self.bound: float | None = None
        self.proven = False

    def maximise_service(self) -> None:
        """Prove how much can be served. From then on, only plans that serve that much count."""
        problem, every = self._problem, every_stop(self._problem)
        served = self._max_service_plan().served
        check_whole_orders_suffice(problem, served, self._time_limit)
        most = weighted_volume(problem, served)
        self._target_sets = [
            stops for stops in range(every + 1) if abs(weighted_volume(problem, stops) - most) <= TOLERANCE
        ]
        self.found = [plan for plan in self.found if plan.served in self._target_sets]
        self._lower_bounds["cost"] = LowerBounds(self._classes, every, set(self._target_sets), "cost")
        self.bound = self._lower_bounds["cost"].whole_plan
        self._time_limit.check()
        self._lower_bounds["minutes"] = LowerBounds(self._classes, every, set(self._target_sets), "minutes")

    def best(self, objective: Objective) -> Selection:
        """The optimal plan, with ties broken on the other objective."""
        rule = dominance.CHEAPEST if objective == "cost" else dominance.QUICKEST
        best = min(self.found, key=lambda plan: plan.value(objective))
        lower_bound = self._lower_bounds[objective].whole_plan
        for trial in [
            lower_bound + share * (best.value(objective) - lower_bound) for share in tuning.UPPER_BOUND_SHARES
        ]:
            upper_bound = min(trial, best.value(objective))
            # The best plan's routes may be above the bound. They keep the model feasible.
            model = self._model([*self._routes(rule, **{objective: upper_bound}), *best.routes])
            best = self.least(model, objective, **{objective: best.value(objective)}) or best
            if objective == "cost":
                self.bound = min(upper_bound, best.cost)
            if best.value(objective) <= upper_bound + TOLERANCE:
                break
        if objective == "minutes":
            return self.least(model, "cost", minutes=best.minutes) or best
        self.proven = True
        return self.least(model, "minutes", cost=best.cost) or best

    def model_between(self, cheapest: Selection, quickest: Selection) -> Model:
        """Return a model with every route that a plan between the two ends of the front could use."""
        routes = self._routes(dominance.FRONT, cost=quickest.cost, minutes=cheapest.minutes)
        return self._model([*routes, *quickest.routes])

    def least(
        self, model: Model, objective: Objective, cost: float = inf, minutes: float = inf
    ) -> Selection | None:
        """Solve as `Model.least` does, and add the plan to `found` even if time runs out."""
        try:
            plan = model.least(objective, cost, minutes)
        except InterruptedSolveError as interrupted:
            self.found.append(interrupted.found)
            raise
        self.found += [plan] if plan else []
        return plan

    def _max_service_plan(self) -> Selection:
        """A plan that serves as much as any can."""
        reachable = self._reachable_stops()
        plan = self.least(Model(self._problem, self._heuristic_routes, [reachable], self._time_limit), "cost")
        if plan is None or plan.served != reachable:
            plan = self._model(self._routes(dominance.SERVICE)).most_served()
            self.found.append(plan)
        return plan

    def _reachable_stops(self) -> StopSet:
        loads = {
            served
            for vehicle_class in self._classes
            for options in vehicle_class.options.values()
            for served in options
        }
        return sum({1 << stop for served in loads for stop in members(served)})

    def _routes(self, rule: dominance.LabellingRule, cost: float = inf, minutes: float = inf) -> list[Route]:
        upper_bounds = None
        if lower_bounds := self._lower_bounds:
            upper_bounds = UpperBounds(
                UpperBound(lower_bounds["cost"], cost), UpperBound(lower_bounds["minutes"], minutes)
            )
        problem, time_limit = self._problem, self._time_limit
        return [
            route
            for vehicle_class in self._classes
            for route in list_routes(problem, vehicle_class, rule, upper_bounds, time_limit)
        ]

    def _model(self, routes: Sequence[Route]) -> Model:
        return Model(self._problem, routes, self._target_sets, self._time_limit)


def trace_front(search: StagedSearch, cheapest: Selection, quickest: Selection) -> list[Selection]:
    """Return up to `tuning.EXACT_FRONT_POINTS` plans of the front, its two given ends among them.

    The widest gap is searched first, so a capped front is still spread.
    """
    if cheapest.minutes - quickest.minutes <= _STEP:
        return [cheapest, quickest]
    model = search.model_between(cheapest, quickest)
    gaps, points = [(cheapest, quickest)], [cheapest, quickest]
    while gaps and len(points) < tuning.EXACT_FRONT_POINTS:
        gaps.sort(key=lambda gap: gap[0].minutes - gap[1].minutes)
        cheaper, quicker = gaps.pop()
        if point := _between(search, model, cheaper, quicker):
            gaps += [(cheaper, point), (point, quicker)]
            points.append(point)
    return points


def _between(search: StagedSearch, model: Model, cheaper: Selection, quicker: Selection) -> Selection | None:
    slowest = cheaper.minutes - _STEP
    for limit in (min(slowest, (cheaper.minutes + quicker.minutes) / 2), slowest):
        if plan := search.least(model, "cost", cost=quicker.cost - _STEP, minutes=limit):
            return search.least(model, "minutes", cost=plan.cost, minutes=plan.minutes) or plan
    return None
