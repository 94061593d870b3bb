"""Classes of identical trucks, each with all the trips that it could make."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from math import inf
from typing import NamedTuple

from optimizer.exact.sequences import Sequence, drive, list_sequences, penalty
from optimizer.exact.stops import StopSet, in_stock
from optimizer.problem import TOLERANCE, Problem, Vehicle

FINISH = -1  # in place of the next depot to load at: the truck goes home for good


class TripOption(NamedTuple):
    """A trip that a truck could make, from loading at `depot` to the next depot, with no departure chosen
    yet.

    Its times are times of departure.
    """

    least_cost: float  # over all departures
    least_minutes: float
    depot: int
    stops: tuple[int, ...]
    loading: float  # minutes
    minutes: float  # if it never waits
    cost: float  # apart from what its timing adds
    no_wait: float  # leaving sooner only means waiting
    due_times: tuple[float, ...]  # past each, one more stop grows late
    latest: float  # that breaks no hard limit
    departures: tuple[float, ...]  # those worth waiting for, from the cheapest to the quickest


# By the stops served and the depot that comes next; cheapest first.
TripOptions = dict[StopSet, dict[int, list[TripOption]]]


@dataclass(frozen=True, eq=False)
class VehicleClass:
    """The indices of identical trucks at one depot, and the trips that any of them could make.

    Classes compare by identity.
    """

    vehicle: Vehicle
    trucks: tuple[int, ...]
    options: dict[int, TripOptions]  # by the depot where they load
    first_legs: dict[int, tuple[float, float]]  # minutes and cost up to the first load, by depot


def list_vehicle_classes(problem: Problem) -> list[VehicleClass]:
    """Group the problem's equal vehicles, and list each group's feasible trips.

    Raises UnsuitableError if there are too many trips.
    """
    alike: dict[Vehicle, list[int]] = defaultdict(list)
    for index, vehicle in enumerate(problem.vehicles):
        alike[vehicle].append(index)
    sequences = cache(lambda vehicle: list_sequences(problem, vehicle))
    return [
        _vehicle_class(problem, vehicle, tuple(trucks), sequences(_representative(problem, vehicle)))
        for vehicle, trucks in alike.items()
    ]


def _allies(problem: Problem, home: int) -> list[int]:
    alliance = problem.depots[home].alliance
    return [index for index, depot in enumerate(problem.depots) if depot.alliance == alliance]


def _representative(problem: Problem, vehicle: Vehicle) -> Vehicle:
    """Allied trucks of one type have the same sequences, so one stands for all."""
    home = _allies(problem, vehicle.home)[0]
    return replace(vehicle, home=home, standing_at=home, start=0, end=0, available=0.0, end_closes=inf)


def _vehicle_class(
    problem: Problem, vehicle: Vehicle, trucks: tuple[int, ...], sequences: list[Sequence]
) -> VehicleClass:
    depots = [vehicle.home] if vehicle.single_trip else _allies(problem, vehicle.home)
    targets = [FINISH] if vehicle.single_trip else [FINISH, *depots]
    legs = {depot: drive(problem, vehicle, vehicle.start, problem.depots[depot].place) for depot in depots}
    legs[vehicle.home] = 0.0, 0.0
    return VehicleClass(
        vehicle,
        trucks,
        options={depot: _trip_options(problem, vehicle, sequences, depot, targets) for depot in depots},
        first_legs={
            depot: (minutes, cost + vehicle.fixed_cost)
            for depot, (minutes, cost) in legs.items()
            if minutes < inf
        },
    )


def _trip_options(
    problem: Problem, vehicle: Vehicle, sequences: list[Sequence], depot: int, targets: list[int]
) -> TripOptions:
    options: TripOptions = {}
    for sequence in sequences:
        if in_stock(problem, depot, sequence.served):
            for target in targets:
                if option := _trip_option(problem, vehicle, sequence, depot, target):
                    options.setdefault(sequence.served, {}).setdefault(target, []).append(option)
    for by_target in options.values():
        for alternatives in by_target.values():
            alternatives.sort()
    return options


def _trip_option(
    problem: Problem, vehicle: Vehicle, sequence: Sequence, depot: int, target: int
) -> TripOption | None:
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
    due_times = tuple(sorted(due - out for due in sequence.due_times))
    departures = _departures(problem, due_times, min(no_wait, latest))
    cost = vehicle.trip_cost + out_cost + sequence.cost + back_cost
    least_cost = cost + penalty(problem, no_wait, due_times, max(earliest, departures[0]))
    least_minutes = minutes + max(0.0, no_wait - latest)
    return TripOption(
        least_cost,
        least_minutes,
        depot,
        sequence.stops,
        loading,
        minutes,
        cost,
        no_wait,
        due_times,
        latest,
        departures,
    )


def _departures(problem: Problem, due_times: tuple[float, ...], quickest: float) -> tuple[float, ...]:
    """Leaving later saves waiting, and costs more only once enough stops are late."""
    costlier = (
        due
        for late_stops, due in enumerate(due_times, 1)
        if late_stops * problem.late_per_minute > problem.early_per_minute + TOLERANCE**2
    )
    return tuple(sorted({quickest, *(due for due in costlier if due < quickest)}))
