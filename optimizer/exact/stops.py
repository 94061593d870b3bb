"""Sets of stops, held as the bits of an integer, and the fuel that they need."""

from collections.abc import Iterator

from optimizer.problem import TOLERANCE, Problem

StopSet = int

# A stop that orders nothing, as in some benchmark files, must still be worth a visit.
_MIN_WEIGHTED_VOLUME = 0.01


def members(stops: StopSet) -> list[int]:
    """Return the indices of the stops in the set, in rising order."""
    return [stop for stop in range(stops.bit_length()) if stops >> stop & 1]


def subsets(stops: StopSet) -> Iterator[StopSet]:
    """Yield every subset of the stops but the empty one."""
    subset = stops
    while subset:
        yield subset
        subset = (subset - 1) & stops


def every_stop(problem: Problem) -> StopSet:
    """Return the set of all the problem's stops."""
    return (1 << len(problem.stops)) - 1


def allied_stops(problem: Problem, depot: int) -> StopSet:
    """Return the set of stops whose owner is in the depot's alliance."""
    alliance, depots = problem.depots[depot].alliance, problem.depots
    return sum(
        1 << index for index, stop in enumerate(problem.stops) if depots[stop.owner].alliance == alliance
    )


def demand(problem: Problem, stops: StopSet) -> list[float]:
    """Return the volume that the stops order together, by product."""
    orders = [problem.stops[stop].demand for stop in members(stops)]
    return [sum(order[product] for order in orders) for product in range(problem.products)]


def weighted_volume(problem: Problem, stops: StopSet) -> float:
    """Return the stops' volume weighted by priority.

    A stop that orders nothing counts a little, so that it is still visited.
    """
    chosen = (problem.stops[stop] for stop in members(stops))
    return sum(max(stop.priority * sum(stop.demand), _MIN_WEIGHTED_VOLUME) for stop in chosen)


def in_stock(problem: Problem, depot: int, stops: StopSet) -> bool:
    """Return whether the depot alone has the stock to serve all these stops in full."""
    stock = problem.depots[depot].stock
    return stock is None or all(
        wanted <= held + TOLERANCE for wanted, held in zip(demand(problem, stops), stock, strict=True)
    )


def scarce_depots(problem: Problem) -> list[int]:
    """Return the depots that could not fill all the orders of their alliance."""
    depots = range(len(problem.depots))
    return [depot for depot in depots if not in_stock(problem, depot, allied_stops(problem, depot))]
