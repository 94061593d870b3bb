"""How loading and simulating grow, from a usual day to one with ten times the stations, edges and events."""

import gc
import resource
import time
import tracemalloc
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory

from benchmarks.grid_days import EDGES, EVENTS, STATIONS, Shape, write_day
from benchmarks.harness import options, peak_megabytes, print_table
from scenarios import load_scenario
from sim.model.records import Record
from sim.progress import silent
from sim.roads.open_roads import OpenRoads
from sim.runner.day import Runner
from sim.settings import Settings
from sim.simulation import Simulation

TABLES = {
    "Closures": {
        "Usual": Shape(),
        "Stations": Shape(stations=10),
        "Edges": Shape(edges=10),
        "Events": Shape(events=10),
        "All three": Shape(10, 10, 10),
    },
    "Mixed": {"Usual": Shape(mixed=True), "All three": Shape(10, 10, 10, mixed=True)},
}
# Played first, so that no step pays for imports or compiling. A larger one would hide a usual day's memory.
WARM_UP = Shape(0.3, 0.02, 1, mixed=True)
LARGE_RUNS, USUAL_RUNS = 3, 5  # runs of each larger day, and of the usual day between any two of those
HEADLINE = ("Loading and simulating", "s")
FORMATS = {"s": "{:.2f} s", "MB": "{:.1f} MB", "µs": "{:.0f} µs", "": "{:,.0f}"}

Figures = dict[tuple[str, str], float]  # by name and unit


@contextmanager
def _step(figures: Figures, name: str) -> Iterator[None]:
    """Processor time, and what the step adds to the peak memory."""

    def spent() -> tuple[float, float]:
        return time.process_time(), peak_megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)

    seconds, megabytes = spent()
    yield
    for unit, before, after in zip(("s", "MB"), (seconds, megabytes), spent(), strict=True):
        figures[name, unit] = figures.get((name, unit), 0) + after - before


class _Day:
    """A generated day, planned and ready to be timed again and again."""

    def __init__(self, folder: Path, shape: Shape, seed: int, policy: str) -> None:
        folder.mkdir(parents=True)
        self._path, self._policy = write_day(folder, shape, seed), policy
        steps: Figures = {}
        with _step(steps, "Reading and playing"):
            scenario = load_scenario(self._path)
        with _step(steps, "Travel-time matrix"):
            open_roads = OpenRoads.of(scenario)
            for site in open_roads.site_index:
                open_roads.minutes(site, site)
        self._runner = Runner(scenario, Settings(), silent, open_roads=open_roads)
        with _step(steps, "First plan"):
            simulation = Simulation.of(self._runner, policy)
            simulation.planner.first(simulation.dispatcher.snapshot())
        with _step(steps, "Reading and playing"):
            log = self._simulate()
        # Simulating fits in what the first plan has freed, so the process's peak does not show it.
        tracemalloc.start()
        self._simulate()
        allocated = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        self._driven = sum(len(record["keys"]) for record in log if record["type"] == "drive")
        self.figures = {
            ("Edges driven", ""): self._driven,
            ("Memory of loading and simulating", "MB"): steps["Reading and playing", "MB"],
            ("Peak allocations of simulating", "MB"): allocated,
            ("Travel-time matrix", "s"): steps["Travel-time matrix", "s"],
            ("First plan", "s"): steps["First plan", "s"],
            ("Memory of these two", "MB"): steps["Travel-time matrix", "MB"] + steps["First plan", "MB"],
        }

    def times(self) -> Figures:
        steps: Figures = {}
        gc.collect()  # the last turn's graph, which a real run does not have to free
        with _step(steps, "Loading"):
            loaded = load_scenario(self._path)
        with _step(steps, "Simulating"):
            self._simulate()
        del loaded  # only now, because in a real run the garbage collector scans the new graph
        loading, simulating = steps["Loading", "s"], steps["Simulating", "s"]
        return {
            HEADLINE: loading + simulating,
            ("Loading", "s"): loading,
            ("Simulating", "s"): simulating,
            ("Simulating, by edge driven", "µs"): simulating / self._driven * 1e6,
        }

    def _simulate(self) -> list[Record]:
        self._runner.open_roads.paths.kept_way.cache_clear()  # a first run has none of these
        return self._runner.run(self._policy).log


_worker_day: _Day  # in a worker process, the day it times


def _prepare_in_worker(folder: Path, shape: Shape, seed: int, policy: str) -> Figures:
    global _worker_day
    _Day(folder / "warm-up", WARM_UP, seed, policy)
    _worker_day = _Day(folder / "day", shape, seed, policy)
    return _worker_day.figures


def _time_in_worker() -> Figures:
    return _worker_day.times()


def measure(shapes: Sequence[Shape], seed: int, policy: str) -> list[Figures]:
    """Return the figures of a day of each shape. The first shape must be the usual one.

    The days take turns, because a shared machine's pace halves and doubles within a minute. Each has its own
    process, because a peak of memory never falls and a large heap slows a small day's garbage collection.
    """
    with TemporaryDirectory() as scratch, ExitStack() as stack:
        workers = [stack.enter_context(ProcessPoolExecutor(1, get_context("spawn"))) for _ in shapes]
        figures = [
            worker.submit(_prepare_in_worker, Path(scratch, str(day)), shape, seed, policy).result()
            for day, (worker, shape) in enumerate(zip(workers, shapes, strict=True))
        ]
        runs: list[list[Figures]] = [[] for _ in shapes]
        order = [0] * USUAL_RUNS
        for larger in list(range(1, len(shapes))) * LARGE_RUNS:
            order += [larger, *[0] * USUAL_RUNS]
        for day in order:
            runs[day].append(workers[day].submit(_time_in_worker).result())
    return [
        {row: mean(run[row] for run in times) for row in times[0]} | once
        for times, once in zip(runs, figures, strict=True)
    ]


def _rows(seeds: list[list[Figures]]) -> Iterator[list[str]]:
    for row in seeds[0][0]:
        shown = FORMATS[row[1]].format
        usual, *larger = ([figures[row] for figures in column] for column in zip(*seeds, strict=True))
        cells = [row[0], shown(median(usual))]
        for column in larger:
            cell = shown(median(column))
            if all(usual):
                ratios = [figure / base for figure, base in zip(column, usual, strict=True)]
                spread = f"; {min(ratios):.1f} to {max(ratios):.1f}" if row == HEADLINE else ""
                cell += f" ({median(ratios):.1f} times{spread})"
            cells.append(cell)
        yield cells


def main() -> None:
    """Print the time and memory of each shape of day, and their ratio to the usual day's."""
    parser = options(__doc__)
    parser.add_argument("--policies", default="detour", help="separated by commas; default detour")
    given = parser.parse_args()
    print(f"A usual day has {STATIONS} stations, {EDGES:,} two-way edges and {EVENTS} events.")
    print("The other columns have ten times as many.\n")
    with ThreadPoolExecutor(given.workers) as pool:
        for policy, (title, shapes) in product(given.policies.split(","), TABLES.items()):
            jobs = [pool.submit(measure, list(shapes.values()), seed, policy) for seed in range(given.seeds)]
            print_table([f"{title}, `{policy}`", *shapes], _rows([job.result() for job in jobs]))


if __name__ == "__main__":
    main()
