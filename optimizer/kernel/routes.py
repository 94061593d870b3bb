"""Move whole routes: into the state from a tour, mending what no longer fits, and back out."""

from optimizer.kernel.compartments import trip_takes
from optimizer.kernel.gaps import refresh
from optimizer.kernel.jit import compiled
from optimizer.kernel.journal import enqueue, touch
from optimizer.kernel.layout import INFEASIBLE, NONE, Floats, Ints, Model, State, Tour, Work
from optimizer.kernel.ledger import book, draw, tanker_cost
from optimizer.kernel.schedule import time_route


@compiled
def lay_route(
    model: Model, state: State, work: Work, truck: int, wished: Ints, first: int, last: int, wanted: Floats
) -> None:
    """Give an empty truck as much of the route `wished[first:last]` as is feasible, in order."""
    spec, nodes, route = model.trucks[truck], state.nodes[truck], state.routes[truck]
    depot, first_stop, opened = NONE, 0, True
    for index in range(first, last):
        node = wished[index]
        if node < 0:
            depot = ~node if model.may_load[truck, ~node] else spec.home
            opened = spec.single_trip and route.length > 0
            continue
        if state.placed[node].truck != NONE or model.stops[node].alliance != spec.alliance:
            continue
        enqueue(work, node)
        if draw(model, state, node, truck, depot, wanted) <= 0 < model.stops[node].volume:
            continue
        length = route.length + (1 if opened else 2)
        nodes[route.length] = ~depot
        nodes[length - 1] = node
        begins = first_stop if opened else length - 1
        if depot == NONE and spec.cargo_compartments == 0:
            continue
        if not trip_takes(model, state, work, truck, begins, length - 1, node):
            continue
        if time_route(model, state, work, truck, nodes, length).cost < INFEASIBLE:
            book(model, state, node, truck, depot)
            state.totals[0].trips += 0 if opened else 1
            route.length = length
            first_stop, opened = begins, True
    touch(work, truck)
    refresh(model, state, work, truck)


@compiled
def unpack(model: Model, state: State, work: Work, tour: Tour) -> None:
    """Start the state afresh from a tour. Every stop and truck is left marked as changed."""
    clear(model, state, work)
    for truck in range(len(model.trucks)):
        first, last = tour.starts[truck], tour.starts[truck + 1]
        lay_route(model, state, work, truck, tour.nodes, first, last, tour.amounts)


@compiled
def clear(model: Model, state: State, work: Work) -> None:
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
            state.stock[depot, product] = model.first_stock[depot, product]
            for lender in range(len(model.depots)):
                owed = model.first_balance[depot, lender, product]
                state.balance[depot, lender, product] = owed
                totals.cost += tanker_cost(model, depot, lender, owed) if owed > 0 else 0.0


@compiled
def pack(model: Model, state: State, tour: Tour) -> None:
    count = 0
    for truck in range(len(model.trucks)):
        for position in range(state.routes[truck].length):
            tour.nodes[count] = state.nodes[truck, position]
            count += 1
        tour.starts[truck + 1] = count
    for stop in range(len(model.stops)):
        tour.trucks[stop] = state.placed[stop].truck
        for product in range(model.demand.shape[1]):
            tour.amounts[stop, product] = state.amounts[stop, product]
    tour.totals[0] = state.totals[0]


@compiled
def add_departures(model: Model, state: State, work: Work, tour: Tour) -> None:
    """Write the chosen departures into the tour that was packed from this state."""
    for truck in range(len(model.trucks)):
        length = state.routes[truck].length
        time_route(model, state, work, truck, state.nodes[truck], length)
        tour.set_off[truck] = work.departs[0]
        for position in range(length):
            if state.nodes[truck, position] < 0:
                tour.departs[tour.starts[truck] + position] = work.departs[position + 1]
