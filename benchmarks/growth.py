"""How loading and simulating grow, from a usual day to one with ten times the stations, edges and events."""

import resource
import sys
import time
import tracemalloc
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.grid_days import EDGES, EVENTS, STATIONS, Shape, write_day
from benchmarks.harness import options, print_table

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
FORMATS = {"s": "{:.2f} s", "MB": "{:.1f} MB", "µs": "{:.0f} µs", "": "{:,.0f}"}

Figures = dict[tuple[str, str], float]  # by name and unit


@contextmanager
def _step(figures: Figures, name: str) -> Iterator[None]:
    """Processor time, and what the step adds to the peak memory."""

    def spent() -> tuple[float, float]:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return time.process_time(), peak / (2**20 if sys.platform == "darwin" else 2**10)

    seconds, megabytes = spent()
    yield
    figures[name, "s"], figures[name, "MB"] = spent()[0] - seconds, spent()[1] - megabytes


def play(path: Path, policy: str) -> Figures:
    from scenarios import load_scenario
    from sim.exercise import Exercise
    from sim.progress import silent
    from sim.roads.atlas import Atlas
    from sim.settings import Settings

    steps: Figures = {}
    with _step(steps, "Loading"):
        scenario = load_scenario(path)
    with _step(steps, "Travel-time matrix"):
        atlas = Atlas.of(scenario)
        for site in atlas.site_index:
            atlas.tree(site)
    exercise = Exercise(scenario, Settings(), silent, atlas=atlas)
    with _step(steps, "First plan"):
        exercise._first(rolling=policy == "rolling")
    with _step(steps, "Simulating"):
        log = exercise.run(policy).events
    # Simulating fits in what the first plan has freed, so the process's peak does not show it.
    tracemalloc.start()
    exercise.run(policy)
    allocated = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    driven = sum(len(record["keys"]) for record in log if record["type"] == "drive")
    return {
        ("Loading and simulating", "s"): steps["Loading", "s"] + steps["Simulating", "s"],
        ("Their memory", "MB"): steps["Loading", "MB"] + steps["Simulating", "MB"],
        ("Loading", "s"): steps["Loading", "s"],
        ("Simulating", "s"): steps["Simulating", "s"],
        ("Its own peak of allocations", "MB"): allocated,
        ("Edges driven", ""): driven,
        ("Simulating, by edge driven", "µs"): steps["Simulating", "s"] / driven * 1e6,
        ("Travel-time matrix", "s"): steps["Travel-time matrix", "s"],
        ("First plan", "s"): steps["First plan", "s"],
        ("Memory of these two", "MB"): steps["Travel-time matrix", "MB"] + steps["First plan", "MB"],
    }


def measure(shape: Shape, seed: int, policy: str) -> Figures:
    with TemporaryDirectory() as scratch:
        play(write_day(Path(scratch), WARM_UP, seed), policy)
        return play(write_day(Path(scratch), shape, seed), policy)


def _rows(columns: list[list[Figures]]) -> Iterator[list[str]]:
    for name, unit in columns[0][0]:
        usual, *larger = (median(run[name, unit] for run in seeds) for seeds in columns)
        shown = FORMATS[unit].format
        ratios = [f" ({figure / usual:.1f} times)" if usual else "" for figure in larger]
        yield [name, shown(usual), *(shown(n) + ratio for n, ratio in zip(larger, ratios, strict=True))]


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--policies", default="detour", help="separated by commas; default detour")
    given = parser.parse_args()
    print(f"A usual day has {STATIONS} stations, {EDGES:,} two-way edges and {EVENTS} events.")
    print("The other columns have ten times as many.\n")
    # A new process for each day, because a peak of memory never falls.
    with ProcessPoolExecutor(given.workers, get_context("spawn"), max_tasks_per_child=1) as pool:
        for policy, (title, shapes) in product(given.policies.split(","), TABLES.items()):
            # Sizes take turns, so that a slow spell of the machine falls on all of them.
            jobs = [
                [pool.submit(measure, shape, seed, policy) for shape in shapes.values()]
                for seed in range(given.seeds)
            ]
            columns = [[job.result() for job in seeds] for seeds in zip(*jobs, strict=True)]
            print_table([f"{title}, `{policy}`", *shapes], _rows(columns))


if __name__ == "__main__":
    main()
