"""Move whole routes: from a packed solution into the state, repairing what no longer fits, and back out."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import list_all_idle, may_serve
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Model, PackedSolution, State, Work
from optimizer.kernel.layout.model import WHOLE
from optimizer.kernel.removal import mark_route, remove_marked, remove_small_drops, take_out
from optimizer.kernel.supply.compartments import fits_trip
from optimizer.kernel.supply.inventory import allocate, record_delivery, tanker_cost
from optimizer.kernel.supply.tanks import update_service
from optimizer.kernel.timing.availability import book, release
from optimizer.kernel.timing.gaps import refresh
from optimizer.kernel.timing.schedule import has_room, time_route
from optimizer.kernel.undo_log import copy_array, enqueue, touch
from optimizer.problem import Floats, Ints


@compiled
def build_route(
    model: Model,
    state: State,
    work: Work,
    truck: int,
    proposed: Ints,
    wanted: Floats,
    in_full: bool,
    timed: bool,
) -> bool:
    """Give an empty truck as much of the route `proposed` as is feasible, in order.

    Each stop gets at most its row of `wanted`, but with `in_full` an order in one visit gets all that it can.
    Those that do not fit are left pending. Unless it is `timed`, only loads are tested, and the caller must
    `refresh` the route. Returns False if even the empty route is infeasible.
    """
    spec, nodes, route = model.trucks[truck], state.nodes[truck], state.routes[truck]
    depot, first_stop, opened = NONE, 0, True
    for node in proposed:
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
        if not has_room(state, work, length):
            continue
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
def rebuild_pair(
    model: Model, state: State, work: Work, one: int, first: int, other: int, second: int, timed: bool
) -> bool:
    """Replace two trucks' routes by the rows of `work.proposed`, of the lengths `first` and `second`.

    They may be the same truck, which gets the first. Stops that no longer fit are left pending. Returns False
    if the step must be undone. `timed` is as in `build_route`.
    """
    mark_route(state, work, one)
    mark_route(state, work, other)
    if not remove_marked(model, state, work):
        return False
    if not build_route(model, state, work, one, work.proposed[0, :first], state.amounts, True, timed):
        return False
    return other == one or build_route(
        model, state, work, other, work.proposed[1, :second], state.amounts, True, timed
    )


@compiled
def unpack(model: Model, state: State, work: Work, solution: PackedSolution) -> None:
    """Start the state afresh from the feasible part of a solution.

    Every stop and truck is left marked as changed.
    """
    clear(model, state, work)
    if model.rules[0].bays or model.rules[0].tanks:
        _unpack_together(model, state, work, solution)
    for truck in range(len(model.trucks)):
        if state.routes[truck].length == 0:
            nodes = solution.nodes[solution.starts[truck] : solution.starts[truck + 1]]
            build_route(model, state, work, truck, nodes, solution.amounts, False, True)
    if remove_small_drops(model, state, work):
        return
    for truck in range(len(model.trucks)):
        if not refresh(model, state, work, truck):
            _empty_route(model, state, work, truck)
            refresh(model, state, work, truck)


@inlined
def _unpack_together(model: Model, state: State, work: Work, solution: PackedSolution) -> None:
    """Routes that share bays or tanks are each timed with all the others in place.

    One that fails is emptied.
    """
    for stop in range(len(model.stops)):
        state.placed[stop].start = solution.unloads_at[stop]
    for truck in range(len(model.trucks)):
        first = solution.starts[truck]
        nodes = solution.nodes[first : solution.starts[truck + 1]]
        build_route(model, state, work, truck, nodes, solution.amounts, False, False)
        for index in range(len(nodes)):
            if nodes[index] < 0 and model.depots[~nodes[index]].bays != NONE:
                depot, volume, after = model.depots[~nodes[index]], 0.0, index + 1
                while after < len(nodes) and nodes[after] >= 0:
                    volume, after = volume + state.placed[nodes[after]].volume, after + 1
                minutes = depot.load_minutes + volume * model.trucks[truck].load_minutes_per_volume
                book(state, truck, depot.site, solution.loads_at[first + index], minutes)
    # The times of a plan that the kernel has not priced are guesses, so they first settle.
    are_guesses = model.rules[0].tanks and solution.totals[0].visits == 0
    for lenient in (True, False):
        if lenient and not are_guesses:
            continue
        work.settings[0].lenient = lenient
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
    counts = work.counts[0]
    counts.out_of_reach, counts.out_of_reach_volume = 0, 0.0
    for order in range(len(model.neighbours)):
        site = model.stops[order]
        if site.out_of_reach:
            counts.out_of_reach += 1
            counts.out_of_reach_volume += site.volume * site.priority
        totals.unserved += site.volume * site.priority
        if model.rules[0].tanks:
            for product in range(model.demand.shape[1]):
                if site.station == NONE or not model.tanks[site.station, product].exists:
                    totals.shortage += model.demand[order, product] * site.priority
    totals.penalty = model.rules[0].lost_sale * totals.shortage
    for station in range(len(model.stations)):
        service = state.service[station]
        service.cost = service.penalty = service.shortage = service.critical = 0.0
        update_service(model, state, work, station)
        for product in range(model.demand.shape[1]):
            state.topped_up[station, product] = 0.0
    copy_array(model.initial_spare, state.spare)
    copy_array(model.initial_stock, state.stock)
    copy_array(model.initial_balance, state.balance)
    for truck in range(len(model.trucks)):
        state.routes[truck].length = 0
        state.routes[truck].cost = state.routes[truck].minutes = 0.0
        for index in range(model.trucks[truck].cargo_compartments):
            totals.penalty += model.rules[0].returned * model.cargo[truck, index].volume
    list_all_idle(model, work)
    for index in range(len(work.labelled)):
        work.labelled[index].length = 0  # the weights may have changed
    for depot in range(len(model.depots)):
        state.booked[depot] = 0
        for end in model.initial_bookings[depot]:
            if end > -NEVER:
                longest = model.depots[depot].longest_loading
                book(state, NONE, depot, end - longest, longest)
        for product in range(model.demand.shape[1]):
            for lender in range(len(model.depots)):
                owed = model.initial_balance[depot, lender, product]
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
    copy_array(state.amounts, solution.amounts)
    solution.totals[0] = state.totals[0]


@compiled
def add_departures(model: Model, state: State, work: Work, solution: PackedSolution) -> None:
    """Write the chosen departures into the solution that was packed from this state."""
    if model.rules[0].uneven:
        return
    for truck in range(len(model.trucks)):
        length = state.routes[truck].length
        time_route(model, state, work, truck, state.nodes[truck], length)
        solution.set_off[truck] = work.departs[0]
        for position in range(length):
            if state.nodes[truck, position] < 0:
                solution.departs[solution.starts[truck] + position] = work.departs[position + 1]
