"""Move whole routes: from a packed solution into the state, repairing what no longer fits, and back out."""

from optimizer.kernel.compartments import fits_trip
from optimizer.kernel.gaps import refresh
from optimizer.kernel.inventory import allocate, record_delivery, tanker_cost
from optimizer.kernel.jit import compiled
from optimizer.kernel.layout import INFEASIBLE, NONE, Floats, Ints, Model, PackedSolution, State, Work
from optimizer.kernel.schedule import time_route
from optimizer.kernel.undo_log import enqueue, touch


@compiled
def build_route(
    model: Model, state: State, work: Work, truck: int, proposed: Ints, first: int, last: int, wanted: Floats
) -> None:
    """Give an empty truck as much of the route `proposed[first:last]` as is feasible, in order.

    Each stop gets at most its row of `wanted`, and those that do not fit are left pending.
    """
    spec, nodes, route = model.trucks[truck], state.nodes[truck], state.routes[truck]
    depot, first_stop, opened = NONE, 0, True
    for index in range(first, last):
        node = proposed[index]
        if node < 0:
            depot = ~node if model.may_load[truck, ~node] else spec.home
            opened = spec.single_trip and route.length > 0
            continue
        if state.placed[node].truck != NONE or model.stops[node].alliance != spec.alliance:
            continue
        enqueue(work, node)
        if allocate(model, state, node, truck, depot, wanted) <= 0 < model.stops[node].volume:
            continue
        length = route.length + (1 if opened else 2)
        nodes[route.length] = ~depot
        nodes[length - 1] = node
        begins = first_stop if opened else length - 1
        if depot == NONE and spec.cargo_compartments == 0:
            continue
        if not fits_trip(model, state, work, truck, begins, length - 1, node):
            continue
        if time_route(model, state, work, truck, nodes, length).cost < INFEASIBLE:
            record_delivery(model, state, node, truck, depot)
            state.totals[0].trips += 0 if opened else 1
            route.length = length
            first_stop, opened = begins, True
    touch(work, truck)
    refresh(model, state, work, truck)


@compiled
def unpack(model: Model, state: State, work: Work, solution: PackedSolution) -> None:
    """Start the state afresh from the feasible part of a solution.

    Every stop and truck is left marked as changed.
    """
    clear(model, state, work)
    for truck in range(len(model.trucks)):
        first, last = solution.starts[truck], solution.starts[truck + 1]
        build_route(model, state, work, truck, solution.nodes, first, last, solution.amounts)


@compiled
def clear(model: Model, state: State, work: Work) -> None:
    """Empty every route, restore the initial stock and debts, and make every stop pending."""
    totals = state.totals[0]
    totals.unserved = totals.cost = totals.minutes = 0.0
    totals.unplaced = len(model.stops)
    totals.trips = 0
    for stop in range(len(model.stops)):
        state.placed[stop].truck = NONE
        totals.unserved += model.stops[stop].volume * model.stops[stop].priority
        enqueue(work, stop)
    for truck in range(len(model.trucks)):
        state.routes[truck].length = 0
        state.routes[truck].cost = state.routes[truck].minutes = 0.0
    for depot in range(len(model.depots)):
        for product in range(model.demand.shape[1]):
            state.stock[depot, product] = model.initial_stock[depot, product]
            for lender in range(len(model.depots)):
                owed = model.initial_balance[depot, lender, product]
                state.balance[depot, lender, product] = owed
                totals.cost += tanker_cost(model, depot, lender, owed) if owed > 0 else 0.0


@compiled
def pack(model: Model, state: State, solution: PackedSolution) -> None:
    """Write the state's routes, amounts and totals into `solution`. `add_departures` adds the times."""
    count = 0
    for truck in range(len(model.trucks)):
        for position in range(state.routes[truck].length):
            solution.nodes[count] = state.nodes[truck, position]
            count += 1
        solution.starts[truck + 1] = count
    for stop in range(len(model.stops)):
        solution.trucks[stop] = state.placed[stop].truck
        for product in range(model.demand.shape[1]):
            solution.amounts[stop, product] = state.amounts[stop, product]
    solution.totals[0] = state.totals[0]


@compiled
def add_departures(model: Model, state: State, work: Work, solution: PackedSolution) -> None:
    """Write the chosen departures into the solution that was packed from this state."""
    for truck in range(len(model.trucks)):
        length = state.routes[truck].length
        time_route(model, state, work, truck, state.nodes[truck], length)
        solution.set_off[truck] = work.departs[0]
        for position in range(length):
            if state.nodes[truck, position] < 0:
                solution.departs[solution.starts[truck] + position] = work.departs[position + 1]
