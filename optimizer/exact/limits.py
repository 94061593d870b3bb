"""The days that the exact solver refuses, and its time limit."""

import time
from math import inf

from optimizer.problem import Problem

MOST_STOPS = 12
MOST_DEPOTS = 4
MOST_SEQUENCES = 120_000  # for one kind of truck; eight stops have 109,600 even if all fit in one load


class UnsuitableError(ValueError):
    """The exact solver does not take this day."""


class OutOfTimeError(Exception):
    """Ends the search, which then returns what it has."""


class Watch:
    def __init__(self, seconds: float | None = None) -> None:
        self._ends = inf if seconds is None else time.perf_counter() + seconds

    def check(self) -> float:
        """The seconds left. Raises if there are none."""
        left = self._ends - time.perf_counter()
        if left <= 0:
            raise OutOfTimeError
        return left


def check_suitable(problem: Problem) -> None:
    sizes = ("stops", len(problem.stops), MOST_STOPS), ("depots", len(problem.depots), MOST_DEPOTS)
    for name, size, most in sizes:
        if size > most:
            raise UnsuitableError(f"the exact solver takes at most {most} {name}, and this day has {size}")
    limits = [*(stop.cutoff for stop in problem.stops), *(depot.outage_from for depot in problem.depots)]
    if min(limits, default=inf) < inf or any(vehicle.loads_from for vehicle in problem.vehicles):
        raise UnsuitableError("the exact solver does not model bays, or events announced ahead")
    for index, vehicle in enumerate(problem.vehicles):
        home = problem.depots[vehicle.home].place
        if vehicle.cargo or (vehicle.standing_at, vehicle.start, vehicle.end) != (vehicle.home, home, home):
            raise UnsuitableError(
                f"the exact solver makes only the day's first plan, and vehicle {index} is not empty at home"
            )


def check_sequences(count: int, stops: int) -> None:
    if count > MOST_SEQUENCES:
        raise UnsuitableError(
            f"the exact solver lists at most {MOST_SEQUENCES:,} trips for a truck, "
            f"and this day's {stops} stops allow more"
        )
