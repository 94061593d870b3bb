"""The search methods at equal time on the generated river city: hypervolume, cost, time and truck mix."""

from collections import Counter
from functools import cache
from statistics import mean, stdev
from typing import Any, NamedTuple

import numpy as np
from pymoo.indicators.hv import HV

from benchmarks.days import Day
from benchmarks.harness import options, print_table, run_parallel, save_plot
from optimizer.budget import Budget
from optimizer.plan import Score
from scenarios import Scenario, load_scenario
from scenarios.drills import drill_path
from sim.planning.algorithms import prepared_search
from sim.settings import ALGORITHMS, Settings

METHODS = [name for name in ALGORITHMS if name != "exact"]


class Front(NamedTuple):
    """The simulated scores of one search's plans, and the trucks and trips that its cheapest plan uses."""

    scores: list[Score]  # of the plans that serve every order, cheapest first
    trucks: Counter[str]  # of the cheapest plan, by type
    trips: Counter[str]


@cache
def _city() -> tuple[Scenario, Day]:
    scenario = load_scenario(drill_path("river-city"))
    return scenario, Day(scenario)


def measure(method: str, seed: int, seconds: float) -> Front:
    """Search the river city with one method for `seconds`.

    Raises RuntimeError if no plan serves every order.
    """
    (scenario, day), search = _city(), prepared_search(method)
    front = search(day.problem, Budget(0, seconds), Settings(seed).stream("plan")).front
    types, vehicles = (
        [truck.type.name for truck in scenario.trucks.values()],
        [t.vehicle for t in front[0].trips],
    )
    scores = [score for score in map(day.simulated_score, front) if score.unserved == 0]
    if not scores:
        raise RuntimeError(f"{method} left orders out with seed {seed}")
    return Front(scores, Counter(types[v] for v in set(vehicles)), Counter(types[v] for v in vehicles))


def _points(front: Front) -> Any:
    return np.array([(score.cost, score.minutes) for score in front.scores])


def _by_type(counts: list[Counter[str]], types: list[str]) -> str:
    return " / ".join(f"{mean(count[name] for count in counts):.1f}" for name in types)


def main() -> None:
    """Run every method with each seed, print the comparison, and plot the fronts if asked."""
    parser = options(__doc__, seeds=20)
    parser.add_argument("--seconds", type=float, default=2.0, help="for each search; default 2")
    given = parser.parse_args()
    for method in METHODS:
        prepared_search(method)
    jobs = [(method, seed, given.seconds) for seed in range(given.seeds) for method in METHODS]
    results = run_parallel(measure, jobs, given.workers)
    fronts = {method: results[index :: len(METHODS)] for index, method in enumerate(METHODS)}
    everything = np.vstack([_points(front) for front in results])
    ideal, span = everything.min(axis=0), np.ptp(everything, axis=0)
    types, rows = sorted({truck.type.name for truck in _city()[0].trucks.values()}), []
    for method, runs in fronts.items():
        volumes = [HV(ref_point=np.array([1.1, 1.1]))((_points(front) - ideal) / span) for front in runs]
        rows.append(
            [
                f"`{method}`",
                f"{mean(volumes):.3f} ± {stdev(volumes):.3f}",
                f"{min(volumes):.3f} to {max(volumes):.3f}",
                f"{mean(front.scores[0].cost for front in runs):,.0f}",
                f"{mean(front.scores[0].minutes for front in runs):,.0f}",
                f"{mean(front.scores[-1].minutes for front in runs):,.0f}",
                _by_type([front.trucks for front in runs], types),
                _by_type([front.trips for front in runs], types),
            ]
        )
    by_type = " / ".join(types)
    headers = ["Method", "Hypervolume ± s.d.", "Range", "Least cost", "Its minutes", "Least minutes"]
    print_table([*headers, f"Trucks {by_type}", f"Trips {by_type}"], rows)

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for (method, runs), marker in zip(fronts.items(), "os^vDx", strict=True):
            axes.plot(*np.vstack([_points(front) for front in runs]).T, marker, markersize=3, label=method)
        axes.set(xlabel="Cost", ylabel="Delivery minutes")
        axes.legend()

    save_plot(given.plots, "fronts", draw)


if __name__ == "__main__":
    main()
