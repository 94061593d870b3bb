"""Labels: a truck's partial route, and its extension by a trip.

A trip that leaves later ends at the same time until all its waiting is gone, so each departure is chosen
alone. Only a shift limit ties them: a day that ends at `clock` cannot begin before `clock - shift`. That
pushes back trips that were already timed, so a label knows its cost for any later beginning.
"""

from math import inf
from typing import NamedTuple

from optimizer.exact.fleet import TripOption, VehicleClass
from optimizer.exact.sequences import penalty
from optimizer.problem import TOLERANCE, Problem


class TimedTrip(NamedTuple):
    """A trip of a route, with the minute at which it departs."""

    option: TripOption
    depart: float
    offset: float  # the least time from the shift's beginning to this departure


class Label(NamedTuple):
    """A truck's trips so far, their cost and delivery minutes, and the time `clock` at which it reaches its
    next depot.
    """

    clock: float
    cost: float
    minutes: float
    trips: tuple[TimedTrip, ...] = ()
    # The rest matters only under a shift limit.
    begins: float = -inf  # the shift begins no sooner
    begins_by: float = inf  # and no later
    span: float = 0.0  # since it began, if the truck never waits
    waiting: float = 0.0  # the most that a later beginning takes off `minutes`
    breakpoints: tuple[
        tuple[float, float], ...
    ] = ()  # past each beginning, the cost's slope changes by so much

    def cost_if_begun(self, moment: float) -> float:
        """Return the cost if the shift cannot begin before `moment`."""
        cost = self.cost
        for point, slope in self.breakpoints:
            if point < moment:
                cost += slope * (moment - point)
        return cost


def first_label(problem: Problem, vehicle_class: VehicleClass, depot: int) -> Label:
    """Return the label of a truck that has made no trip, and has come to `depot` for its first load."""
    vehicle, (minutes, cost) = vehicle_class.vehicle, vehicle_class.first_legs[depot]
    label = Label(vehicle.available + minutes, cost, minutes)
    if vehicle.shift_minutes == inf:
        return label
    # Once everything is open nothing waits, so no shift has to begin later than that.
    openings = [stop.opens for stop in problem.stops] + [site.opens for site in problem.depots]
    all_open = max(vehicle.available, *openings)
    return label._replace(span=minutes, begins_by=min(all_open, vehicle.deadline - vehicle.shift_minutes))


def extend(
    problem: Problem, vehicle_class: VehicleClass, label: Label, option: TripOption, depart: float
) -> Label | None:
    """Return the label after one more trip that leaves at `depart`, or None if the shift cannot hold that
    trip.
    """
    shift, waiting = vehicle_class.vehicle.shift_minutes, max(0.0, option.no_wait - depart)
    clock = max(depart, option.no_wait) + option.minutes
    cost = label.cost + option.cost + penalty(problem, option.no_wait, option.due_times, depart)
    minutes = label.minutes + option.minutes + waiting
    if shift == inf:
        return Label(clock, cost, minutes, (*label.trips, TimedTrip(option, depart, 0.0)))
    in_shift = (
        label.trips or option.depot != vehicle_class.vehicle.home
    )  # a first load at home comes before it
    trip = TimedTrip(option, depart, label.span + option.loading if in_shift else 0.0)
    span, begins_by = trip.offset + option.minutes, min(label.begins_by, option.latest - trip.offset)
    if span > shift + TOLERANCE or clock - shift > begins_by + TOLERANCE:
        return None
    breakpoints = tuple(
        point for point in (*label.breakpoints, *_breakpoints(problem, trip)) if point[0] < begins_by
    )
    trips = (*label.trips, trip)
    return Label(
        clock, cost, minutes, trips, clock - shift, begins_by, span, label.waiting + waiting, breakpoints
    )


def _breakpoints(problem: Problem, trip: TimedTrip) -> list[tuple[float, float]]:
    option, depart, offset = trip
    breakpoints = [(max(due, depart) - offset, problem.late_per_minute) for due in option.due_times]
    if depart < option.no_wait:
        breakpoints.append((depart - offset, -problem.early_per_minute))
        breakpoints.append((option.no_wait - offset, problem.early_per_minute))
    return breakpoints


def finalised(label: Label) -> Label:
    """Return the label of a finished route, with its departures fixed.

    Only its cost and time still matter to dominance.
    """
    if label.begins == -inf:
        return Label(0.0, label.cost, label.minutes, label.trips)
    trips = tuple(trip._replace(depart=max(trip.depart, label.begins + trip.offset)) for trip in label.trips)
    saved = sum(
        max(0.0, min(old.option.no_wait, new.depart) - old.depart)
        for old, new in zip(label.trips, trips, strict=True)
    )
    return Label(0.0, label.cost_if_begun(label.begins), label.minutes - saved, trips, label.begins)


def as_flexible(one: Label, other: Label) -> bool:
    """Return whether `one` can be extended in every way that `other` can.

    Each resource that a limit bounds must be compared here.
    """
    return one.clock <= other.clock and one.span <= other.span and one.begins_by >= other.begins_by


def extra_cost(one: Label, other: Label) -> float:
    """Return the most that `one` costs over `other`, wherever the shift comes to begin."""
    if not one.breakpoints and not other.breakpoints:
        return one.cost - other.cost
    moments = (
        other.begins,
        other.begins_by,
        *(point for point, _ in other.breakpoints if point > other.begins),
    )
    return max(one.cost_if_begun(moment) - other.cost_if_begun(moment) for moment in moments)


def extra_minutes(one: Label, other: Label) -> float:
    """Return the most delivery minutes that `one` takes over `other`, wherever the shift comes to begin."""
    return one.minutes - (other.minutes - other.waiting)
