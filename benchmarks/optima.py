"""The default search against proven optima on small random days, both scored by the audited simulator."""

import argparse
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from math import inf
from statistics import median
from typing import NamedTuple

from benchmarks.small_days import small_day
from optimizer.budget import Budget, first_plan_budget
from optimizer.exact import UnsuitableError, solve_exact
from optimizer.plan import Plan, Score
from optimizer.swarm import load_kernel, solve
from sim.dispatch.policies import Detour
from sim.dispatch.snapshot import morning
from sim.dispatch.translation import Translation
from sim.results.audit import audit
from sim.results.summary import summarise
from sim.roads.atlas import Atlas
from sim.roads.travel import Travel
from sim.settings import Settings
from sim.world.day import play

SEEDS = range(3)
PROOF_SECONDS = 120
EQUAL = 1e-3  # in cost or volume; summaries are rounded


class Run(NamedTuple):
    score: Score
    seconds: float


class Result(NamedTuple):
    day: int
    optimum: Run | None  # None if the day was refused or not proven in time
    searches: tuple[Run, ...]  # by seed

    def gap(self, seed: int) -> float:
        """Cost over the optimum, as a share of it. Infinite if the two serve different volumes."""
        assert self.optimum is not None
        found, best = self.searches[seed].score, self.optimum.score
        if abs(found.unserved - best.unserved) > EQUAL:
            return inf if found.unserved > best.unserved else -inf
        return 0.0 if abs(found.cost - best.cost) <= EQUAL else (found.cost - best.cost) / best.cost


class Day:
    def __init__(self, number: int) -> None:
        self._scenario = small_day(number)
        self._atlas = Atlas.of(self._scenario)
        self._translation = Translation(morning(self._scenario, Travel(self._atlas)))
        self._problem = self._translation.problem()

    def prove(self) -> Run | None:
        problem, started = replace(self._problem, cost_only=True), time.perf_counter()
        try:
            solution = solve_exact(problem, Budget(0, PROOF_SECONDS), Settings().stream("plan"))
        except UnsuitableError:
            return None
        seconds = time.perf_counter() - started
        return Run(self._played(solution.front[0]), seconds) if solution.proven else None

    def search(self, seed: int) -> Run:
        budget, started = first_plan_budget(len(self._problem.stops)), time.perf_counter()
        solution = solve(self._problem, budget, Settings(seed=seed).stream("plan"))
        seconds = time.perf_counter() - started
        return Run(self._played(solution.front[0]), seconds)

    def _played(self, plan: Plan) -> Score:
        scenario = self._scenario
        records, _ = play(scenario, self._atlas, self._translation.from_optimizer(plan), Detour())
        audit(scenario, records)
        summary = summarise(scenario, records, "detour", 0)
        orders = summary["stations"].items()
        unserved = sum(scenario.stations[key].priority * order["unserved_volume"] for key, order in orders)
        played = Score(
            unserved, summary["cost"]["total"] - summary["cost"]["depots"], summary["delivery_minutes"]
        )
        if any(abs(one - other) > EQUAL for one, other in zip(played, plan.score, strict=True)):
            raise RuntimeError(f"a plan stated at {plan.score} played at {played}")
        return played


def measure(number: int) -> Result:
    day = Day(number)
    return Result(number, day.prove(), tuple(map(day.search, SEEDS)))


def table(results: Sequence[Result]) -> str:
    proven = [result for result in results if result.optimum]
    unproven = _days([result.day for result in results if not result.optimum])
    rows = [
        ["Method", "Equal", "Above", "Worst gap", "Below", "Not proven", "Median s", "Longest s"],
        ["---"] * 8,
    ]
    for seed in SEEDS:
        gaps = {result.day: result.gap(seed) for result in proven}
        worst = max([0.0, *gaps.values()])
        rows.append(
            [
                f"`imopso`, seed {seed}",
                str(sum(gap == 0 for gap in gaps.values())),
                _days([day for day, gap in gaps.items() if gap > 0]),
                "serves less" if worst == inf else f"{worst:.2%}",
                _days([day for day, gap in gaps.items() if gap < 0]),
                "",
                *_times([result.searches[seed] for result in results]),
            ]
        )
    proofs = [result.optimum for result in results if result.optimum]
    rows.append(["`exact`", str(len(proofs)), "", "", "", unproven, *_times(proofs)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _days(days: Sequence[int]) -> str:
    return f"{len(days)} (day {', '.join(map(str, days))})" if days else "0"


def _times(runs: Sequence[Run]) -> list[str]:
    seconds = [run.seconds for run in runs]
    return [f"{median(seconds):.2f}", f"{max(seconds):.2f}"] if runs else ["", ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=100, help="days 0 to N - 1 (default 100)", metavar="N")
    parser.add_argument("--workers", type=int, default=1, help="processes (default 1)", metavar="N")
    options = parser.parse_args()
    if min(options.days, options.workers) < 1:
        parser.error("--days and --workers must be 1 or more")
    with ProcessPoolExecutor(options.workers, initializer=load_kernel) as pool:
        print(table(list(pool.map(measure, range(options.days)))))


if __name__ == "__main__":
    main()
