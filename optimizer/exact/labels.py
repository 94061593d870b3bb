"""A truck's day so far, and how it grows by a trip.

A trip that leaves later ends at the same time until all its waiting is gone, so each departure is chosen
alone. Only a shift limit ties them: a day that ends at `clock` cannot begin before `clock - shift`. That
pushes back trips that were already timed, so a label knows its cost for any later beginning.
"""

from math import inf
from typing import NamedTuple

from optimizer.exact.fleet import Haul, Kind
from optimizer.exact.sequences import penalty
from optimizer.problem import TOLERANCE, Problem


class Leg(NamedTuple):
    haul: Haul
    depart: float
    offset: float  # the least time from the shift's beginning to this departure


class Label(NamedTuple):
    clock: float
    cost: float
    minutes: float
    legs: tuple[Leg, ...] = ()
    # The rest matters only under a shift limit.
    begins: float = -inf  # the shift begins no sooner
    begins_by: float = inf  # and no later
    span: float = 0.0  # since it began, if the truck never waits
    waiting: float = 0.0  # the most that a later beginning takes off `minutes`
    hinges: tuple[tuple[float, float], ...] = ()  # past each beginning, the cost's slope changes by so much

    def cost_if_begun(self, moment: float) -> float:
        cost = self.cost
        for hinge, slope in self.hinges:
            if hinge < moment:
                cost += slope * (moment - hinge)
        return cost


def first_label(problem: Problem, kind: Kind, depot: int) -> Label:
    vehicle, (minutes, cost) = kind.vehicle, kind.approaches[depot]
    label = Label(vehicle.available + minutes, cost, minutes)
    if vehicle.shift_minutes == inf:
        return label
    # Once everything is open nothing waits, so no shift has to begin later than that.
    openings = [stop.opens for stop in problem.stops] + [site.opens for site in problem.depots]
    all_open = max(vehicle.available, *openings)
    return label._replace(span=minutes, begins_by=min(all_open, vehicle.deadline - vehicle.shift_minutes))


def extend(problem: Problem, kind: Kind, label: Label, haul: Haul, depart: float) -> Label | None:
    """None if the shift cannot hold the trip."""
    shift, waiting = kind.vehicle.shift_minutes, max(0.0, haul.no_wait - depart)
    clock = max(depart, haul.no_wait) + haul.minutes
    cost = label.cost + haul.cost + penalty(problem, haul.no_wait, haul.dues, depart)
    minutes = label.minutes + haul.minutes + waiting
    if shift == inf:
        return Label(clock, cost, minutes, (*label.legs, Leg(haul, depart, 0.0)))
    in_shift = label.legs or haul.depot != kind.vehicle.home  # a first load at home comes before it
    leg = Leg(haul, depart, label.span + haul.loading if in_shift else 0.0)
    span, begins_by = leg.offset + haul.minutes, min(label.begins_by, haul.latest - leg.offset)
    if span > shift + TOLERANCE or clock - shift > begins_by + TOLERANCE:
        return None
    hinges = tuple(hinge for hinge in (*label.hinges, *_hinges(problem, leg)) if hinge[0] < begins_by)
    legs = (*label.legs, leg)
    return Label(clock, cost, minutes, legs, clock - shift, begins_by, span, label.waiting + waiting, hinges)


def _hinges(problem: Problem, leg: Leg) -> list[tuple[float, float]]:
    haul, depart, offset = leg
    hinges = [(max(due, depart) - offset, problem.late_per_minute) for due in haul.dues]
    if depart < haul.no_wait:
        hinges.append((depart - offset, -problem.early_per_minute))
        hinges.append((haul.no_wait - offset, problem.early_per_minute))
    return hinges


def settled(label: Label) -> Label:
    """The label of a day that is over: its beginning is known, and only its cost and time still matter."""
    if label.begins == -inf:
        return Label(0.0, label.cost, label.minutes, label.legs)
    legs = tuple(leg._replace(depart=max(leg.depart, label.begins + leg.offset)) for leg in label.legs)
    saved = sum(
        max(0.0, min(old.haul.no_wait, new.depart) - old.depart)
        for old, new in zip(label.legs, legs, strict=True)
    )
    return Label(0.0, label.cost_if_begun(label.begins), label.minutes - saved, legs, label.begins)


def as_free(one: Label, other: Label) -> bool:
    """Whether `one` can go on in every way that `other` can."""
    return one.clock <= other.clock and one.span <= other.span and one.begins_by >= other.begins_by


def extra_cost(one: Label, other: Label) -> float:
    """The most that `one` costs over `other`, wherever the shift comes to begin."""
    if not one.hinges and not other.hinges:
        return one.cost - other.cost
    corners = other.begins, other.begins_by, *(hinge for hinge, _ in other.hinges if hinge > other.begins)
    return max(one.cost_if_begun(moment) - other.cost_if_begun(moment) for moment in corners)


def extra_minutes(one: Label, other: Label) -> float:
    return one.minutes - (other.minutes - other.waiting)
