"""Take stops out of their routes: those that a step marks, and those that it leaves short or too small."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import is_held
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.layout.model import ANY, FEWEST, TOO_SMALL, WHOLE
from optimizer.kernel.supply.inventory import available, cancel_delivery, is_too_small, other_visits
from optimizer.kernel.supply.tanks import update_service
from optimizer.kernel.timing.gaps import refresh
from optimizer.kernel.undo_log import enqueue, touch
from optimizer.problem import TOLERANCE


@inlined
def mark_route(state: State, work: Work, truck: int) -> None:
    """Mark all the stops of the truck for removal."""
    for position in range(state.routes[truck].length):
        if state.nodes[truck, position] >= 0:
            enqueue(work, state.nodes[truck, position])


@compiled
def remove_marked(model: Model, state: State, work: Work) -> bool:
    """Take the marked stops out of the routes that are not held, and price those again.

    Returns False if a route is infeasible without them, which takes travel times that break the triangle
    inequality.
    """
    counts, done = work.counts[0], 0
    while done < counts.pending:
        for index in range(done, counts.pending):
            stop = work.pending[index]
            if state.placed[stop].truck != NONE and not is_held(state, work, stop):
                touch(work, state.placed[stop].truck)
                take_out(model, state, work, stop)
        done = counts.pending
        for index in range(counts.touched):
            truck = work.touched[index]
            if compact_route(state, truck) and not refresh(model, state, work, truck):
                return False
        mark_short_deliveries(model, state, work)
    return True


@compiled
def mark_short_deliveries(model: Model, state: State, work: Work) -> None:
    """Mark for removal the stops that are served in part and could have more.

    An order may be short only of what has run out.
    """
    if not model.rules[0].limited_stock:
        return
    for stop in range(len(model.stops)):
        placed = state.placed[stop]
        if (
            placed.truck != NONE
            and placed.volume < model.stops[stop].volume - TOLERANCE
            and _is_one_visit(model, state, stop)
        ):
            depot = NONE if placed.aboard else placed.depot
            for product in range(model.demand.shape[1]):
                short = state.amounts[stop, product] < model.demand[stop, product] - TOLERANCE
                if short and available(model, state, placed.truck, depot, product) > TOLERANCE:
                    enqueue(work, stop)


@inlined
def _is_one_visit(model: Model, state: State, stop: int) -> bool:
    """Whether it is no piece of an order, and so is short only for want of stock."""
    site = model.stops[stop]
    if site.parts != FEWEST:
        return bool(site.parts == WHOLE)
    return (
        not model.roles[site.order, state.placed[stop].truck] & TOO_SMALL
        and other_visits(model, state, stop) == 0
    )


@compiled
def remove_small_drops(model: Model, state: State, work: Work) -> bool:
    """Take out the visits that a step has left too small. Returns False if the step must be undone."""
    if model.rules[0].min_drop <= 0 and not model.rules[0].top_ups:
        return True
    feasible = True
    for stop in range(len(model.stops)):
        truck = state.placed[stop].truck
        if truck != NONE and model.stops[stop].parts == ANY and is_too_small(model, state, stop):
            enqueue(work, stop)
            touch(work, truck)
            take_out(model, state, work, stop)
            compact_route(state, truck)
            feasible = refresh(model, state, work, truck) and feasible
    return feasible


@compiled
def take_out(model: Model, state: State, work: Work, stop: int) -> None:
    """Leave the placed stop unplaced, in the accounts and at its tanks. The caller changes the route."""
    cancel_delivery(model, state, stop)
    if model.stops[stop].station != NONE:
        update_service(model, state, work, model.stops[stop].station)


@inlined
def compact_route(state: State, truck: int) -> bool:
    """Drop the unplaced stops, and loadings left with no stop. Returns whether the route changed."""
    nodes, route, length = state.nodes[truck], state.routes[truck], 0
    for position in range(route.length + 1):
        node = nodes[position] if position < route.length else NONE
        if node < 0 and length > 0 and nodes[length - 1] < 0:
            length -= 1
            state.totals[0].trips -= 1
        if position < route.length and (node < 0 or state.placed[node].truck == truck):
            nodes[length] = node
            length += 1
    changed = length < route.length
    route.length = length
    return bool(changed)
