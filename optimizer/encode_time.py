"""The parts of a problem that change with the time of day, as the kernel's tables."""

from collections.abc import Iterable, Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from optimizer import tuning
from optimizer.kernel.layout import NEVER, NONE, Records
from optimizer.kernel.layout.model import STRETCH
from optimizer.problem import TOLERANCE, Floats, Ints, Parts, Problem


class RowTable:
    """Gathers rows of `width` numbers from many owners into one array. Equal lists are kept once."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._rows: list[Sequence[float]] = []
        self._ranges: dict[tuple[Sequence[float], ...], tuple[int, int]] = {}

    def ranges(self, lists: Iterable[tuple[Sequence[float], ...]]) -> Ints:
        """Add the lists, and return for each its first row and the row after its last."""
        found = []
        for rows in lists:
            if rows not in self._ranges:
                self._ranges[rows] = len(self._rows), len(self._rows) + len(rows)
                self._rows += rows
            found.append(self._ranges[rows])
        return np.array(found, np.int64).reshape(-1, 2)

    def array(self) -> Floats:
        """Return all the rows, with NEVER for infinity."""
        return np.array(self._rows, np.float64).reshape(-1, self._width).clip(-NEVER, NEVER)


def is_uneven(problem: Problem) -> bool:
    """Return whether anything in the problem needs more than the closed form of `timing.schedule`."""
    return bool(
        any(legs.timed_legs or legs.ferries is not None for legs in problem.roads)
        or problem.stations
        or (problem.min_drop and any(stop.parts == Parts.ANY for stop in problem.stops))
        or any(stop.closed or stop.late_surcharge for stop in problem.stops)
        or any(depot.closed or depot.outages or depot.restocks for depot in problem.depots)
        or any(depot.outside_loading_hours for depot in problem.depots)
        or any(count != NONE for count in binding_bays(problem))
        or any(truck.limits or truck.breakdowns or truck.break_after < inf for truck in problem.vehicles)
    )


def binding_bays(problem: Problem) -> list[int]:
    """Return each depot's bays, or NONE where no truck can have to wait for one."""
    vehicles = problem.vehicles
    pumps = any(vehicle.load_minutes_per_volume for vehicle in vehicles)
    return [
        depot.bays if depot.bays and depot.bays < len(vehicles) and (pumps or depot.load_minutes) else NONE
        for depot in problem.depots
    ]


def timed_legs(problem: Problem, order: Ints) -> tuple[NDArray[np.int32], Records, Floats]:
    """Return `Model.first_stretch`, `Model.stretches` and `Model.segments`, for places in that order."""
    if not any(legs.timed_legs for legs in problem.roads):
        return np.full((1, 1), NONE, np.int32), np.zeros(0, STRETCH), np.zeros((0, 4))
    rows, tables = [], [np.zeros((0, 4))]
    for legs in problem.roads:
        first, segments = legs.timed_legs or (np.full(legs.minutes.shape, NONE), np.zeros((0, 4)))
        rows.append(np.where(first == NONE, NONE, first + sum(map(len, tables)))[np.ix_(order, order)])
        tables.append(segments)
    first, segments = np.concatenate(rows), np.concatenate(tables).clip(-NEVER, NEVER)
    stretches = _stretches(segments)
    first = np.where(first == NONE, NONE, np.searchsorted(stretches["segment"], first))
    return np.ascontiguousarray(first, np.int32), stretches, segments


def _stretches(segments: Floats) -> Records:
    """Join the segments into stretches, between which a trip may be worth trying at another departure."""
    begins, minutes, km, arrival = segments.T
    is_end = begins >= NEVER
    is_short = ~is_end & (np.diff(begins, append=NEVER) < tuning.SHORT_SEGMENT) & (arrival <= -NEVER)
    is_gradual = is_short & np.roll(is_short, 1) & (abs(np.diff(minutes, prepend=0)) < tuning.SMALL_CHANGE)
    firsts = np.flatnonzero(~is_gradual)
    lasts = np.append(firsts[1:], len(segments)) - 1
    has_fallen = np.diff(minutes[firsts], prepend=0) < -TOLERANCE
    is_falling = minutes[lasts] < minutes[firsts]
    is_better = (has_fallen & ~is_falling) | (np.diff(km[firsts], prepend=0) < -TOLERANCE)
    # For each stretch, the next that is better or that ends its leg.
    marks = np.flatnonzero(is_better | is_end[firsts])
    following = marks[np.searchsorted(marks, np.arange(len(firsts)), "right").clip(max=len(marks) - 1)]
    stretches = np.zeros(len(firsts), STRETCH)
    stretches["segment"], stretches["begins"] = firsts, begins[firsts]
    stretches["quicker"] = begins[firsts[following]]
    return stretches


def junctions(problem: Problem, number: Ints) -> tuple[NDArray[np.int32], Floats]:
    """Return `Model.first_junction` and `Model.junctions`. `number` has the new number of each place."""
    size = len(number) if any(legs.junctions for legs in problem.roads) else 1
    first, entries = np.full((size * len(problem.roads), size), NONE, np.int32), list[float]()
    for index, legs in enumerate(problem.roads):
        for (source, target), minutes in legs.junctions.items():
            first[index * size + number[source], number[target]] = len(entries)
            entries += [sum(map(abs, minutes)), *minutes, NEVER]
    return first, np.array(entries, np.float64)


def ferries(problem: Problem, order: Ints) -> Floats:
    """Return `Model.ferries`, for places in that order."""
    if all(legs.ferries is None for legs in problem.roads):
        return np.zeros((1, 1, 4))
    none = np.zeros((*problem.minutes.shape, 4))
    tables = [
        (none if legs.ferries is None else legs.ferries)[np.ix_(order, order)] for legs in problem.roads
    ]
    return np.ascontiguousarray(np.concatenate(tables), np.float64)
