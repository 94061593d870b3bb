"""Turn a problem and its plans into the kernel's arrays. `optimizer.decode` is the way back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.clustering import nearby_order, nearest_depots, neighbours
from optimizer.kernel.layout import (
    COMPARTMENT,
    DEPOT,
    NEVER,
    NONE,
    RULES,
    STOP,
    TRUCK,
    Ints,
    Model,
    PackedSolution,
    Records,
    new_solution,
)
from optimizer.plan import Trip
from optimizer.problem import Floats, Problem, Vehicle


def encode_problem(problem: Problem) -> Model:
    """Return the problem as the kernel's `Model`.

    Places are numbered anew; stops, depots and vehicles keep their numbers.
    """
    minutes = np.minimum(problem.minutes, NEVER, dtype=np.float64)
    order = nearby_order(minutes)
    number = np.argsort(order)
    stops, sites, trucks = _stops(problem, minutes), _table(DEPOT, problem.depots), _trucks(problem)
    for places in (stops["place"], sites["place"], trucks["start"], trucks["end"]):
        places[:] = number[places]
    renumbered = np.ascontiguousarray(minutes[np.ix_(order, order)])
    symmetric = np.array_equal(renumbered, renumbered.T)
    depots, products, transfers = len(problem.depots), problem.products, problem.transfers
    owed = transfers.owed if transfers else np.zeros((depots, depots, products))
    return Model(
        rules=_rules(problem),
        stops=stops,
        depots=sites,
        trucks=trucks,
        minutes=renumbered,
        minutes_back=renumbered if symmetric else np.ascontiguousarray(renumbered.T),
        km=np.ascontiguousarray(np.minimum(problem.km[np.ix_(order, order)], NEVER), dtype=np.float64),
        demand=_by_product([stop.demand for stop in problem.stops], products),
        compartments=_compartments(
            [[(NONE, size) for size in sorted(v.compartments, reverse=True)] for v in problem.vehicles],
            problem,
        ),
        cargo=_compartments([v.cargo.compartments if v.cargo else () for v in problem.vehicles], problem),
        neighbours=neighbours(problem, minutes),
        end_closes=_end_closes(problem, order),
        may_load=_may_load(problem),
        loads_from=_loads_from(problem),
        run_cost=np.array(
            transfers.run_cost if transfers else np.zeros((depots, depots)), np.float64, order="C"
        ),
        initial_stock=_by_product(
            [depot.stock or (np.inf,) * products for depot in problem.depots], products
        ),
        initial_balance=np.ascontiguousarray(owed - owed.transpose(1, 0, 2), dtype=np.float64),
    )


def encode_trips(model: Model, trips: Sequence[Trip]) -> PackedSolution:
    """Return the trips, each vehicle's in order, as a solution for the kernel to start from.

    They need not be feasible: the kernel repairs and prices a solution when it unpacks it.
    """
    solution, count, seen = new_solution(model), 0, set()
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
                    solution.amounts[stop] = np.minimum(volumes, model.demand[stop])
                opened = True
    for truck, route in enumerate(routes):
        solution.nodes[count : count + len(route)] = route
        count += len(route)
        solution.starts[truck + 1] = count
    return solution


def _table(dtype: np.dtype[Any], rows: Sequence[object], **columns: object) -> Records:
    """Fill each field from `columns`, or else from the rows' attribute of the same name."""
    table = np.zeros(len(rows), dtype)
    for name in dtype.names or ():
        column = columns[name] if name in columns else [_encode_value(getattr(row, name)) for row in rows]
        table[name] = column
    return table


def _encode_value(value: float | None) -> float:
    return NONE if value is None else min(value, NEVER)


def _by_product(rows: Sequence[Sequence[float]], products: int) -> Floats:
    return np.array(rows, np.float64).reshape(len(rows), products)


def _rules(problem: Problem) -> Records:
    return _table(
        RULES,
        [problem],
        transfers=problem.transfers is not None,
        tanker_capacity=problem.transfers.capacity if problem.transfers else 1.0,
        limited_stock=any(depot.stock is not None for depot in problem.depots),
    )


def _stops(problem: Problem, minutes: Floats) -> Records:
    return _table(
        STOP,
        problem.stops,
        volume=[sum(stop.demand) for stop in problem.stops],
        alliance=[problem.depots[stop.owner].alliance for stop in problem.stops],
        cluster=nearest_depots(problem, minutes),
    )


def _trucks(problem: Problem) -> Records:
    vehicles = problem.vehicles
    carriers = {vehicle for stop in problem.stops for vehicle in (stop.carrier, stop.assigned_to)}
    first: dict[Vehicle, int] = {}
    latest: dict[Vehicle, int] = {}
    classes, previous = [], []
    for index, vehicle in enumerate(vehicles):
        # A vehicle that some stop names is treated differently there, so it is a class of its own.
        key = replace(vehicle, home=~index) if index in carriers else vehicle
        classes.append(first.setdefault(key, index))
        previous.append(latest.get(key, NONE))
        latest[key] = index
    return _table(
        TRUCK,
        vehicles,
        capacity=[sum(v.compartments) for v in vehicles],
        alliance=[problem.depots[v.home].alliance for v in vehicles],
        compartments=[len(v.compartments) for v in vehicles],
        equal_compartments=[len(set(v.compartments)) == 1 for v in vehicles],
        cargo_depot=[v.cargo.depot if v.cargo else NONE for v in vehicles],
        cargo_compartments=[len(v.cargo.compartments) if v.cargo else 0 for v in vehicles],
        vehicle_class=classes,
        previous_in_class=previous,
    )


def _compartments(rows: Sequence[Sequence[tuple[int, float]]], problem: Problem) -> Records:
    most = max((len(vehicle.compartments) for vehicle in problem.vehicles), default=1)
    table = np.zeros((len(rows), most), COMPARTMENT)
    for truck, row in enumerate(rows):
        table["product"][truck, : len(row)] = [product for product, _ in row]
        table["volume"][truck, : len(row)] = [volume for _, volume in row]
    return table


def _end_closes(problem: Problem, order: Ints) -> Floats:
    closes = np.zeros((len(problem.vehicles), len(order)))
    for row, vehicle in zip(closes, problem.vehicles, strict=True):
        row[:] = np.array(vehicle.end_closes_from)[order] if vehicle.end_closes_from else vehicle.end_closes
    return closes


def _loads_from(problem: Problem) -> Floats:
    times = np.full((len(problem.vehicles), len(problem.depots)), -NEVER)
    for row, vehicle in zip(times, problem.vehicles, strict=True):
        row[: len(vehicle.loads_from)] = vehicle.loads_from
    times.clip([min(depot.opens, NEVER) for depot in problem.depots], NEVER, out=times)
    return times


def _may_load(problem: Problem) -> Records:
    alliances = np.array([depot.alliance for depot in problem.depots])
    allowed = np.zeros((len(problem.vehicles), len(alliances)), np.bool_)
    for index, vehicle in enumerate(problem.vehicles):
        allowed[index, vehicle.home if vehicle.single_trip else alliances == alliances[vehicle.home]] = True
    return allowed
