"""Kinds of identical trucks, each with all the trips that it could make."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from math import inf
from typing import NamedTuple

from optimizer.exact.sequences import Sequence, drive, list_sequences, penalty
from optimizer.exact.stops import StopSet, in_stock
from optimizer.problem import TOLERANCE, Problem, Vehicle

FINISH = -1  # in place of the next depot to load at: the truck goes home for good


class Haul(NamedTuple):
    """A trip with no departure yet. Moments are those of the departure."""

    least_cost: float
    least_minutes: float
    depot: int
    stops: tuple[int, ...]
    loading: float
    minutes: float  # if it never waits
    cost: float  # apart from what its timing adds
    no_wait: float
    dues: tuple[float, ...]
    latest: float
    corners: tuple[float, ...]  # the departures worth waiting for, from the cheapest to the quickest


# By the stops served and the depot that comes next; cheapest first.
Hauls = dict[StopSet, dict[int, list[Haul]]]


@dataclass(frozen=True, eq=False)
class Kind:
    vehicle: Vehicle
    trucks: tuple[int, ...]
    hauls: dict[int, Hauls]  # by the depot where they load
    approaches: dict[int, tuple[float, float]]  # minutes and cost up to the first load, by depot


def list_kinds(problem: Problem) -> list[Kind]:
    alike: dict[Vehicle, list[int]] = defaultdict(list)
    for index, vehicle in enumerate(problem.vehicles):
        alike[vehicle].append(index)
    sequences = cache(lambda vehicle: list_sequences(problem, vehicle))
    return [
        _kind(problem, vehicle, tuple(trucks), sequences(_rehomed(problem, vehicle)))
        for vehicle, trucks in alike.items()
    ]


def _allies(problem: Problem, home: int) -> list[int]:
    alliance = problem.depots[home].alliance
    return [index for index, depot in enumerate(problem.depots) if depot.alliance == alliance]


def _rehomed(problem: Problem, vehicle: Vehicle) -> Vehicle:
    """Allied trucks of one type have the same sequences, so one stands for all."""
    home = _allies(problem, vehicle.home)[0]
    return replace(vehicle, home=home, standing_at=home, start=0, end=0, available=0.0, end_closes=inf)


def _kind(problem: Problem, vehicle: Vehicle, trucks: tuple[int, ...], sequences: list[Sequence]) -> Kind:
    depots = [vehicle.home] if vehicle.single_trip else _allies(problem, vehicle.home)
    targets = [FINISH] if vehicle.single_trip else [FINISH, *depots]
    legs = {depot: drive(problem, vehicle, vehicle.start, problem.depots[depot].place) for depot in depots}
    legs[vehicle.home] = 0.0, 0.0
    return Kind(
        vehicle,
        trucks,
        hauls={depot: _hauls(problem, vehicle, sequences, depot, targets) for depot in depots},
        approaches={
            depot: (minutes, cost + vehicle.fixed_cost)
            for depot, (minutes, cost) in legs.items()
            if minutes < inf
        },
    )


def _hauls(
    problem: Problem, vehicle: Vehicle, sequences: list[Sequence], depot: int, targets: list[int]
) -> Hauls:
    hauls: Hauls = {}
    for sequence in sequences:
        for target in targets if in_stock(problem, depot, sequence.served) else ():
            if haul := _haul(problem, vehicle, sequence, depot, target):
                hauls.setdefault(sequence.served, {}).setdefault(target, []).append(haul)
    for by_target in hauls.values():
        for rivals in by_target.values():
            rivals.sort()
    return hauls


def _haul(problem: Problem, vehicle: Vehicle, sequence: Sequence, depot: int, target: int) -> Haul | None:
    site, stops = problem.depots[depot], [problem.stops[stop] for stop in sequence.stops]
    end, closes = vehicle.end, vehicle.end_closes
    if target != FINISH:
        end, closes = problem.depots[target].place, problem.depots[target].closes
    out, out_cost = drive(problem, vehicle, site.place, stops[0].place)
    back, back_cost = drive(problem, vehicle, stops[-1].place, end)
    minutes = out + sequence.minutes + back
    if minutes == inf or minutes > vehicle.shift_minutes + TOLERANCE:
        return None
    loading = site.load_minutes + sum(sum(stop.demand) for stop in stops) * vehicle.load_minutes_per_volume
    earliest, in_hours = max(vehicle.available, site.opens) + loading, min(vehicle.deadline, closes) - minutes
    no_wait, latest = sequence.no_wait - out, min(site.closes, sequence.latest - out, in_hours)
    if earliest > latest + TOLERANCE or no_wait > in_hours + TOLERANCE:
        return None
    dues = tuple(sorted(due - out for due in sequence.dues))
    corners = _corners(problem, dues, min(no_wait, latest))
    cost = vehicle.trip_cost + out_cost + sequence.cost + back_cost
    least_cost = cost + penalty(problem, no_wait, dues, max(earliest, corners[0]))
    least_minutes = minutes + max(0.0, no_wait - latest)
    return Haul(
        least_cost,
        least_minutes,
        depot,
        sequence.stops,
        loading,
        minutes,
        cost,
        no_wait,
        dues,
        latest,
        corners,
    )


def _corners(problem: Problem, dues: tuple[float, ...], quickest: float) -> tuple[float, ...]:
    """Leaving later saves waiting, and costs more only once enough stops are late."""
    dearer = (
        due
        for late_stops, due in enumerate(dues, 1)
        if late_stops * problem.late_per_minute > problem.early_per_minute + TOLERANCE**2
    )
    return tuple(sorted({quickest, *(due for due in dearer if due < quickest)}))
