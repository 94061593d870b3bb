"""Plan from a snapshot with the chosen search method, and choose among the results by their forecasts."""

import time
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from optimizer import tuning
from optimizer.budget import Budget, expected_visits, first_plan_budget, replan_budget
from optimizer.encode_time import is_uneven
from optimizer.pareto import Archive, choose, thinned, weakly_dominates
from optimizer.plan import Score
from optimizer.problem import Problem
from optimizer.search import Search, Solution, WarmStart
from scenarios.model.scenario import TOLERANCE
from scenarios.system.garbage_collection import garbage_collection_paused
from sim.dispatch.changes import reassignments
from sim.dispatch.policy import Forecast, Proposal
from sim.model.trips import Plan, visits_by_station
from sim.planning.algorithms import check_suitable, prepared_search, proof_fields
from sim.planning.around_locks import around_locks
from sim.planning.loading_ahead import orders_up_to, planned_around
from sim.planning.outlook import Outlook
from sim.planning.stopwatch import Stopwatch
from sim.planning.translation import Translation
from sim.progress import Progress
from sim.rules.cargo import can_carry
from sim.rules.costs import depot_cost
from sim.rules.prices import Tariff
from sim.rules.snapshot import Snapshot
from sim.rules.splitting import merge_visits
from sim.settings import MOST_EFFORT, Settings
from sim.wording import clock_text
from sim.world.forecast import forecast


class _Option(NamedTuple):
    plan: Plan
    forecast: Forecast
    score: Score

    @property
    def unpriced(self) -> Score:
        return Score(0.0, self.forecast.cost, self.forecast.minutes)


class _Found(NamedTuple):
    solution: Solution
    front: list[Plan]
    swarm: list[Plan]
    seconds: float


class Planner:
    """Makes first plans and re-plans by the method and budgets in `settings`.

    `stopwatch` records the clock readings of searches under a time limit, or gives recorded ones again.
    """

    def __init__(self, settings: Settings, progress: Progress, stopwatch: Stopwatch | None = None) -> None:
        self.settings, self.progress, self.stopwatch = settings, progress, stopwatch or Stopwatch()
        self._replans = 0
        self._searches: dict[str, Search] = {}
        self._tariff: Tariff | None = None

    def outlook(self, snapshot: Snapshot) -> Outlook:
        """The objective for a decision. A planner serves one scenario, so it works out the prices once."""
        outlook = Outlook(snapshot, self._tariff)
        self._tariff = outlook.tariff
        return outlook

    def algorithm(self, *, first: bool) -> str:
        """The name of the method. The exact one plans only a `first` plan, and leaves re-plans to IMOPSO."""
        return "imopso" if self.settings.algorithm == "exact" and not first else self.settings.algorithm

    def prepared(self, *, first: bool) -> Search:
        """That method, compiled."""
        algorithm = self.algorithm(first=first)
        if algorithm not in self._searches:
            self._searches[algorithm] = prepared_search(algorithm)
        return self._searches[algorithm]

    def budget(self, problem: Problem, *, first: bool) -> Budget:
        """That of a search for the `first` plan, or for a later one."""
        settings, visits = self.settings, expected_visits(problem)
        share = (
            tuning.TANKS_BUDGET if problem.stations else tuning.UNEVEN_BUDGET if is_uneven(problem) else 1.0
        )
        if problem.stations and first:
            share /= tuning.TANKS_FIRST_PLAN_CUT
        share = max(share, min(1.0, tuning.FULL_BUDGET_VISITS / max(1, visits)))
        if not first:
            return replan_budget(visits, settings.replan_effort * share, settings.time_limit)
        return first_plan_budget(visits, settings.effort * share, settings.time_limit)

    def for_one_search(self, effort: float, seconds: float | None) -> "Planner":
        """A planner for one of a decision's re-plans, with that multiple of the effort or that time limit."""
        other = copy(self)
        effort = min(effort * self.settings.replan_effort, MOST_EFFORT)
        other.settings = replace(self.settings, replan_effort=effort, time_limit=seconds)
        self._replans += 1
        return other

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        """The day's first plan. Raises `SettingError` if the method cannot model the day."""
        return _Decision(self, snapshot, 0).propose(None)

    def improve(self, snapshot: Snapshot, *, cold: bool = False) -> Proposal:
        """A first plan that is no worse than the snapshot's, and unless `cold` starts from it."""
        return _Decision(self, snapshot, 0).propose(None if cold else (), keeping=True)

    def replan(self, snapshot: Snapshot, earlier: Sequence[Plan] | None) -> Proposal:
        """Start from `earlier` and the current plan, which stays unless it is beaten. None starts cold."""
        self._replans += 1
        with garbage_collection_paused():
            return _Decision(self, snapshot, self._replans).propose(earlier)


class _Decision:
    """One search, and the choice among its plans and the current one."""

    def __init__(self, planner: Planner, snapshot: Snapshot, number: int) -> None:
        self._planner, self._number = planner, number
        self._algorithm = planner.algorithm(first=not number)
        snapshot, ahead = orders_up_to(snapshot, snapshot.horizon)
        self._snapshot, self._locked = snapshot, tuple(trip for trip in snapshot.plan if trip.locked)
        self._ahead = _apart_from(ahead, self._locked) if self._algorithm == "imopso" else ()
        check_suitable(self._algorithm, snapshot)
        self._outlook = planner.outlook(snapshot)

    def propose(self, earlier: Sequence[Plan] | None, *, keeping: bool = False) -> Proposal:
        snapshot, current, locked = self._snapshot, self._snapshot.plan, self._locked
        free = around_locks(snapshot, locked) if locked else snapshot
        found = self._search(free, self._planner.outlook(free) if locked else self._outlook, earlier)
        plans, seconds = self._worth_forecasting(found), found.seconds
        if self._ahead:
            rest = planned_around(free, self._ahead)
            around = self._search(rest, self._planner.outlook(rest), earlier, "ahead of outages ")
            plans += [in_fleet_order(snapshot, plan, self._ahead) for plan in self._worth_forecasting(around)]
            seconds += around.seconds
        if locked:  # Alone, and in the order that they have, they can always be driven.
            plans = [*(in_fleet_order(snapshot, plan, locked) for plan in plans), locked]
        kept = [] if earlier is None and not keeping else [self._option(current)]
        options = _fewest_stranded(
            [option for option in (*kept, *map(self._option, plans)) if not option.forecast.released]
        )
        chosen = self._choice(options)
        if self._number and kept and kept[0] in options and self._saves_too_little(kept[0], chosen):
            chosen = kept[0]
        is_whole = not (snapshot.later or snapshot.deferred or self._ahead)
        return Proposal(
            plan=chosen.plan,
            front=self._front(options),
            population=(*found.front, *found.swarm),
            search_seconds=seconds,
            proof=proof_fields(self._as_proven(found.solution, chosen), depot_cost(snapshot.scenario)),
            deferred=snapshot.deferred,
            forecasts=tuple((option.plan, option.forecast) for option in (*kept, chosen) if is_whole),
        )

    def _as_proven(self, solution: Solution, chosen: _Option) -> Solution:
        """The proof covers one way to split. Another might serve an order that some truck cannot carry."""
        snapshot = self._snapshot
        if solution.proven and any(
            not can_carry(truck.type, snapshot.orders[name].volumes)
            for name in chosen.forecast.unserved
            for truck in snapshot.trucks_for(snapshot.scenario.stations[name])
        ):
            return replace(solution, proven=False)
        return solution

    def _search(
        self, snapshot: Snapshot, outlook: Outlook, earlier: Sequence[Plan] | None, kind: str = ""
    ) -> _Found:
        planner, settings = self._planner, self._planner.settings
        translation = Translation(snapshot, outlook, cut_first=self._algorithm != "imopso")
        search, name = planner.prepared(first=not self._number), kind + ("replan" if self._number else "plan")
        task = (
            f"Re-planning at {clock_text(snapshot.now, snapshot.scenario.clock)}"
            if self._number
            else "Planning the day"
        )
        planner.progress(task, 0.0)
        problem, started = translation.problem(), time.perf_counter()
        budget = planner.budget(problem, first=not self._number)
        if settings.time_limit:
            budget = replace(budget, clock=planner.stopwatch.clock(f"{name} {self._number}"))
        warm = None
        if earlier is not None:
            others = earlier[: tuning.WARM_PLANS_WITH_TANKS] if problem.stations else earlier
            warm = WarmStart(
                current=translation.to_optimizer(snapshot.plan, current=True),
                others=[translation.to_optimizer(plan, current=False) for plan in others],
                focus=translation.stops_at(snapshot.disturbed()),
            )
        solution = search(
            problem,
            budget,
            settings.stream(name, self._number),
            prefer=snapshot.scenario.dispatch.prefer,
            warm=warm,
            threads=settings.threads,
            progress=lambda done: planner.progress(task, done),
        )
        seconds = time.perf_counter() - started
        front = [merge_visits(translation.from_optimizer(plan), snapshot.levels) for plan in solution.front]
        return _Found(solution, front, list(map(translation.from_optimizer, solution.swarm)), seconds)

    def _worth_forecasting(self, found: _Found) -> list[Plan]:
        plans = list(found.front)
        visits = sum(len(trip.visits) for trip in plans[0])
        work = visits * tuning.FORECAST_TANK_STOP if self._outlook.tanks else visits
        limit = max(tuning.FEWEST_FORECASTS, tuning.FORECAST_STOPS // max(1, work))
        if not self._number or len(plans) <= limit:
            return plans
        scores = [plan.score for plan in found.solution.front]
        return [plans[index] for index in thinned(scores, limit, self._snapshot.scenario.dispatch.prefer)]

    def _option(self, plan: Plan) -> _Option:
        played = forecast(self._snapshot, plan)
        return _Option(plan, played, self._outlook.score(played))

    def _choice(self, options: list[_Option]) -> _Option:
        dispatch, scores = self._snapshot.scenario.dispatch, [option.score for option in options]
        if dispatch.change_cost:
            moved = (len(reassignments(self._snapshot.plan, option.plan)["moved"]) for option in options)
            scores = [
                score._replace(cost=score.cost + dispatch.change_cost * count)
                for score, count in zip(scores, moved, strict=True)
            ]
        return options[choose(scores, dispatch.prefer)]

    def _front(self, options: list[_Option]) -> tuple[tuple[Plan, Forecast], ...]:
        """The best plans by true cost and time, without any that beat the preferred by serving less."""
        best, shown = Archive[_Option](), Archive[tuple[Plan, Forecast]]()
        for option in options:
            best.add(option.score, option)
        preferred = best.entries[choose(best.scores, self._snapshot.scenario.dispatch.prefer)][1]
        for option in (preferred, *(option for _, option in best.entries)):
            if option is preferred or not weakly_dominates(option.unpriced, preferred.unpriced):
                shown.add(option.unpriced, (option.plan, option.forecast))
        return tuple(entry for _, entry in shown.entries)

    def _saves_too_little(self, kept: _Option, other: _Option) -> bool:
        """Whether the other plan gains less than is worth moving drivers for, and nothing vital."""
        dispatch, old, new = self._snapshot.scenario.dispatch, kept.score, other.score
        if new.unserved < old.unserved - TOLERANCE or new.critical < old.critical - TOLERANCE:
            return False
        prices = self._outlook.prices
        cost, minutes = prices.priced(
            kept.forecast.cost, kept.forecast.minutes, prices.lost_sale * old.shortage
        )
        gains = {"cost": [(old.cost - new.cost, cost)], "time": [(old.minutes - new.minutes, minutes)]}
        gains["balanced"] = gains["cost"] + gains["time"]
        return dispatch.min_saving > 0 and all(
            gain < dispatch.min_saving * whole for gain, whole in gains[dispatch.prefer]
        )


def in_fleet_order(snapshot: Snapshot, *plans: Plan) -> Plan:
    """The trips of all these plans, by truck and then in the order in which it makes them."""
    fleet = list(snapshot.trucks)
    return tuple(
        sorted(
            (trip for plan in plans for trip in plan),
            key=lambda trip: (fleet.index(trip.truck), trip.depot is not None, trip.depart),
        )
    )


def _apart_from(trips: Plan, locked: Plan) -> Plan:
    """Those that share no truck and no station with a locked trip."""
    trucks, stations = {trip.truck for trip in locked}, visits_by_station(locked).keys()
    return tuple(
        trip
        for trip in trips
        if trip.truck not in trucks and stations.isdisjoint(visit.station for visit in trip.visits)
    )


def _fewest_stranded(options: list[_Option]) -> list[_Option]:
    """Those that send the fewest trucks where no way back is known."""
    fewest = min(option.forecast.stranded for option in options)
    return [option for option in options if option.forecast.stranded == fewest]
