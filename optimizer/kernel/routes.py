"""Move whole routes: from a packed solution into the state, repairing what no longer fits, and back out."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.bays import book, release
from optimizer.kernel.compartments import fits_trip
from optimizer.kernel.fleet import list_all_idle
from optimizer.kernel.gaps import refresh
from optimizer.kernel.insertion import may_serve
from optimizer.kernel.inventory import allocate, record_delivery, tanker_cost
from optimizer.kernel.layout import (
    INFEASIBLE,
    NEVER,
    NONE,
    WHOLE,
    Floats,
    Ints,
    Model,
    PackedSolution,
    State,
    Work,
)
from optimizer.kernel.ruin import take_out
from optimizer.kernel.schedule import time_route
from optimizer.kernel.small_drops import remove_small_drops
from optimizer.kernel.tanks import update_service
from optimizer.kernel.undo_log import enqueue, touch


@compiled
def build_route(
    model: Model, state: State, work: Work, truck: int, proposed: Ints, first: int, last: int, wanted: Floats,
    in_full: bool, timed: bool,
) -> bool:  # fmt: skip
    """Give an empty truck as much of the route `proposed[first:last]` as is feasible, in order.

    Each stop gets at most its row of `wanted`, but with `in_full` an order in one visit gets all that it can.
    Those that do not fit are left pending. Unless it is `timed`, only loads are tested, and the caller must
    `refresh` the route. Returns False if even the empty route is infeasible.
    """
    spec, nodes, route = model.trucks[truck], state.nodes[truck], state.routes[truck]
    depot, first_stop, opened = NONE, 0, True
    for index in range(first, last):
        node = proposed[index]
        if node < 0:
            depot = ~node if model.may_load[truck, ~node] else spec.home
            opened = spec.single_trip and route.length > 0
            continue
        if state.placed[node].truck != NONE or not may_serve(model, truck, node):
            continue
        enqueue(work, node)
        site = model.stops[node]
        amounts = model.demand if in_full and site.parts == WHOLE else wanted
        if allocate(model, state, node, truck, depot, amounts) <= 0 and (
            site.volume > 0 or site.parts != WHOLE
        ):
            continue
        length = route.length + (1 if opened else 2)
        nodes[route.length] = ~depot
        nodes[length - 1] = node
        begins = first_stop if opened else length - 1
        if depot == NONE and spec.cargo_compartments == 0:
            continue
        if not fits_trip(model, state, work, truck, begins, length - 1, node):
            continue
        if not timed or time_route(model, state, work, truck, nodes, length).cost < INFEASIBLE:
            record_delivery(model, state, node, truck, depot)
            state.totals[0].trips += 0 if opened else 1
            route.length = length
            first_stop, opened = begins, True
    touch(work, truck)
    return not timed or refresh(model, state, work, truck)


@compiled
def unpack(model: Model, state: State, work: Work, solution: PackedSolution) -> None:
    """Start the state afresh from the feasible part of a solution.

    Every stop and truck is left marked as changed.
    """
    clear(model, state, work)
    rules, starts = model.rules[0], solution.starts
    if rules.bays or rules.tanks:
        _unpack_together(model, state, work, solution)
    for truck in range(len(model.trucks)):
        if state.routes[truck].length == 0:
            build_route(
                model,
                state,
                work,
                truck,
                solution.nodes,
                starts[truck],
                starts[truck + 1],
                solution.amounts,
                False,
                True,
            )
    for truck in range(0 if remove_small_drops(model, state, work) else len(model.trucks)):
        if not refresh(model, state, work, truck):
            _empty_route(model, state, work, truck)
            refresh(model, state, work, truck)


@inlined
def _unpack_together(model: Model, state: State, work: Work, solution: PackedSolution) -> None:
    """Routes that share bays or tanks are each timed with all the others in place.

    One that fails is emptied.
    """
    starts = solution.starts
    for stop in range(len(model.stops)):
        state.placed[stop].start = solution.unloads_at[stop]
    for truck in range(len(model.trucks)):
        build_route(
            model,
            state,
            work,
            truck,
            solution.nodes,
            starts[truck],
            starts[truck + 1],
            solution.amounts,
            False,
            False,
        )
        for index in range(starts[truck], starts[truck + 1]):
            if solution.nodes[index] < 0 and model.depots[~solution.nodes[index]].bays != NONE:
                depot, volume, after = model.depots[~solution.nodes[index]], 0.0, index + 1
                while after < starts[truck + 1] and solution.nodes[after] >= 0:
                    volume, after = volume + state.placed[solution.nodes[after]].volume, after + 1
                minutes = depot.load_minutes + volume * model.trucks[truck].load_minutes_per_volume
                book(state, truck, depot.site, solution.loads_at[index], minutes)
    # The times of a plan that the kernel has not priced are guesses, so they first settle.
    for attempt in range(0 if model.rules[0].tanks and solution.totals[0].visits == 0 else 1, 2):
        work.settings[0].lenient = attempt == 0
        for truck in range(len(model.trucks)):
            if not refresh(model, state, work, truck):
                _empty_route(model, state, work, truck)


@compiled
def _empty_route(model: Model, state: State, work: Work, truck: int) -> None:
    for position in range(state.routes[truck].length):
        node = state.nodes[truck, position]
        state.totals[0].trips -= 1 if node < 0 else 0
        if node >= 0:
            take_out(model, state, work, node)
    state.routes[truck].length = 0
    release(state, truck)


@compiled
def clear(model: Model, state: State, work: Work) -> None:
    """Empty every route, restore the initial stock and debts, and make every stop pending."""
    totals = state.totals[0]
    totals.unserved = totals.cost = totals.minutes = totals.shortage = totals.critical = 0.0
    totals.unplaced = len(model.neighbours)
    totals.trips = totals.visits = totals.extra_visits = 0
    for stop in range(len(model.stops)):
        state.placed[stop].truck, state.placed[stop].start = NONE, NEVER
        enqueue(work, stop)
    for order in range(len(model.neighbours)):
        site = model.stops[order]
        totals.unserved += site.volume * site.priority
        for product in range(model.demand.shape[1] if model.rules[0].tanks else 0):
            if site.station == NONE or not model.tanks[site.station, product].exists:
                totals.shortage += model.demand[order, product] * site.priority
    totals.penalty = model.rules[0].lost_sale * totals.shortage
    for station in range(len(model.stations)):
        service = state.service[station]
        service.cost = service.penalty = service.shortage = service.critical = 0.0
        update_service(model, state, work, station)
        for product in range(model.demand.shape[1]):
            state.topped_up[station, product] = 0.0
    for pool in range(len(model.initial_spare)):
        for product in range(model.demand.shape[1]):
            for term in range(2):
                state.spare[pool, product, term] = model.initial_spare[pool, product, term]
    for truck in range(len(model.trucks)):
        state.routes[truck].length = 0
        state.routes[truck].cost = state.routes[truck].minutes = 0.0
        for index in range(model.trucks[truck].cargo_compartments):
            totals.penalty += model.rules[0].returned * model.cargo[truck, index].volume
    list_all_idle(model, work)
    for depot in range(len(model.depots)):
        state.booked[depot] = 0
        for end in model.initial_bookings[depot]:
            if end > -NEVER:
                longest = model.depots[depot].longest_loading
                book(state, NONE, depot, end - longest, longest)
        for product in range(model.demand.shape[1]):
            state.stock[depot, product] = model.initial_stock[depot, product]
            for lender in range(len(model.depots)):
                owed = model.initial_balance[depot, lender, product]
                state.balance[depot, lender, product] = owed
                totals.cost += tanker_cost(model, depot, lender, owed) if owed > 0 else 0.0


@compiled
def pack(model: Model, state: State, solution: PackedSolution) -> None:
    """Write the state's routes, amounts and totals into `solution`.

    Unless the problem is uneven, `add_departures` adds the times.
    """
    count = 0
    for truck in range(len(model.trucks)):
        for position in range(state.routes[truck].length):
            solution.nodes[count] = state.nodes[truck, position]
            if model.rules[0].uneven:
                after = state.gaps[truck, position + 1]
                solution.departs[count], solution.loads_at[count] = after.depart, after.load_at
            count += 1
        solution.starts[truck + 1] = count
        solution.set_off[truck] = state.gaps[truck, 0].depart
    for stop in range(len(model.stops)):
        solution.trucks[stop], solution.unloads_at[stop] = state.placed[stop].truck, state.placed[stop].start
        for product in range(model.demand.shape[1]):
            solution.amounts[stop, product] = state.amounts[stop, product]
    solution.totals[0] = state.totals[0]


@compiled
def add_departures(model: Model, state: State, work: Work, solution: PackedSolution) -> None:
    """Write the chosen departures into the solution that was packed from this state."""
    for truck in range(0 if model.rules[0].uneven else len(model.trucks)):
        length = state.routes[truck].length
        time_route(model, state, work, truck, state.nodes[truck], length)
        solution.set_off[truck] = work.departs[0]
        for position in range(length):
            if state.nodes[truck, position] < 0:
                solution.departs[solution.starts[truck] + position] = work.departs[position + 1]
