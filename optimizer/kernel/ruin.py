"""Choose stops to take out, and take them out.

The main operator removes strings of stops from neighbouring trips (Christiaens and Vanden Berghe, 2020).
"""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import is_held
from optimizer.kernel.gaps import refresh
from optimizer.kernel.inventory import available, cancel_delivery, other_visits
from optimizer.kernel.layout import FEWEST, NONE, TOO_SMALL, WHOLE, Model, State, Work
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.tanks import update_service
from optimizer.kernel.undo_log import enqueue, touch
from optimizer.problem import TOLERANCE

LONGEST_STRING = 6.0
DEBT_STOPS = 10  # the most that `mark_debt` marks
SPLIT_STRINGS = 0.5
# A short trip is nearly full, and seldom gets better when it is built anew. It often loses one stop only.
SHORT_TRIP, SINGLE_STOPS = 4, 0.5
NEAR_TRIP_STOPS = 100  # the neighbours whose trips `mark_trips` looks at


@compiled
def mark_strings(model: Model, state: State, work: Work, seed: int, size: float) -> None:
    """Mark for removal about `size` stops, in strings from the trips nearest to the stop `seed`."""
    totals = state.totals[0]
    longest = min(LONGEST_STRING, max(1.0, totals.visits / max(1, totals.trips)))
    strings = int(1 + uniform(work.rng) * (4 * size / (1 + longest) - 1))
    for rank in range(model.neighbours.shape[1]):
        placed = state.placed[some_visit(model, state, work, model.neighbours[model.stops[seed].order, rank])]
        if placed.truck == NONE or work.marks[placed.truck].is_held:
            continue
        nodes = state.nodes[placed.truck]
        first = last = state.gaps[placed.truck, placed.position].first_stop
        ruined = False
        while last < state.routes[placed.truck].length and nodes[last] >= 0:
            ruined = ruined or work.is_pending[nodes[last]]
            last += 1
        if ruined:
            continue
        removed = min(last - first, int(1 + uniform(work.rng) * min(last - first, longest + 1)))
        if last - first <= SHORT_TRIP and not model.rules[0].tanks and uniform(work.rng) < SINGLE_STOPS:
            removed = 1
        kept = 0
        if 1 < removed < last - first and uniform(work.rng) < SPLIT_STRINGS:
            kept = 1 + random_index(work.rng, last - first - removed)
        lowest = max(first, placed.position - removed - kept + 1)
        start = lowest + random_index(work.rng, min(placed.position, last - removed - kept) - lowest + 1)
        keep_from = start + 1 + random_index(work.rng, removed - 1)
        for position in range(start, start + removed + kept):
            if not keep_from <= position < keep_from + kept:
                enqueue(work, nodes[position])
        strings -= 1
        if strings == 0:
            return


@inlined
def some_visit(model: Model, state: State, work: Work, order: int) -> int:
    """Return one of the order's placed visits at random, or else its first."""
    chosen, visit, placed = order, order, 0
    while visit != NONE and model.rules[0].divisible:
        if state.placed[visit].truck != NONE:
            placed += 1
            chosen = visit if placed == 1 or random_index(work.rng, placed) == 0 else chosen
        visit = model.stops[visit].next_visit
    return int(chosen)


@compiled
def mark_orders(model: Model, state: State, work: Work, share: float) -> None:
    """For that share of the marked stops, mark the other visits of their order too."""
    for index in range(work.counts[0].pending):
        visit = model.stops[work.pending[index]].order if uniform(work.rng) < share else NONE
        while visit != NONE:
            if state.placed[visit].truck != NONE:
                enqueue(work, visit)
            visit = model.stops[visit].next_visit


@compiled
def take_out(model: Model, state: State, work: Work, stop: int) -> None:
    """Leave the placed stop unplaced, in the accounts and at its tanks. The caller changes the route."""
    cancel_delivery(model, state, stop)
    if model.stops[stop].station != NONE:
        update_service(model, state, work, model.stops[stop].station)


@inlined
def mark_route(state: State, work: Work, truck: int) -> None:
    """Mark all the stops of the truck for removal."""
    for position in range(state.routes[truck].length):
        if state.nodes[truck, position] >= 0:
            enqueue(work, state.nodes[truck, position])


@compiled
def mark_trips(model: Model, state: State, work: Work, seed: int, volume: float) -> None:
    """Mark for removal whole trips near the stop `seed`, at least one, and more up to this volume."""
    for rank in range(min(NEAR_TRIP_STOPS, model.neighbours.shape[1])):
        stop = model.neighbours[model.stops[seed].order, rank]
        truck = state.placed[stop].truck
        if truck == NONE or work.is_pending[stop] or is_held(state, work, stop):
            continue
        gap = state.gaps[truck, state.placed[stop].position]
        load, position = model.trucks[truck].capacity - gap.room, gap.first_stop
        if load <= volume or work.counts[0].pending == 0:
            volume -= load
            while not state.gaps[truck, position].ends_trip:
                enqueue(work, state.nodes[truck, position])
                position += 1


@compiled
def mark_debt(model: Model, state: State, work: Work, seed: int) -> None:
    """Mark the stops that add to the same debt between depots as `seed`, so a tanker run can be saved."""
    debtor, lender = model.stops[seed].owner, model.depots[state.placed[seed].depot].site
    if state.placed[seed].truck == NONE or debtor == lender:
        return
    product = random_index(work.rng, model.demand.shape[1])
    for rank in range(model.neighbours.shape[1]):
        stop = model.neighbours[model.stops[seed].order, rank]
        placed = state.placed[stop]
        same_debt = (
            placed.truck != NONE
            and model.depots[placed.depot].site == lender
            and model.stops[stop].owner == debtor
        )
        if same_debt and state.amounts[stop, product] > 0 and work.counts[0].pending < DEBT_STOPS:
            enqueue(work, stop)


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
            if compact_route(state, work.touched[index]) and not refresh(
                model, state, work, work.touched[index]
            ):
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
