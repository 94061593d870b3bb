"""The search in its stages. What each has found and proved outlasts a time limit."""

from collections.abc import Sequence
from math import inf

from optimizer.exact import aims
from optimizer.exact.fleet import list_kinds
from optimizer.exact.floors import Floors, Objective
from optimizer.exact.greedy import greedy_selection
from optimizer.exact.limits import Watch
from optimizer.exact.listing import Ceiling, Ceilings, list_routes
from optimizer.exact.model import InterruptedSolveError, Model
from optimizer.exact.routes import Route
from optimizer.exact.selection import Selection
from optimizer.exact.shortage import check_whole_orders_suffice
from optimizer.exact.stops import StopSet, every_stop, members, worth
from optimizer.problem import TOLERANCE, Problem

# A listing grows fast with its ceiling, so low ones go first: shares of the way from the floor to a plan.
_CEILINGS = 0.1, 0.2, 0.35, 0.6, 1.0


class Proof:
    def __init__(self, problem: Problem, watch: Watch) -> None:
        """Drafts a plan, whatever the time limit."""
        self._problem, self._kinds, self._watch = problem, list_kinds(problem), watch
        self._goals: list[StopSet] = []
        self._floors: dict[Objective, Floors] = {}
        self._drafts = [
            route for kind in self._kinds for route in list_routes(problem, kind, aims.DRAFT, None, Watch())
        ]
        self.found = [greedy_selection(problem, self._drafts)]
        self.bound: float | None = None
        self.proven = False

    def settle_service(self) -> None:
        """Prove how much can be served. From then on, only plans that serve that much count."""
        problem, every = self._problem, every_stop(self._problem)
        served = self._widest_plan().served
        check_whole_orders_suffice(problem, served, self._watch)
        most = worth(problem, served)
        self._goals = [stops for stops in range(every + 1) if abs(worth(problem, stops) - most) <= TOLERANCE]
        self.found = [plan for plan in self.found if plan.served in self._goals]
        self._floors["cost"] = Floors(self._kinds, every, set(self._goals), "cost")
        self.bound = self._floors["cost"].whole_plan
        self._watch.check()
        self._floors["minutes"] = Floors(self._kinds, every, set(self._goals), "minutes")

    def best(self, objective: Objective) -> Selection:
        """The optimal plan, with ties broken on the other objective."""
        aim = aims.CHEAPEST if objective == "cost" else aims.QUICKEST
        best = min(self.found, key=lambda plan: plan.value(objective))
        floor = self._floors[objective].whole_plan
        for step in [floor + share * (best.value(objective) - floor) for share in _CEILINGS]:
            ceiling = min(step, best.value(objective))
            # The best plan's routes may be above the ceiling. They keep the model feasible.
            model = self._model([*self._routes(aim, **{objective: ceiling}), *best.routes])
            best = self.least(model, objective, **{objective: best.value(objective)}) or best
            if objective == "cost":
                self.bound = min(ceiling, best.cost)
            if best.value(objective) <= ceiling + TOLERANCE:
                break
        if objective == "minutes":
            return self.least(model, "cost", minutes=best.minutes) or best
        self.proven = True
        return self.least(model, "minutes", cost=best.cost) or best

    def model_between(self, cheapest: Selection, quickest: Selection) -> Model:
        routes = self._routes(aims.FRONT, cost=quickest.cost, minutes=cheapest.minutes)
        return self._model([*routes, *quickest.routes])

    def least(
        self, model: Model, objective: Objective, cost: float = inf, minutes: float = inf
    ) -> Selection | None:
        try:
            plan = model.least(objective, cost, minutes)
        except InterruptedSolveError as interrupted:
            self.found.append(interrupted.found)
            raise
        self.found += [plan] if plan else []
        return plan

    def _widest_plan(self) -> Selection:
        """A plan that serves as much as any can."""
        reach = self._within_reach()
        plan = self.least(Model(self._problem, self._drafts, [reach], self._watch), "cost")
        if plan is None or plan.served != reach:
            plan = self._model(self._routes(aims.SERVICE)).most_served()
            self.found.append(plan)
        return plan

    def _within_reach(self) -> StopSet:
        loads = {served for kind in self._kinds for hauls in kind.hauls.values() for served in hauls}
        return sum({1 << stop for served in loads for stop in members(served)})

    def _routes(self, aim: aims.Aim, cost: float = inf, minutes: float = inf) -> list[Route]:
        ceilings = None
        if floors := self._floors:
            ceilings = Ceilings(Ceiling(floors["cost"], cost), Ceiling(floors["minutes"], minutes))
        problem, watch = self._problem, self._watch
        return [route for kind in self._kinds for route in list_routes(problem, kind, aim, ceilings, watch)]

    def _model(self, routes: Sequence[Route]) -> Model:
        return Model(self._problem, routes, self._goals, self._watch)
