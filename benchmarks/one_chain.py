"""The swarm against one chain of its own kernel on fuel days, at equal time: least cost and hypervolume."""

from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from pymoo.indicators.hv import HV

from benchmarks.days import Day, generated
from benchmarks.harness import change_in_mean, options, print_table, run_parallel
from benchmarks.solvers import ONE_CHAIN, processor_time
from optimizer.pareto import Preference
from optimizer.problem import Floats
from optimizer.swarm import solve
from scenarios import load_scenario
from sim.settings import Settings

_WEIGHTINGS: tuple[Preference, ...] = "cost", "balanced", "time"
METHODS = "swarm", "chain", "chains"  # the last shares its time among the weightings


@cache
def _day(source: Path | int) -> Day:
    return Day(load_scenario(source) if isinstance(source, Path) else generated(5, source))


def measure(source: Path | int, seconds: float, seed: int, method: str, most: int | None = None) -> Floats:
    """Return the simulated cost and minutes of the plans found, for a file or a river city of that size.

    `most` limits them to the first so many. Raises RuntimeError if a plan leaves orders out.
    """
    day, stream = _day(source), Settings(seed).stream("plan")
    if method == "swarm":
        plans = list(solve(day.problem, processor_time(seconds), stream).front)
    else:
        weightings = _WEIGHTINGS if method == "chains" else _WEIGHTINGS[:1]
        budget = processor_time(seconds / len(weightings))
        fronts = (solve(day.problem, budget, stream, prefer=own, parameters=ONE_CHAIN) for own in weightings)
        plans = [plan for solution in fronts for plan in solution.front]
    scores = [day.simulated_score(plan) for plan in plans[:most]]
    if any(score.unserved for score in scores):
        raise RuntimeError(f"{method} left orders out with seed {seed}")
    return np.array([(score.cost, score.minutes) for score in scores])


def _costs(fronts: list[Floats], methods: int) -> list[str]:
    """`fronts` is by seed and then method."""
    swarm, chain, *_ = np.reshape([front[:, 0].min() for front in fronts], (-1, methods)).T
    return [f"{chain.mean():,.0f}", change_in_mean(list(swarm), list(chain), 2)]


def _hypervolumes(fronts: list[Floats]) -> list[str]:
    everything, count = np.vstack(fronts), len(METHODS)
    scaled = [(front - everything.min(axis=0)) / np.ptp(everything, axis=0) for front in fronts]
    volumes = np.reshape([HV(ref_point=np.array([1.1, 1.1]))(front) for front in scaled], (-1, count))
    return [f"{volumes[:, index].mean():.3f}" for index in (0, 2)]


def main() -> None:
    """Print a row for each day and time limit."""
    parser = options(__doc__, data=True)
    parser.add_argument("--seconds", type=float, action="append", help="default: 1, 10 and 60")
    parser.add_argument("--cheapest", action="store_true", help="compare only costs, which is far quicker")
    parser.add_argument("--only", default="", help="a part of the days' names")
    given = parser.parse_args()
    real = {name: given.shared / "scenarios" / f"{name.lower()}.yaml" for name in ("Imperial", "Porto")}
    days, rows = {"River city, 86": 86, "River city, 200": 200, **real}, []
    days = {name: source for name, source in days.items() if given.only in name}
    methods, most = (METHODS[:2], 1) if given.cheapest else (METHODS, None)
    for seconds, (name, source) in product(given.seconds or [1.0, 10.0, 60.0], days.items()):
        jobs = list(product([source], [seconds], range(given.seeds), methods, [most]))
        fronts = run_parallel(measure, jobs, given.workers)
        volumes = [] if given.cheapest else _hypervolumes(fronts)
        rows.append([name, f"{seconds:g}", *_costs(fronts, len(methods)), *volumes])
    headers = ["Day", "Seconds", "Chain's cost", "Swarm's, against that", "Swarm's hypervolume", "Chains'"]
    print_table(headers[: len(rows[0])], rows)


if __name__ == "__main__":
    main()
