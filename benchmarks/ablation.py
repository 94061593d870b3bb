"""The search with one part turned off at a time, at equal time."""

from dataclasses import replace
from functools import cache
from math import inf
from pathlib import Path
from statistics import mean

from benchmarks.days import Day
from benchmarks.harness import change_in_mean, options, print_table, run_parallel
from benchmarks.instances import Reference
from benchmarks.solvers import processor_time, solve_with_tankroute
from optimizer.parameters import DEFAULT
from optimizer.swarm import solve
from scenarios import load_scenario
from sim.settings import Settings

_ALL = replace(DEFAULT, clustering=True)
VARIANTS = {
    "All parts": _ALL,
    "No moves": replace(_ALL, annealing=(1, 0)),
    "No mutation": replace(_ALL, mutation_chance=0),
    "One plan": replace(_ALL, most_particles=1),
    "No halves": replace(_ALL, halving_steps=inf),
    "No clustering": replace(_ALL, clustering=False),
}
# A small problem gets several particles, and a large one a single plan in halves. None is held out.
_SMALL = "All parts", "No moves", "No mutation", "One plan"
_LARGE = "All parts", "No halves", "No clustering"
_PROBLEMS = {
    "Imperial": ("scenarios/imperial.yaml", (*_SMALL, "No clustering")),
    "PR04": ("data/benchmarks/more/site-dependent/PR04.vrp", _SMALL),
    "Porto": ("scenarios/porto.yaml", _LARGE),
    "PR12A": ("data/benchmarks/vidal/PR12A.vrp", _LARGE),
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


def _against(runs: list[float | None], base_runs: list[float | None]) -> str:
    costs, base = ([cost for cost in each if cost is not None] for each in (runs, base_runs))
    if len(costs) < len(runs):
        return f"{len(runs) - len(costs)} of {len(runs)} leave orders out"
    if runs is base_runs or len(base) < len(base_runs):
        return f"{mean(costs):,.0f}"
    return change_in_mean(costs, base, 2)


def main() -> None:
    """Run each variant on the problems that use its part, and print its mean cost against that with all."""
    parser = options(__doc__, seeds=8, data=True)
    parser.add_argument("--seconds", type=float, default=6.0, help="for each search; default 6")
    given, columns = parser.parse_args(), []
    for file, variants in _PROBLEMS.values():
        path = given.shared / file
        jobs = [(path, variant, seed, given.seconds) for seed in range(given.seeds) for variant in variants]
        results = run_parallel(measure, jobs, given.workers)
        costs = {variant: results[index :: len(variants)] for index, variant in enumerate(variants)}
        columns.append(
            [_against(costs[each], costs["All parts"]) if each in costs else "" for each in VARIANTS]
        )
    print_table(["Least cost", *_PROBLEMS], list(zip(VARIANTS, *columns, strict=True)))


if __name__ == "__main__":
    main()
