"""The solvers that are compared on public routing problems."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import vrplib

from benchmarks.instances import Reference, Routes, rounding
from optimizer.budget import Budget
from optimizer.parameters import DEFAULT, Parameters
from optimizer.swarm import solve
from scenarios.routing.reader import read_instance
from sim.runner.routing import to_problem
from sim.settings import Settings

# The same kernel and temperatures with no swarm: one plan that anneals for the whole time.
ONE_CHAIN = replace(DEFAULT, most_particles=1, halving_steps=inf, combining_below=0, scouting=0)
# PyVRP bars a customer with an arc so long that its penalties overflow, and its search then may never end.
_BARRED_ARC = 10**7


def processor_time(seconds: float) -> Budget:
    """A time limit that other work on the machine does not eat into."""
    return Budget(0, seconds, time.process_time)


def solve_with_tankroute(path: Path, seconds: float, seed: int, parameters: Parameters = DEFAULT) -> Routes:
    """The routes that `tankroute plan` finds with this time limit, or would with other parameters."""
    problem = to_problem(read_instance(path, rounding(path)))
    solution = solve(problem, processor_time(seconds), Settings(seed).stream("plan"), parameters=parameters)
    return [
        (trip.vehicle, [problem.stops[stop].place for stop in trip.stops]) for trip in solution.front[0].trips
    ]


def solve_with_pyvrp(path: Path, seconds: float, seed: int) -> Routes:
    """The routes that PyVRP finds in this time, with its default settings."""
    import pyvrp

    with _as_vrplib(path) as readable:
        data = pyvrp.read(readable, round_func=rounding(path).replace("nearest", "round"))
    if data.num_profiles > 1:
        data = data.replace(
            distance_matrices=[np.minimum(matrix, _BARRED_ARC) for matrix in data.distance_matrices()],
            duration_matrices=[np.minimum(matrix, _BARRED_ARC) for matrix in data.duration_matrices()],
        )
    best = pyvrp.solve(data, _stop_after(seconds), seed=seed, collect_stats=False).best
    free = [map(int, kind.name.split(",")) for kind in data.vehicle_types()]  # named by their vehicles
    return [
        (next(free[route.vehicle_type()]), [data.num_depots + a.idx for a in route if a.is_client()])
        for route in best.routes()
    ]


def _stop_after(seconds: float) -> Callable[[int], bool]:
    """PyVRP's `MaxRuntime` in processor time. Like that, it starts at the first iteration."""
    deadline = cache(lambda: time.process_time() + seconds)
    return lambda best_cost: deadline() < time.process_time()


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


SOLVERS: dict[str, Callable[[Path, float, int], Routes]] = {
    "tankroute": solve_with_tankroute,
    "One chain": partial(solve_with_tankroute, parameters=ONE_CHAIN),
    "PyVRP": solve_with_pyvrp,
}


def measure(path: Path, seconds: float, seed: int, solver: str) -> float | None:
    """Return the gap in percent of one of the `SOLVERS`, or None if its routes break a rule."""
    return Reference(path).gap(SOLVERS[solver](path, seconds, seed))
