"""Plans to and from the kernel's tours."""

from collections.abc import Iterator, Sequence
from copy import deepcopy

import numpy as np

from optimizer.kernel.layout import NONE, Ints, Model, Tour, new_tour
from optimizer.plan import Plan, Score, Trip


def to_tour(model: Model, trips: Sequence[Trip]) -> Tour:
    """The trips need not be feasible: the kernel mends a tour as it takes it up."""
    tour, count, seen = new_tour(model), 0, set()
    routes: list[list[int]] = [[] for _ in model.trucks]
    for trip in trips:
        route = routes[trip.vehicle]
        if trip.depot is None and route:
            continue
        opened = trip.depot is None
        for stop, volumes in zip(trip.stops, trip.volumes, strict=True):
            if stop not in seen:
                seen.add(stop)
                route += [stop] if opened or trip.depot is None else [~trip.depot, stop]
                if model.rules[0]["limited_stock"]:  # or else a smaller amount is that of an earlier order
                    tour.amounts[stop] = np.minimum(volumes, model.demand[stop])
                opened = True
    for truck, route in enumerate(routes):
        tour.nodes[count : count + len(route)] = route
        count += len(route)
        tour.starts[truck + 1] = count
    return tour


def copy_tour(tour: Tour) -> Tour:
    return deepcopy(tour)


def distance(one: Tour, other: Tour) -> float:
    """The share of stops that follow something else in one tour than in the other."""
    return float(np.mean(_predecessors(one) != _predecessors(other))) if len(one.trucks) else 0.0


def _predecessors(tour: Tour) -> Ints:
    nodes = tour.nodes[: tour.starts[-1]]
    before = np.full(len(tour.trucks), NONE)
    before[nodes[nodes >= 0]] = np.roll(nodes, 1)[nodes >= 0]
    return before


def score_of(tour: Tour) -> Score:
    totals = tour.totals[0]
    return Score(max(0.0, float(totals["unserved"])), float(totals["cost"]), float(totals["minutes"]))


def to_plan(model: Model, tour: Tour) -> Plan:
    return Plan(
        tuple(trip for truck in range(len(model.trucks)) for trip in _trips(model, tour, truck)),
        score_of(tour),
    )


def _trips(model: Model, tour: Tour, truck: int) -> Iterator[Trip]:
    first, last = int(tour.starts[truck]), int(tour.starts[truck + 1])
    nodes, set_off = tour.nodes[first:last].tolist(), float(tour.set_off[truck])
    begins = [position for position, node in enumerate(nodes) if node < 0 or position == 0]
    for begin, end in zip(begins, [*begins[1:], len(nodes)], strict=False):
        stops = tuple(node for node in nodes[begin:end] if node >= 0)
        volumes = tuple(tuple(tour.amounts[stop].tolist()) for stop in stops)
        if nodes[begin] >= 0:
            yield Trip(truck, None, stops, volumes, set_off)
        else:
            depot, standing_at = ~nodes[begin], model.trucks[truck]["standing_at"]
            drives_empty = begin == 0 and standing_at >= 0 and standing_at != depot
            depart = float(tour.departs[first + begin])
            yield Trip(truck, depot, stops, volumes, depart, set_off if drives_empty else None)
