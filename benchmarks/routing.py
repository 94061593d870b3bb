"""Gap to the best-known solutions at equal time, beside PyVRP. Both are re-scored here from the file."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise, product
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import vrplib

import sim
from benchmarks.harness import options, print_table, run_parallel, save_plot

Routes = list[tuple[int, list[int]]]  # each a depot and customers, numbered from 0
SUITES = {"vidal": ("*.vrp", (1.0, 10.0)), "solomon": ("*.txt", (10.0,))}
SOLVERS = "tankroute", "PyVRP"


class Reference:
    """The instance at `path` in whole thousandths, read without tankroute's reader, and the best-known
    distance from the .sol file beside it.
    """

    def __init__(self, path: Path) -> None:
        solomon = path.suffix == ".txt"
        fields = vrplib.read_instance(path, "solomon" if solomon else "vrplib")
        arcs = np.hypot(*(fields["node_coord"][:, None] - fields["node_coord"]).transpose(2, 0, 1))
        self.arcs = (np.floor(arcs * 10) * 100 if solomon else np.round(arcs * 1000)).astype(np.int64)
        self.windows, self.service = 1000 * fields["time_window"], 1000 * fields["service_time"]
        self.demand, self.capacity = fields["demand"], fields["capacity"]
        self.homes = [0] * fields["vehicles"] if solomon else (fields["vehicles_depot"] - 1).tolist()
        self.depots = max(self.homes) + 1
        self.longest = 1000 * fields.get("vehicles_max_duration", int(fields["time_window"].max()))
        self.best_known = vrplib.read_solution(path.with_suffix(".sol"))["cost"] * (1000 if solomon else 1)

    def gap(self, routes: Routes) -> float | None:
        """Return the routes' distance over the best known, in percent, or None if they break any rule."""
        visited, homes = sorted(node for _, route in routes for node in route), [home for home, _ in routes]
        if visited != list(range(self.depots, len(self.arcs))) or not all(
            self._feasible(*route) for route in routes
        ):
            return None
        if any(homes.count(home) > self.homes.count(home) for home in homes):
            return None
        length = sum(self.arcs[leg] for home, route in routes for leg in pairwise([home, *route, home]))
        return float(100 * (length / self.best_known - 1))

    def _feasible(self, home: int, route: list[int]) -> bool:
        legs = list(pairwise([home, *route, home]))
        clock = self.windows[home, 1]
        for before, node in reversed(legs):  # back to the latest departure, which gives the shortest duration
            clock = min(clock - self.arcs[before, node] - self.service[before], self.windows[before, 1])
        leaves = clock
        for before, node in legs:
            clock = max(clock + self.service[before] + self.arcs[before, node], self.windows[node, 0])
            if clock > self.windows[node, 1]:
                return False
        within = leaves >= self.windows[home, 0] and clock - leaves <= self.longest
        return bool(within and self.demand[route].sum() <= self.capacity)


def solve_with_tankroute(path: Path, seconds: float, seed: int) -> tuple[Routes, float]:
    """Plan the instance with a limit of `seconds`, and return the routes and the seconds taken."""
    outcome, first = sim.plan(path, time_limit=seconds, seed=seed), int(path.suffix == ".vrp")
    routes = [
        (int(t["depot"]) - first, [int(stop) - first for stop in t["stops"]]) for t in outcome.plan["trips"]
    ]
    return routes, outcome.timing["plan_seconds"]


def solve_with_pyvrp(path: Path, seconds: float, seed: int) -> tuple[Routes, float]:
    """Solve the instance with PyVRP within `seconds`. Returns the routes and the seconds taken."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    with _as_vrplib(path) as readable:
        data = pyvrp.read(readable, round_func="exact" if path.suffix == ".vrp" else "dimacs")
    started = time.perf_counter()
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    taken = time.perf_counter() - started
    routes = [(r.start_depot(), [data.num_depots + a.idx for a in r if a.is_client()]) for r in best.routes()]
    return routes, taken


@contextmanager
def _as_vrplib(path: Path) -> Iterator[Path]:
    """PyVRP reads only the VRPLIB format."""
    if path.suffix == ".vrp":
        yield path
        return
    fields = vrplib.read_instance(path, "solomon", compute_edge_weights=False)
    head = {
        "DIMENSION": len(fields["demand"]),
        "VEHICLES": fields["vehicles"],
        "CAPACITY": fields["capacity"],
    }
    sections = {
        f"{key.upper()}_SECTION": fields[key]
        for key in ("node_coord", "demand", "time_window", "service_time")
    }
    with TemporaryDirectory() as scratch:
        converted = Path(scratch, "instance.vrp")
        vrplib.write_instance(
            converted, head | {"EDGE_WEIGHT_TYPE": "EUC_2D"} | sections | {"DEPOT_SECTION": [1]}
        )
        yield converted


def measure(path: Path, seconds: float, seed: int, solver: str) -> tuple[float | None, float]:
    """Return the gap in percent of one of `SOLVERS`, or None if its routes are infeasible, and the seconds
    taken.
    """
    routes, taken = (solve_with_tankroute if solver == "tankroute" else solve_with_pyvrp)(path, seconds, seed)
    return Reference(path).gap(routes), taken


def _cell(gaps: Sequence[float | None]) -> str:
    found = [gap for gap in gaps if gap is not None]
    failed = f" ({len(gaps) - len(found)} infeasible)" if len(found) < len(gaps) else ""
    return (f"{mean(found):.2f}%" if found else "none") + failed


def report(suite: str, paths: list[Path], seeds: int, workers: int, plots: Path | None) -> None:
    """Run both solvers on the suite's instances at `paths`, and print their mean gaps.

    A suite with several time limits is also plotted in `plots`, if given.
    """
    columns = list(product(SUITES[suite][1], SOLVERS))
    jobs = [
        (path, limit, seed, solver) for path in paths for seed in range(seeds) for limit, solver in columns
    ]
    results = dict(zip(jobs, run_parallel(measure, jobs, workers), strict=True))

    def runs(files: list[Path], limit: float, solver: str, field: int = 0) -> list[Any]:
        return [results[path, limit, seed, solver][field] for path in files for seed in range(seeds)]

    rows = [[path.stem, *(_cell(runs([path], *column)) for column in columns)] for path in paths]
    rows.append(["**Mean**", *(f"**{_cell(runs(paths, *column))}**" for column in columns)])
    rows.append(["Seconds taken", *(f"{mean(runs(paths, *column, 1)):.2f}" for column in columns)])
    print_table(["Instance", *(f"{solver}, {limit:g} s" for limit, solver in columns)], rows)

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for (limit, solver), marker in zip(columns, "osos", strict=False):
            gaps = [np.array(runs([path], limit, solver), float).mean() for path in paths]
            axes.plot([path.stem for path in paths], gaps, marker, label=f"{solver}, {limit:g} s")
        axes.set(ylabel="Mean gap to best known (%)", ylim=0)
        axes.tick_params(axis="x", rotation=60)
        axes.legend()

    save_plot(plots if len(columns) > len(SOLVERS) else None, suite, draw)


def main() -> None:
    """Report on each suite that `--suite` names, or on both."""
    parser = options(__doc__, data=True)
    parser.add_argument("--suite", choices=SUITES, action="append", help="default: both")
    given = parser.parse_args()
    for suite in given.suite or SUITES:
        paths = sorted((given.shared / "data" / "benchmarks" / suite).glob(SUITES[suite][0]))
        if not paths:
            parser.error(f"no {suite} instances under {given.shared}")
        report(suite, paths, given.seeds, given.workers, given.plots)


if __name__ == "__main__":
    main()
