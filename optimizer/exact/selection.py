"""Routes chosen to make a plan."""

from collections.abc import Sequence
from math import fsum
from typing import NamedTuple

from optimizer.exact.debts import tanker_cost
from optimizer.exact.lower_bounds import Objective
from optimizer.exact.routes import Route, trips_of
from optimizer.exact.stops import StopSet, every_stop, in_stock, members, weighted_volume
from optimizer.plan import Plan, Score
from optimizer.problem import Problem


class Selection(NamedTuple):
    """The routes of one plan, the stops that they serve, and their cost, with tanker runs, and delivery
    minutes.
    """

    routes: tuple[Route, ...]
    served: StopSet
    cost: float
    minutes: float

    def value(self, objective: Objective) -> float:
        return self.cost if objective == "cost" else self.minutes


def select(problem: Problem, routes: Sequence[Route]) -> Selection:
    """Return the routes as a `Selection`. Figures are added up afresh, free of the solver's tolerances."""
    cost = fsum(route.label.cost for route in routes)
    if problem.transfers:
        cost += tanker_cost(problem, problem.transfers, (route.loads for route in routes))
    minutes = fsum(route.label.minutes for route in routes)
    return Selection(tuple(routes), sum(route.served for route in routes), cost, minutes)


def to_plan(problem: Problem, selection: Selection) -> Plan:
    """Return the selection as a plan, in which each route has a truck of its class."""
    idle = {route.vehicle_class: iter(route.vehicle_class.trucks) for route in selection.routes}
    trips = [
        trip
        for route in selection.routes
        for trip in trips_of(problem, route, next(idle[route.vehicle_class]))
    ]
    left_out = (problem.stops[stop] for stop in members(every_stop(problem) & ~selection.served))
    unserved = fsum(stop.priority * sum(stop.demand) for stop in left_out)
    return Plan(
        tuple(sorted(trips, key=lambda trip: trip.vehicle)),
        Score(unserved, selection.cost, selection.minutes),
    )


def greedy_selection(problem: Problem, routes: Sequence[Route]) -> Selection:
    """Return a feasible plan from `routes`: take the one that serves most, and of those the cheapest, until
    none fits.
    """
    chosen: list[Route] = []
    for route in sorted(
        routes, key=lambda route: (-weighted_volume(problem, route.served), route.label.cost)
    ):
        if _fits_beside(problem, route, chosen):
            chosen.append(route)
    return select(problem, chosen)


def _fits_beside(problem: Problem, route: Route, chosen: Sequence[Route]) -> bool:
    if any(route.served & other.served for other in chosen):
        return False
    has_truck = sum(other.vehicle_class is route.vehicle_class for other in chosen) < len(
        route.vehicle_class.trucks
    )
    return has_truck and all(
        in_stock(problem, depot, stops | sum(other.loads[depot] for other in chosen))
        for depot, stops in enumerate(route.loads)
    )
