"""The default search against proven optima on small random days, both scored by the audited simulator."""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from statistics import median
from typing import NamedTuple

from benchmarks.days import EQUAL, Day
from benchmarks.harness import print_table, run_parallel
from benchmarks.small_days import small_day
from optimizer.budget import Budget, first_plan_budget
from optimizer.exact import UnsuitableError, solve_exact
from optimizer.plan import Score
from optimizer.swarm import solve
from sim.settings import Settings

SEEDS = range(3)
PROOF_SECONDS = 120


class Run(NamedTuple):
    """The simulated score of a search's cheapest plan, and the time that the search took."""

    score: Score
    seconds: float


class Result(NamedTuple):
    """The proven optimum of one small day, and what the default search found on it."""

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


def _prove(day: Day) -> Run | None:
    problem, started = replace(day.problem, cost_only=True), time.perf_counter()
    try:
        solution = solve_exact(problem, Budget(0, PROOF_SECONDS), Settings().stream("plan"))
    except UnsuitableError:
        return None
    seconds = time.perf_counter() - started
    return Run(day.simulated_score(solution.front[0]), seconds) if solution.proven else None


def _search(day: Day, seed: int) -> Run:
    budget, started = first_plan_budget(len(day.problem.stops)), time.perf_counter()
    solution = solve(day.problem, budget, Settings(seed=seed).stream("plan"))
    seconds = time.perf_counter() - started
    return Run(day.simulated_score(solution.front[0]), seconds)


def measure(number: int) -> Result:
    """Solve the small day with this number exactly, and with the default search for each of `SEEDS`."""
    day = Day(small_day(number))
    return Result(number, _prove(day), tuple(_search(day, seed) for seed in SEEDS))


def report(results: Sequence[Result]) -> None:
    """Print on how many days the search met the optimum, its worst gap, and the times of both methods."""
    proven = [result for result in results if result.optimum]
    unproven = _days([result.day for result in results if not result.optimum])
    rows = []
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
    print_table(
        ["Method", "Equal", "Above", "Worst gap", "Below", "Not proven", "Median s", "Longest s"], rows
    )


def _days(days: Sequence[int]) -> str:
    return f"{len(days)} (day {', '.join(map(str, days))})" if days else "0"


def _times(runs: Sequence[Run]) -> list[str]:
    seconds = [run.seconds for run in runs]
    return [f"{median(seconds):.2f}", f"{max(seconds):.2f}"] if runs else ["", ""]


def main() -> None:
    """Measure the first `--days` small days, and print the report."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=100, help="days 0 to N - 1 (default 100)", metavar="N")
    parser.add_argument("--workers", type=int, default=1, help="processes (default 1)", metavar="N")
    options = parser.parse_args()
    if min(options.days, options.workers) < 1:
        parser.error("--days and --workers must be 1 or more")
    report(run_parallel(measure, [(day,) for day in range(options.days)], options.workers))


if __name__ == "__main__":
    main()
