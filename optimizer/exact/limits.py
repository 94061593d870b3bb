"""The days that the exact solver refuses, and its time limit."""

import time
from math import inf

from optimizer.encode_time import is_uneven
from optimizer.problem import Problem

MAX_STOPS = 12
MAX_DEPOTS = 4
MAX_SEQUENCES = 120_000  # for one vehicle class; eight stops have 109,600 even if all fit in one load


class UnsuitableError(ValueError):
    """Raised for a day that the exact solver does not take. The message tells the user why."""


class OutOfTimeError(Exception):
    """Raised when the time limit passes. The solver catches it and returns what it has."""


class TimeLimit:
    """A limit of `seconds` by the true clock, counted from its creation. None is no limit."""

    def __init__(self, seconds: float | None = None) -> None:
        self._ends = inf if seconds is None else time.perf_counter() + seconds

    def check(self) -> float:
        """Return the seconds left, or raise OutOfTimeError if there are none."""
        left = self._ends - time.perf_counter()
        if left <= 0:
            raise OutOfTimeError
        return left


def check_suitable(problem: Problem) -> None:
    """Raise UnsuitableError if the problem is too large, is not a day's first plan, or has a rule that the
    solver does not model.
    """
    sizes = ("stops", len(problem.stops), MAX_STOPS), ("depots", len(problem.depots), MAX_DEPOTS)
    for name, size, most in sizes:
        if size > most:
            raise UnsuitableError(f"the exact solver takes at most {most} {name}, and this day has {size}")
    if is_uneven(problem) or any(stop.cutoff < inf for stop in problem.stops):
        raise UnsuitableError(
            "the exact solver does not model bays, tanks, breaks, or events announced ahead"
        )
    if any(stop.barred or stop.parts for stop in problem.stops):
        raise UnsuitableError("the exact solver does not model truck_types of stations, or orders in parts")
    if any(min(v.driving_minutes, v.leaves_by) < inf or v.later_shift_cost for v in problem.vehicles):
        raise UnsuitableError("the exact solver does not model shifts or max_driving_minutes")
    for index, vehicle in enumerate(problem.vehicles):
        home = problem.depots[vehicle.home].place
        if vehicle.cargo or (vehicle.standing_at, vehicle.start, vehicle.end) != (vehicle.home, home, home):
            raise UnsuitableError(
                f"the exact solver makes only the day's first plan, and vehicle {index} is not empty at home"
            )


def check_sequences(count: int, stops: int) -> None:
    """Raise UnsuitableError if `count` sequences are too many for one truck.

    The number of `stops` goes in the message.
    """
    if count > MAX_SEQUENCES:
        raise UnsuitableError(
            f"the exact solver lists at most {MAX_SEQUENCES:,} trips for a truck, "
            f"and this day's {stops} stops allow more"
        )
