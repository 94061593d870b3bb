"""Every order in which one load can serve its stops, whichever depots the trip joins."""

from collections import defaultdict
from functools import cache
from math import inf
from typing import NamedTuple

from optimizer.exact.limits import check_sequences
from optimizer.exact.stops import StopSet, allied_stops, demand, members
from optimizer.loading import fits
from optimizer.problem import TOLERANCE, Problem, Vehicle


class Sequence(NamedTuple):
    """The stops of one load in order, without the legs from and to depots.

    Its times are times of arrival at the first stop.
    """

    stops: tuple[int, ...] = ()
    served: StopSet = 0
    minutes: float = 0.0  # to the end of the last unloading, if it never waits
    cost: float = 0.0  # of driving, and of lateness that no timing avoids
    no_wait: float = -inf  # arriving sooner only means waiting
    due_times: tuple[float, ...] = ()  # past each, one more stop grows late
    latest: float = inf  # that keeps the hard windows


def drive(problem: Problem, vehicle: Vehicle, source: int, target: int) -> tuple[float, float]:
    """Return the minutes and cost of driving from one place to another.

    Both are infinite if there is no way.
    """
    legs = problem.other_roads[vehicle.roads - 1] if vehicle.roads else problem
    minutes, km = float(legs.minutes[source, target]), float(legs.km[source, target])
    if minutes == inf:
        return inf, inf
    return minutes, minutes * vehicle.cost_per_minute + km * vehicle.cost_per_km


def penalty(problem: Problem, no_wait: float, due_times: tuple[float, ...], moment: float) -> float:
    """Return the cost of waiting and lateness if a trip starts at `moment`.

    It waits if that is before `no_wait`, and one more stop is late past each of `due_times`.
    """
    cost = problem.early_per_minute * (no_wait - moment) if moment < no_wait else 0.0
    for due in due_times:
        if due < moment:
            cost += problem.late_per_minute * (moment - due)
    return cost


def list_sequences(problem: Problem, vehicle: Vehicle) -> list[Sequence]:
    """Return the sequences that the vehicle can carry and serve.

    Of those with the same stops, first stop and last stop, dominated ones are left out. Raises
    UnsuitableError if there are too many.
    """
    carries = cache(lambda stops: _carries(problem, vehicle, stops))
    allied = allied_stops(problem, vehicle.home)
    alike: dict[tuple[StopSet, int, int], list[Sequence]] = defaultdict(list)
    growing, count = [Sequence()], 0
    while growing:
        sequence = growing.pop()
        for stop in members(allied & ~sequence.served):
            if carries(sequence.served | 1 << stop) and (longer := _append(problem, vehicle, sequence, stop)):
                alike[longer.served, longer.stops[0], stop].append(longer)
                growing.append(longer)
                count += 1
        check_sequences(count, len(problem.stops))
    return [sequence for alternatives in alike.values() for sequence in _non_dominated(problem, alternatives)]


def _carries(problem: Problem, vehicle: Vehicle, stops: StopSet) -> bool:
    if vehicle.metered:
        return fits(demand(problem, stops), vehicle.compartments)
    apart = (volume for stop in members(stops) for volume in problem.stops[stop].demand)
    return fits(apart, vehicle.compartments)


def _append(problem: Problem, vehicle: Vehicle, sequence: Sequence, index: int) -> Sequence | None:
    stop, minutes, cost = problem.stops[index], 0.0, 0.0
    if sequence.stops:
        minutes, cost = drive(problem, vehicle, problem.stops[sequence.stops[-1]].place, stop.place)
    if minutes == inf:
        return None
    arrival = sequence.minutes + minutes
    no_wait, on_time = max(sequence.no_wait, stop.opens - arrival), stop.closes - arrival
    late = max(0.0, no_wait - on_time)
    done = arrival + stop.service_minutes + sum(stop.demand) * vehicle.unload_minutes_per_volume
    too_long = done > vehicle.shift_minutes + TOLERANCE or no_wait + done > vehicle.deadline + TOLERANCE
    if too_long or (problem.hard_windows and late > TOLERANCE):
        return None
    may_be_late = not problem.hard_windows and on_time < inf
    return Sequence(
        stops=(*sequence.stops, index),
        served=sequence.served | 1 << index,
        minutes=done,
        cost=sequence.cost + cost + late * problem.late_per_minute,
        no_wait=no_wait,
        due_times=(*sequence.due_times, max(no_wait, on_time)) if may_be_late else sequence.due_times,
        latest=min(sequence.latest, on_time) if problem.hard_windows else inf,
    )


def _non_dominated(problem: Problem, alternatives: list[Sequence]) -> list[Sequence]:
    kept: list[Sequence] = []
    for sequence in sorted(alternatives, key=lambda other: (other.minutes, other.cost)):
        if not any(_dominates(problem, other, sequence) for other in kept):
            kept.append(sequence)
    return kept


def _dominates(problem: Problem, one: Sequence, other: Sequence) -> bool:
    """Whether `one`, which is no longer, ends no later and costs no more whenever the truck arrives."""
    if one.no_wait + one.minutes > other.no_wait + other.minutes or one.latest < other.latest:
        return False
    # Both costs are convex and have the same slopes at the far ends, so the breakpoints of `other` decide.
    return all(
        one.cost + penalty(problem, one.no_wait, one.due_times, moment)
        <= other.cost + penalty(problem, other.no_wait, other.due_times, moment)
        for moment in (other.no_wait, *other.due_times)
    )
