"""The default search with one part turned off at a time, at equal time."""

from dataclasses import replace
from functools import cache
from math import inf
from pathlib import Path
from statistics import mean

from scipy import stats

from benchmarks.days import Day
from benchmarks.harness import options, print_table, run_parallel
from benchmarks.instances import Reference
from benchmarks.solvers import processor_time, solve_with_tankroute
from optimizer.parameters import DEFAULT
from optimizer.swarm import solve
from scenarios import load_scenario
from scenarios.drills import drill_path
from sim.settings import Settings

VARIANTS = {
    "Default": DEFAULT,
    "No moves": replace(DEFAULT, annealing=(1, 0)),
    "No mutation": replace(DEFAULT, mutation_chance=0),
    "One plan": replace(DEFAULT, most_particles=1),
    "No halves": replace(DEFAULT, halving_steps=inf),
    "No clustering": replace(DEFAULT, clustering=False),
}


@cache
def _day(path: Path) -> Day:
    return Day(load_scenario(path))


def measure(path: Path, variant: str, seed: int, seconds: float) -> float | None:
    """Return the least cost, or distance for a VRPLIB file, that a variant finds in `seconds`.

    Returns None if the plan leaves orders out, since its cost then does not compare.
    """
    if path.suffix == ".vrp":
        return Reference(path).cost(solve_with_tankroute(path, seconds, seed, VARIANTS[variant]))
    day, stream = _day(path), Settings(seed).stream("plan")
    score = day.simulated_score(
        solve(day.problem, processor_time(seconds), stream, parameters=VARIANTS[variant]).front[0]
    )
    return None if score.unserved else score.cost


def _against(runs: list[float | None], default_runs: list[float | None]) -> str:
    costs, default = ([cost for cost in each if cost is not None] for each in (runs, default_runs))
    if len(costs) < len(runs):
        return f"{len(runs) - len(costs)} of {len(runs)} leave orders out"
    if runs is default_runs or len(default) < len(default_runs):
        return f"{mean(costs):,.0f}"
    low, high = (
        end / mean(default) for end in stats.ttest_ind(costs, default, equal_var=False).confidence_interval()
    )
    return f"{mean(costs) / mean(default) - 1:+.1%} ({low:+.1%} to {high:+.1%})"


def main() -> None:
    """Run every variant on four days, and print its mean cost against the default's."""
    parser = options(__doc__, seeds=10, data=True)
    parser.add_argument("--seconds", type=float, default=2.0, help="for each search; default 2")
    given = parser.parse_args()
    real = {name: given.shared / "scenarios" / f"{name.lower()}.yaml" for name in ("Imperial", "Porto")}
    days, columns = {"River city": drill_path("river-city"), **real}, []
    days["PR11A"] = given.shared / "data" / "benchmarks" / "vidal" / "PR11A.vrp"
    for path in days.values():
        jobs = [(path, variant, seed, given.seconds) for seed in range(given.seeds) for variant in VARIANTS]
        results = run_parallel(measure, jobs, given.workers)
        costs = [results[index :: len(VARIANTS)] for index in range(len(VARIANTS))]
        columns.append([_against(variant, costs[0]) for variant in costs])
    print_table(["Least cost", *days], list(zip(VARIANTS, *columns, strict=True)))


if __name__ == "__main__":
    main()
