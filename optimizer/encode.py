"""Turn a problem and its plans into the kernel's arrays. `optimizer.decode` is the way back."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimizer import tuning
from optimizer.clustering import nearby_order, nearest_depots, neighbours, out_of_reach
from optimizer.encode_time import RowTable, binding_bays, ferries, is_uneven, junctions, timed_legs
from optimizer.kernel.layout import NEVER, NONE, Model, PackedSolution, Records
from optimizer.kernel.layout.model import COMPARTMENT, DEPOT, ROLES, RULES, STATION, STOP, TANK, TRUCK, WHOLE
from optimizer.kernel.layout.state import new_solution
from optimizer.plan import Trip
from optimizer.problem import MARGIN, TOLERANCE, Floats, Ints, Parts, Problem, Sales, Vehicle
from optimizer.volume_units import count_in_steps, in_model_units, volume_step


def encode_problem(problem: Problem) -> Model:
    """Return the problem as the kernel's `Model`.

    Places are numbered anew; stops, depots and vehicles keep their numbers.
    """
    minutes = reduce(np.minimum, (legs.minutes for legs in problem.roads), np.array(NEVER))
    order = nearby_order(minutes)
    number, periods, limits = np.argsort(order), RowTable(2), RowTable(4)
    layouts = list(dict.fromkeys(vehicle.compartments for vehicle in problem.vehicles))
    stops, sites, roles = _stops(problem, minutes, periods), _depots(problem, periods), _roles(problem)
    nearest = neighbours(problem, minutes)
    del minutes  # on a large day, each table of legs takes hundreds of megabytes
    end_rows, end_closes = _end_closes(problem, order)
    trucks, rules = _trucks(problem, roles, layouts, periods, limits, end_rows), _rules(problem)
    for places in (stops["place"], sites["place"], trucks["start"], trucks["end"]):
        places[:] = number[places]
    forward = _leg_table([legs.minutes for legs in problem.roads], order)
    backward = _leg_table([legs.minutes.T for legs in problem.roads], order)
    depots, products, transfers = len(problem.depots), problem.products, problem.transfers
    pairs = np.ix_(sites["site"], sites["site"])
    balance = np.zeros((len(sites), len(sites), products))
    if transfers:
        balance[:depots, :depots] = transfers.owed - transfers.owed.transpose(1, 0, 2)
    first_stretch, stretches, segments = timed_legs(problem, order)
    first_junction, entries = junctions(problem, number)
    sales = problem.sales or Sales(np.arange(2.0), np.zeros((1, 2)))
    model = Model(
        rules=rules,
        stops=stops,
        depots=sites,
        trucks=trucks,
        classes=np.flatnonzero(trucks["previous_in_class"] == NONE),
        minutes=forward,
        minutes_back=forward if np.array_equal(forward, backward) else backward,
        km=_leg_table([legs.km for legs in problem.roads], order) if trucks["cost_per_km"].any() else forward,
        demand=_by_product([stop.demand for stop in problem.stops], products)[stops["order"]],
        compartments=_compartments(
            [[(NONE, size) for size in v.compartments] for v in problem.vehicles],
            problem,
        ),
        payload_shares=_by_product(
            [v.payload_shares or (0.0,) * products for v in problem.vehicles], products
        ).clip(max=NEVER),
        cargo=_compartments([v.cargo.compartments if v.cargo else () for v in problem.vehicles], problem),
        neighbours=nearest,
        end_closes=end_closes,
        may_load=np.ascontiguousarray(_may_load(problem)[:, sites["site"]]),
        run_cost=np.array(
            transfers.run_cost[pairs] if transfers else balance.sum(axis=2), np.float64, order="C"
        ),
        initial_stock=_initial_stock(problem),
        initial_spare=np.zeros((0, products, 2))
        if problem.spare is None
        else np.array(problem.spare, np.float64),
        initial_balance=balance,
        initial_bookings=_initial_bookings(problem, sites),
        roles=roles,
        periods=periods.array(),
        limits=limits.array(),
        first_stretch=first_stretch,
        stretches=stretches,
        segments=segments,
        first_junction=first_junction,
        junctions=entries,
        ferries=ferries(problem, order),
        capacities=_capacities(layouts if rules[0]["divisible"] else []),
        stations=_stations(problem, stops),
        tanks=_tanks(problem),
        sales_times=np.ascontiguousarray(sales.times, np.float64),
        sales_by_hour=np.searchsorted(sales.times, np.arange(sales.times[0], sales.times[-1], 60), "right")
        - 1,
        sales=np.ascontiguousarray(sales.curves, np.float64),
    )
    if rules[0]["tanks"] or rules[0]["any_parts"]:
        count_in_steps(model)
    return model


def encode_trips(model: Model, trips: Sequence[Trip]) -> PackedSolution:
    """Return the trips, each vehicle's in order, as a solution for the kernel to start from.

    They need not be feasible: the kernel repairs and prices a solution when it unpacks it.
    """
    solution, count, rules = new_solution(model), 0, model.rules[0]
    free, next_visit = list(range(len(model.neighbours))), model.stops["next_visit"].tolist()
    # Without a limit on stock, a smaller amount of a whole order is that of an earlier order.
    as_given = ((model.stops["parts"] != WHOLE) | rules["limited_stock"]).tolist()
    routes: list[list[tuple[int, float]]] = [[] for _ in model.trucks]
    for trip in trips:
        route = routes[trip.vehicle]
        if trip.depot is None and route:
            continue
        opened = trip.depot is None
        for order, volumes in zip(trip.stops, trip.volumes, strict=True):
            if (stop := free[order]) != NONE:
                free[order] = next_visit[stop]
                route += [(stop, 0.0)] if opened else [_loading(model, trip), (stop, 0.0)]
                if as_given[stop]:
                    most = np.inf if model.stops[stop]["tops_up"] else model.demand[stop]
                    solution.amounts[stop] = np.minimum(in_model_units(model, volumes), most)
                solution.unloads_at[stop], opened = trip.depart + MARGIN * len(route), True
    for truck, route in enumerate(routes):
        if route:
            solution.nodes[count : count + len(route)], solution.loads_at[count : count + len(route)] = zip(
                *route, strict=True
            )
        count += len(route)
        solution.starts[truck + 1] = count
    return solution


def _loading(model: Model, trip: Trip) -> tuple[int, float]:
    """The node of the trip's loading, with all restocks that have come by then, and its start."""
    depot, start = trip.depot or 0, trip.depart if trip.load_at is None else trip.load_at
    while model.rules[0]["uneven"] and (later := int(model.depots[depot]["next_restock"])) != NONE:
        if model.depots[later]["opens"] > start + TOLERANCE:
            break
        depot = later
    return ~depot, start


def _table(dtype: np.dtype[Any], items: Sequence[object], **columns: object) -> Records:
    """Fill each field from `columns`, or else from the items' attribute of the same name."""
    table = np.zeros(len(items), dtype)
    for name in dtype.names or ():
        column = columns[name] if name in columns else [_encode_value(getattr(item, name)) for item in items]
        table[name] = column
    return table


def _encode_value(value: float | None) -> float:
    return NONE if value is None else max(-NEVER, min(value, NEVER))


def _leg_table(matrices: Sequence[Floats], order: Ints) -> Floats:
    table = np.empty((len(matrices) * len(order), len(order)))
    for row, (matrix, place) in zip(table, product(matrices, order), strict=True):
        np.minimum(matrix[place][order], NEVER, out=row)
    return table


def _by_product(rows: Sequence[Sequence[float]], products: int) -> Floats:
    return np.array(rows, np.float64).reshape(len(rows), products)


def _rules(problem: Problem) -> Records:
    return _table(
        RULES,
        [problem],
        transfers=problem.transfers is not None,
        tanker_capacity=problem.transfers.capacity if problem.transfers else 1.0,
        limited_stock=any(depot.stock is not None for depot in problem.depots),
        volume_step=volume_step(problem),
        volume_unit=1.0,
        largest_load=max((sum(vehicle.compartments) for vehicle in problem.vehicles), default=1.0),
        **problem.prices._asdict(),
        payloads=any(any(vehicle.payload_shares) for vehicle in problem.vehicles),
        top_ups=any(stop.tops_up for stop in problem.stops),
        uneven=is_uneven(problem),
        timed_legs=any(legs.timed_legs for legs in problem.roads),
        ferries=any(legs.ferries is not None for legs in problem.roads),
        junctions=any(legs.junctions for legs in problem.roads),
        bays=any(count != NONE for count in binding_bays(problem)),
        tanks=bool(problem.stations),
        barred=any(stop.barred for stop in problem.stops),
        divisible=any(stop.parts != Parts.WHOLE for stop in problem.stops),
        any_parts=any(stop.parts == Parts.ANY for stop in problem.stops),
    )


def _stops(problem: Problem, minutes: Floats, periods: RowTable) -> Records:
    orders = _table(
        STOP,
        problem.stops,
        volume=[sum(stop.demand) for stop in problem.stops],
        alliance=[problem.depots[stop.owner].alliance for stop in problem.stops],
        cluster=nearest_depots(problem, minutes),
        out_of_reach=out_of_reach(problem, minutes),
        order=np.arange(len(problem.stops)),
        assigned=[bool(stop.assigned_to) for stop in problem.stops],
        closed=periods.ranges(stop.closed for stop in problem.stops),
        next_visit=NONE,
        next_at_station=NONE,
    )
    stops = np.concatenate(
        [orders, np.repeat(orders, [stop.most_visits - 1 for stop in problem.stops])]
    ).astype(STOP)
    for group, link in (("order", "next_visit"), ("station", "next_at_station")):
        ranked = np.argsort(stops[group], kind="stable")
        alike = (stops[group][ranked[1:]] == stops[group][ranked[:-1]]) & (stops[group][ranked[1:]] != NONE)
        stops[link][ranked[:-1][alike]] = ranked[1:][alike]
    return stops


def _depots(problem: Problem, periods: RowTable) -> Records:
    depots, count = problem.depots, len(problem.depots)
    pumping = max((sum(v.compartments) * v.load_minutes_per_volume for v in problem.vehicles), default=0.0)
    table = _table(
        DEPOT,
        depots,
        longest_loading=[depot.load_minutes + pumping for depot in depots],
        closed=periods.ranges(depot.closed for depot in depots),
        outside_loading_hours=periods.ranges(depot.outside_loading_hours for depot in depots),
        outages=periods.ranges(depot.outages for depot in depots),
        bays=binding_bays(problem),
        site=np.arange(count),
        next_restock=NONE,
        later_stock_cost=0.0,
    )
    table = np.concatenate([table, np.repeat(table, [len(depot.restocks) for depot in depots])]).astype(DEPOT)
    table["opens"][count:] = np.maximum(
        table["opens"][count:], [time for depot in depots for time, _ in depot.restocks]
    )
    for site in range(count):
        for earlier, later in pairwise(np.flatnonzero(table["site"] == site)):
            table["next_restock"][earlier] = later
            table["later_stock_cost"][later] = (
                table["later_stock_cost"][earlier]
                + tuning.LATER_STOCK_MINUTES * problem.prices.cost_of_a_minute
            )
    return table


def _initial_stock(problem: Problem) -> Floats:
    products = problem.products
    stock = _by_product([depot.stock or (np.inf,) * products for depot in problem.depots], products)
    restocked = (
        first + _by_product([volumes for _, volumes in depot.restocks], products).cumsum(axis=0)
        for first, depot in zip(stock, problem.depots, strict=True)
    )
    return np.concatenate([stock, *restocked])


def _initial_bookings(problem: Problem, sites: Records) -> Floats:
    ends = np.full(
        (len(sites), max((len(depot.bays_busy_until) for depot in problem.depots), default=0)), -NEVER
    )
    for row, depot in zip(ends, problem.depots, strict=False):
        row[: len(depot.bays_busy_until)] = depot.bays_busy_until
    return ends


def _roles(problem: Problem) -> NDArray[np.int8]:
    roles = np.zeros((len(problem.stops), len(problem.vehicles)), np.int8)
    for row, stop in zip(roles, problem.stops, strict=True):
        for bit, name in ROLES.items():
            if vehicles := getattr(stop, name):
                row[list(vehicles)] |= bit
    return roles


def _stations(problem: Problem, stops: Records) -> Records:
    first = {station: stop for stop, station in reversed(list(enumerate(stops["station"].tolist())))}
    return _table(
        STATION,
        problem.stations,
        first_stop=[first.get(index, NONE) for index in range(len(problem.stations))],
    )


def _tanks(problem: Problem) -> Records:
    tanks = [tank for station in problem.stations for tank in station.tanks]
    table, exists = np.zeros(len(tanks), TANK), np.array([tank is not None for tank in tanks], np.bool_)
    claims = np.array([tank.claims for tank in tanks if tank]).reshape(-1, 2)
    table[exists] = _table(TANK, [tank for tank in tanks if tank], exists=True, claims=claims)
    return table.reshape(len(problem.stations), problem.products)


def _capacities(layouts: Sequence[Sequence[float]]) -> Floats:
    table = np.full((len(layouts), 1 << max(map(len, layouts), default=0)), NEVER)
    for row, sizes in zip(table, layouts, strict=True):
        row[0] = 0.0
        for index, size in enumerate(sizes):
            row[1 << index : 2 << index] = row[: 1 << index] + size
    return np.sort(table, axis=1)


def _trucks(
    problem: Problem,
    roles: NDArray[np.int8],
    layouts: list[tuple[float, ...]],
    periods: RowTable,
    limits: RowTable,
    end_rows: list[int],
) -> Records:
    vehicles, has_roles = problem.vehicles, roles.any()
    first: dict[tuple[Vehicle, bytes], int] = {}
    latest: dict[tuple[Vehicle, bytes], int] = {}
    classes, previous, following = [], [], np.full(len(vehicles) + 1, NONE)
    for index, vehicle in enumerate(vehicles):
        key = vehicle, roles[:, index].tobytes() if has_roles else b""
        classes.append(first.setdefault(key, index))
        previous.append(latest.get(key, NONE))
        following[previous[-1]] = latest[key] = index
    return _table(
        TRUCK,
        vehicles,
        capacity=[sum(v.compartments) for v in vehicles],
        smallest=[min(v.compartments) for v in vehicles],
        alliance=[problem.depots[v.home].alliance for v in vehicles],
        compartments=[len(v.compartments) for v in vehicles],
        equal_compartments=[len(set(v.compartments)) == 1 for v in vehicles],
        cargo_depot=[v.cargo.depot if v.cargo else NONE for v in vehicles],
        cargo_compartments=[len(v.cargo.compartments) if v.cargo else 0 for v in vehicles],
        rows=[v.roads * len(problem.minutes) for v in vehicles],
        end_row=end_rows,
        layout=[layouts.index(v.compartments) for v in vehicles],
        limits=limits.ranges(v.limits for v in vehicles),
        breakdowns=periods.ranges(v.breakdowns for v in vehicles),
        vehicle_class=classes,
        previous_in_class=previous,
        next_in_class=following[:-1],
    )


def _compartments(rows: Sequence[Sequence[tuple[int, float]]], problem: Problem) -> Records:
    most = max((len(vehicle.compartments) for vehicle in problem.vehicles), default=1)
    table = np.zeros((len(rows), most), COMPARTMENT)
    for truck, unsorted in enumerate(rows):
        row = sorted(unsorted, key=lambda compartment: -compartment[1])
        table["product"][truck, : len(row)] = [held for held, _ in row]
        table["volume"][truck, : len(row)] = [volume for _, volume in row]
    return table


def _end_closes(problem: Problem, order: Ints) -> tuple[list[int], Floats]:
    """Each truck's row of `Model.end_closes`, and that table."""
    rows: dict[tuple[float, ...] | float, int] = {}
    of_trucks = [rows.setdefault(v.end_closes_from or v.end_closes, len(rows)) for v in problem.vehicles]
    table = [np.broadcast_to(closes, len(problem.minutes))[order] for closes in rows]
    return of_trucks, np.array(table, np.float64).reshape(len(rows), len(order))


def _may_load(problem: Problem) -> Records:
    alliances = np.array([depot.alliance for depot in problem.depots])
    allowed = np.zeros((len(problem.vehicles), len(alliances)), np.bool_)
    for index, vehicle in enumerate(problem.vehicles):
        allowed[index, vehicle.home if vehicle.single_trip else alliances == alliances[vehicle.home]] = True
    return allowed
