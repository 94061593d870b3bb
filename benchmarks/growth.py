"""How loading and simulating grow, from a usual day to one with ten times the stations, edges and events."""

import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from itertools import product
from math import isqrt
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.harness import options, print_table

STATIONS, EDGES, EVENTS = 100, 5_000, 10
BLOCK_KM = 0.2


class Size(NamedTuple):
    """Multiples of the usual."""

    stations: float = 1
    edges: float = 1
    events: float = 1


SIZES = {
    "Usual": Size(),
    "Stations": Size(stations=10),
    "Edges": Size(edges=10),
    "Closures": Size(events=10),
    "All three": Size(10, 10, 10),
}
Costs = dict[str, tuple[float, float]]  # by step: processor seconds, and megabytes added to the peak


def write_day(folder: Path, size: Size, seed: int) -> Path:
    """A street grid and its stations in tables, with closures by junction, by name and by circle."""
    random, side, count = Random(seed), isqrt(int(EDGES * size.edges / 2)), int(STATIONS * size.stations)
    junctions = list(product(range(side), repeat=2))
    edges = ["from,to,km,speed_kmh,name"]
    for x, y in junctions:
        ahead = [(f"{x + 1}_{y}", f"Row {y} {x // 5}")] * (x + 1 < side)
        ahead += [(f"{x}_{y + 1}", f"Column {x} {y // 5}")] * (y + 1 < side)
        edges += [f"{x}_{y},{end},{BLOCK_KM},{random.randint(30, 60)},{name}" for end, name in ahead]
    stations = ["id,x,y,opens,closes,demand_92,service_minutes"]
    for number, (x, y) in enumerate(random.sample(junctions, count)):
        opens, volume = random.randint(8, 14), random.randrange(500, 1500, 100)
        stations.append(
            f"S{number},{x * BLOCK_KM:.1f},{y * BLOCK_KM:.1f},{opens}:00,{opens + 3}:00,{volume},15"
        )
    lines = ["version: 1", "truck_types: {k: {compartments: [1500, 1500, 1500], cost_per_hour: 480}}"]
    lines += ["stations: stations.csv", "depots:"]
    for number, (x, y) in enumerate(random.sample(junctions, 5)):
        lines.append(f"- {{id: D{number}, node: {x}_{y}, trucks: {{k: {count // 25}}}}}")
    lines += ["events:", *(_closure(random, side, number) for number in range(int(EVENTS * size.events)))]
    lines += ["roads:", "  file: edges.csv", "  nodes:"]
    lines += [f"    {x}_{y}: {{x: {x * BLOCK_KM:.1f}, y: {y * BLOCK_KM:.1f}}}" for x, y in junctions]
    for name, text in (("edges.csv", edges), ("stations.csv", stations), ("day.yaml", lines)):
        (folder / name).write_text("\n".join(text), "utf-8")
    return folder / "day.yaml"


def _closure(random: Random, side: int, number: int) -> str:
    x, y = random.randrange(side - 1), random.randrange(side)
    hour, minute = divmod(random.randrange(7 * 60, 16 * 60), 60)
    place = (
        f"between: [{x}_{y}, {x + 1}_{y}]",
        f"road: Row {y} {x // 5}",
        f"near: {{x: {x * BLOCK_KM:.1f}, y: {y * BLOCK_KM:.1f}, radius_m: 50}}",
    )[number % 3]
    return f"- {{at: {hour}:{minute:02}, until: {hour + 2}:{minute:02}, block: {{{place}}}}}"


@contextmanager
def _step(costs: Costs, name: str) -> Iterator[None]:
    def spent() -> tuple[float, float]:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return time.process_time(), peak / (2**20 if sys.platform == "darwin" else 2**10)

    seconds, megabytes = spent()
    yield
    costs[name] = spent()[0] - seconds, spent()[1] - megabytes


def play(path: Path, policies: list[str]) -> Costs:
    from scenarios import load_scenario
    from sim.exercise import Exercise
    from sim.progress import silent
    from sim.roads.atlas import Atlas
    from sim.settings import Settings

    costs: Costs = {}
    with _step(costs, "Loading"):
        scenario = load_scenario(path)
    with _step(costs, "Travel-time matrix"):
        atlas = Atlas.of(scenario)
        for site in atlas.site_index:
            atlas.tree(site)
    exercise = Exercise(scenario, Settings(), silent, atlas=atlas)
    with _step(costs, "First plan"):
        exercise._first(rolling=False)
    for policy in policies:
        with _step(costs, f"Simulating, `{policy}`"):
            exercise.run(policy)
    return costs


def measure(size: Size, seed: int, policies: list[str]) -> Costs:
    with TemporaryDirectory() as scratch:
        # A small day first, so that no step pays for imports or compiling.
        play(write_day(Path(scratch), Size(0.3, 0.3, 0.3), seed), policies)
        return play(write_day(Path(scratch), size, seed), policies)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--policies", default="detour", help="separated by commas; default detour")
    given = parser.parse_args()
    # A new process for each day, because a peak of memory never falls.
    with ProcessPoolExecutor(given.workers, get_context("spawn"), max_tasks_per_child=1) as pool:
        jobs = [
            [pool.submit(measure, size, seed, given.policies.split(",")) for seed in range(given.seeds)]
            for size in SIZES.values()
        ]
        runs = [[job.result() for job in seeds] for seeds in jobs]
    steps = list(runs[0][0])
    both = [step for step in steps if step.startswith(("Loading", "Simulating"))]
    rest = [step for step in steps if step not in both]

    def row(name: str, summed: list[str], unit: str = "s") -> list[str]:
        column, digits = (0, 2) if unit == "s" else (1, 0)
        totals = [median(sum(run[step][column] for step in summed) for run in seeds) for seeds in runs]
        ratios = [f" ({total / totals[0]:.1f} times)" if summed != rest else "" for total in totals[1:]]
        return [name, *(f"{n:.{digits}f} {unit}{r}" for n, r in zip(totals, ["", *ratios], strict=True))]

    rows = [row(step, [step]) for step in steps]
    rows += [row("Loading and simulating", both), row("Their memory", both, "MB")]
    rows.append(row("Memory of the matrix and first plan", rest, "MB"))
    print(f"A usual day has {STATIONS} stations, {EDGES:,} two-way edges and {EVENTS} closures.\n")
    print_table(["Ten times the", *SIZES], rows)


if __name__ == "__main__":
    main()
