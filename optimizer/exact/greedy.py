"""A first plan that needs no solver, so that there is one under any time limit."""

from collections.abc import Sequence

from optimizer.exact.routes import Route
from optimizer.exact.selection import Selection, select
from optimizer.exact.stops import in_stock, weighted_volume
from optimizer.problem import Problem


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
