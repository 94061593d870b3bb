"""Plan from a snapshot with the chosen search method, and choose among the results by their forecasts."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from optimizer.budget import first_plan_budget, replan_budget
from optimizer.pareto import Archive, choose, thinned
from optimizer.search import Search, WarmStart
from scenarios.events import Closure, Slowdown
from scenarios.garbage_collection import garbage_collection_paused
from sim.dispatch.changes import reassignments
from sim.dispatch.policy import Forecast, Proposal
from sim.model.trips import Plan
from sim.planning.algorithms import prepared_search, proof_fields
from sim.planning.bays import Rush, timetabled
from sim.planning.departures import retimed
from sim.planning.premises import Premises, has_two_readings
from sim.planning.stopwatch import Stopwatch
from sim.planning.translation import Translation
from sim.progress import Progress
from sim.rules.costs import depot_cost
from sim.rules.snapshot import Snapshot
from sim.rules.splitting import merge_visits
from sim.settings import SettingError, Settings
from sim.wording import clock_text
from sim.world.forecast import forecast

_BAY_PASSES = 2  # further searches that know each truck's turn at a crowded depot
_FORECAST_STOPS = 2_400  # over all plans of a re-plan's front: on a large day, forecasts outlast the search
_FEWEST_FORECASTS = 5
_LATER_SHARE = 0.5  # of the budget, for each pass after the first


class _Option(NamedTuple):
    plan: Plan
    forecast: Forecast
    cautious: bool = False
    rushes: Mapping[str, Rush] = {}


class Planner:
    """Makes first plans and re-plans by the method and budgets in `settings`.

    `stopwatch` records the clock readings of searches under a time limit, or gives recorded ones again.
    """

    def __init__(self, settings: Settings, progress: Progress, stopwatch: Stopwatch | None = None) -> None:
        self.settings, self.progress, self.stopwatch = settings, progress, stopwatch or Stopwatch()
        self._replans = 0
        self._searches: dict[str, Search] = {}

    def prepared(self, *, first: bool) -> Search:
        """The compiled search. The exact method plans only a `first` plan, and leaves re-plans to IMOPSO."""
        algorithm = self.settings.algorithm
        algorithm = "imopso" if algorithm == "exact" and not first else algorithm
        if algorithm not in self._searches:
            self._searches[algorithm] = prepared_search(algorithm)
        return self._searches[algorithm]

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        """The day's first plan. Raises `SettingError` if the exact method cannot model the day."""
        if self.settings.algorithm == "exact" and not _suits_exact(snapshot):
            raise SettingError(
                "algorithm exact does not model bays, tanks, or events known at the start"
                " other than closures and slowdowns with no known end"
            )
        return _Decision(self, snapshot, 0).propose(None)

    def improve(self, snapshot: Snapshot, *, cold: bool = False) -> Proposal:
        """A first plan that is no worse than the snapshot's, and unless `cold` starts from it."""
        return _Decision(self, snapshot, 0).propose(None if cold else (), keeping=True)

    def replan(self, snapshot: Snapshot, earlier: Sequence[Plan] | None) -> Proposal:
        """Start from `earlier` and the current plan, which stays unless it is beaten. None starts cold."""
        self._replans += 1
        with garbage_collection_paused():
            return _Decision(self, snapshot, self._replans).propose(earlier)


def _suits_exact(snapshot: Snapshot) -> bool:
    on_roads = all(isinstance(event, Closure | Slowdown) for event in snapshot.known.events)
    bays = any(depot.bays for depot in snapshot.scenario.depots.values())
    return on_roads and not (bays or snapshot.levels or snapshot.known.roads.changes)


class _Decision:
    """One decision: one search on a plain day, and more if the future is uneven or bays are short."""

    def __init__(self, planner: Planner, snapshot: Snapshot, number: int) -> None:
        self._planner, self._snapshot, self._number = planner, snapshot, number
        self._task = f"Re-planning at {clock_text(snapshot.now)}" if number else "Planning the day"
        self._readings = (False, True) if has_two_readings(snapshot) else (False,)
        self._bay_passes = _BAY_PASSES * any(depot.bays for depot in snapshot.scenario.depots.values())
        self._options: list[_Option] = []
        self._population: list[Plan] = []
        self._passes, self._seconds = 0, 0.0
        self._proof: Mapping[str, Any] = {}

    def propose(self, earlier: Sequence[Plan] | None, *, keeping: bool = False) -> Proposal:
        snapshot, current = self._snapshot, self._snapshot.plan
        for cautious in self._readings:
            self._search(None if earlier is None else (current, *earlier), cautious, {})
        rushes: dict[str, Rush] = {}
        for _ in range(self._bay_passes):
            best = self._choice(self._options)
            if not best.rushes:
                break
            rushes |= best.rushes
            self._search((best.plan, *self._population), best.cautious, rushes)
        kept = [] if earlier is None and not keeping else [_Option(current, forecast(snapshot, current))]
        options = _fewest_stranded(kept + self._options)
        front: Archive[tuple[Plan, Forecast]] = Archive()
        for option in options:
            front.add(option.forecast.score, (option.plan, option.forecast))
        return Proposal(
            plan=self._choice(options).plan,
            front=tuple(entry for _, entry in front.entries),
            population=tuple(self._population),
            search_seconds=self._seconds,
            proof=self._proof,
            deferred=snapshot.deferred,
        )

    def _search(self, starts: Sequence[Plan] | None, cautious: bool, rushes: Mapping[str, Rush]) -> None:
        planner, snapshot, settings = self._planner, self._snapshot, self._planner.settings
        search = planner.prepared(first=not self._number)
        planner.progress(self._task, 0.0)
        translation = Translation(Premises(snapshot, cautious=cautious), rushes)
        problem = translation.problem()
        started = time.perf_counter()
        name = ("replan" if self._number else "plan") + (f" pass {self._passes}" if self._passes else "")
        share = _LATER_SHARE if self._passes else 1.0
        all_shares = 1 + _LATER_SHARE * (len(self._readings) - 1 + self._bay_passes)
        seconds = settings.time_limit and settings.time_limit * share / all_shares
        if self._number:
            budget = replan_budget(len(problem.stops), settings.replan_effort * share, seconds)
        else:
            budget = first_plan_budget(len(problem.stops), settings.effort * share, seconds)
        if seconds:
            budget = replace(budget, clock=planner.stopwatch.clock(f"{name} {self._number}"))
        warm = None
        if starts is not None:
            warm = WarmStart(
                current=translation.to_optimizer(starts[0], current=True),
                others=[translation.to_optimizer(plan, current=bool(rushes)) for plan in starts[1:]],
                focus=translation.stops_at(snapshot.disturbed()),
            )
        solution = search(
            problem,
            budget,
            settings.stream(name, self._number),
            prefer=snapshot.scenario.dispatch.prefer,
            warm=warm,
            threads=settings.threads,
            progress=lambda done: planner.progress(self._task, done),
        )
        self._passes, self._seconds = self._passes + 1, self._seconds + time.perf_counter() - started
        self._proof = proof_fields(solution, depot_cost(snapshot.scenario))
        found = [merge_visits(translation.from_optimizer(plan), snapshot.levels) for plan in solution.front]
        self._population += [*found, *map(translation.from_optimizer, solution.swarm)]
        limit = max(_FEWEST_FORECASTS, _FORECAST_STOPS // max(1, len(problem.stops)))
        if self._number and len(found) > limit:
            scores = [plan.score for plan in solution.front]
            found = [found[index] for index in thinned(scores, limit, snapshot.scenario.dispatch.prefer)]
        options = [self._option(plan, cautious) for plan in found]
        self._options += options
        if options:
            best = self._choice(options)
            self._try_other_times(found[options.index(best)], best)

    def _try_other_times(self, found: Plan, option: _Option) -> None:
        snapshot = self._snapshot
        if option.rushes:
            self._options.append(self._option(found, option.cautious, quick_first=True))
        if snapshot.known.roads.changes and (moved := retimed(snapshot, found)) != found:
            self._options.append(self._option(moved, option.cautious))

    def _option(self, found: Plan, cautious: bool, *, quick_first: bool = False) -> _Option:
        plan, rushes = timetabled(self._snapshot, found, quick_first=quick_first)
        return _Option(plan, forecast(self._snapshot, plan), cautious, rushes)

    def _choice(self, options: list[_Option]) -> _Option:
        dispatch, options = self._snapshot.scenario.dispatch, _fewest_stranded(options)
        scores = [option.forecast.score for option in options]
        if dispatch.change_cost:
            moved = (len(reassignments(self._snapshot.plan, option.plan)["moved"]) for option in options)
            scores = [
                score._replace(cost=score.cost + dispatch.change_cost * count)
                for score, count in zip(scores, moved, strict=True)
            ]
        return options[choose(scores, dispatch.prefer)]


def _fewest_stranded(options: list[_Option]) -> list[_Option]:
    """Those that send the fewest trucks where no way back is known."""
    fewest = min((option.forecast.stranded for option in options), default=inf)
    return [option for option in options if option.forecast.stranded == fewest]
