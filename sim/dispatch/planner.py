"""Plan from a snapshot with the chosen search method."""

import time
from collections.abc import Sequence

from optimizer.budget import first_plan_budget, replan_budget
from optimizer.pareto import Archive, choose
from optimizer.search import Search, WarmStart
from sim.dispatch.forecast import Forecast, forecast
from sim.dispatch.policy import Proposal
from sim.dispatch.snapshot import Snapshot
from sim.dispatch.translation import Translation
from sim.dispatch.trips import Plan
from sim.dispatch.visits import joined
from sim.progress import Progress
from sim.results.summary import depot_cost
from sim.searching import prepared_search, proof_fields
from sim.settings import Settings
from sim.wording import clock_text


class Planner:
    def __init__(self, settings: Settings, progress: Progress) -> None:
        self._settings, self._progress = settings, progress
        self._replans = 0
        self._searches: dict[str, Search] = {}

    def prepared(self, *, first: bool) -> Search:
        """The exact method plans only from the start of a day, so it leaves re-plans to IMOPSO."""
        algorithm = self._settings.algorithm
        algorithm = "imopso" if algorithm == "exact" and not first else algorithm
        if algorithm not in self._searches:
            self._searches[algorithm] = prepared_search(algorithm)
        return self._searches[algorithm]

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        return self._search(snapshot, None, first=True)

    def replan(self, snapshot: Snapshot, earlier: Sequence[Plan] | None) -> Proposal:
        """Start from `earlier` and the current plan, which stays unless it is beaten. None starts cold."""
        self._replans += 1
        return self._search(snapshot, earlier, first=False)

    def _search(self, snapshot: Snapshot, earlier: Sequence[Plan] | None, *, first: bool) -> Proposal:
        settings, prefer = self._settings, snapshot.scenario.dispatch.prefer
        task = "Planning the day" if first else f"Re-planning at {clock_text(snapshot.now)}"
        search = self.prepared(first=first)
        self._progress(task, 0.0)
        translation = Translation(snapshot)
        problem = translation.problem()
        started = time.perf_counter()
        if first:
            budget = first_plan_budget(len(problem.stops), settings.effort, settings.time_limit)
        else:
            budget = replan_budget(len(problem.stops), settings.replan_effort, settings.time_limit)
        warm = None
        if earlier is not None:
            warm = WarmStart(
                current=translation.to_optimizer(snapshot.plan, current=True),
                others=[translation.to_optimizer(plan, current=False) for plan in earlier],
                focus=translation.stops_at(snapshot.disturbed),
            )
        solution = search(
            problem,
            budget,
            settings.stream("plan") if first else settings.stream("replan", self._replans),
            prefer=prefer,
            warm=warm,
            threads=settings.threads,
            progress=lambda share: self._progress(task, share),
        )
        seconds = time.perf_counter() - started
        found = [joined(translation.from_optimizer(plan)) for plan in solution.front]
        options = _best(
            [(plan, forecast(snapshot, plan)) for plan in ([snapshot.plan] if warm else []) + found]
        )
        front: Archive[tuple[Plan, Forecast]] = Archive()
        for option in options:
            front.add(option[1].score, option)
        return Proposal(
            plan=options[choose([outlook.score for _, outlook in options], prefer)][0],
            front=tuple(option for _, option in front.entries),
            population=(*found, *map(translation.from_optimizer, solution.swarm)),
            search_seconds=seconds,
            proof=proof_fields(solution, depot_cost(snapshot.scenario)),
        )


def _best(options: list[tuple[Plan, Forecast]]) -> list[tuple[Plan, Forecast]]:
    """Those that send the fewest trucks where no way back is known."""
    fewest = min(outlook.stranded for _, outlook in options)
    return [option for option in options if option[1].stranded == fewest]
