"""The model delivers whole orders only. Refuse a day on which part deliveries might do better."""

from dataclasses import replace

from optimizer.exact.dominance import SERVICE
from optimizer.exact.fleet import list_vehicle_classes
from optimizer.exact.labelling import list_routes
from optimizer.exact.limits import TimeLimit, UnsuitableError
from optimizer.exact.model import Model
from optimizer.exact.stops import (
    StopSet,
    allied_stops,
    demand,
    every_stop,
    members,
    scarce_depots,
    weighted_volume,
)
from optimizer.problem import TOLERANCE, Problem, Stop


def check_whole_orders_suffice(problem: Problem, served: StopSet, time_limit: TimeLimit) -> None:
    """Raise UnsuitableError if part deliveries might serve more than `served`, the best set of whole orders.

    A plan that cuts an order short must visit stops of more weighted volume than that to do as well.
    """
    left_out = every_stop(problem) & ~served & _with_some_fuel(problem)
    if not any(left_out & allied_stops(problem, depot) for depot in scarce_depots(problem)):
        return
    unlimited = replace(problem, depots=tuple(replace(depot, stock=None) for depot in problem.depots))
    lightest = replace(unlimited, stops=_without_scarce_fuel(problem))
    classes = list_vehicle_classes(lightest)
    routes = [
        route
        for vehicle_class in classes
        for route in list_routes(lightest, vehicle_class, SERVICE, None, time_limit)
    ]
    visited = Model(unlimited, routes, (), time_limit).most_served().served
    if weighted_volume(problem, visited) > weighted_volume(problem, served) + TOLERANCE:
        raise UnsuitableError(
            "the exact solver delivers whole orders only, and stock on this day is short enough "
            "that part deliveries might serve more"
        )


def _with_some_fuel(problem: Problem) -> StopSet:
    """The stops that an allied depot could supply at least in part."""
    stops = 0
    for depot, site in enumerate(problem.depots):
        for stop in members(allied_stops(problem, depot)):
            wanted = problem.stops[stop].demand
            if site.stock is None or max(map(min, wanted, site.stock)) > 0 or not any(wanted):
                stops |= 1 << stop
    return stops


def _without_scarce_fuel(problem: Problem) -> tuple[Stop, ...]:
    """Each order cut as far as a shortage could cut it."""
    orders = [list(stop.demand) for stop in problem.stops]
    for depot in scarce_depots(problem):
        allied = allied_stops(problem, depot)
        wanted = demand(problem, allied)
        for product, held in enumerate(problem.depots[depot].stock or ()):
            if wanted[product] > held + TOLERANCE:
                for stop in members(allied):
                    orders[stop][product] = 0.0
    return tuple(
        replace(stop, demand=tuple(order)) for stop, order in zip(problem.stops, orders, strict=True)
    )
