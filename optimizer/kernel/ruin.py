"""Choose stops to take out, and take them out.

The main operator removes strings of stops from neighbouring trips (Christiaens and Vanden Berghe, 2020).
"""

from optimizer.kernel.gaps import refresh
from optimizer.kernel.inventory import available, cancel_delivery
from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.undo_log import enqueue, touch
from optimizer.problem import TOLERANCE

LONGEST_STRING = 10.0
SPLIT_STRINGS = 0.5


@compiled
def mark_strings(model: Model, state: State, work: Work, seed: int, size: float) -> None:
    """Mark for removal about `size` stops, in strings from the trips nearest to the stop `seed`."""
    totals = state.totals[0]
    longest = min(LONGEST_STRING, max(1.0, (len(model.stops) - totals.unplaced) / max(1, totals.trips)))
    strings = int(1 + uniform(work.rng) * (4 * size / (1 + longest) - 1))
    for rank in range(model.neighbours.shape[1]):
        placed = state.placed[model.neighbours[seed, rank]]
        if placed.truck == NONE:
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
def mark_route(state: State, work: Work, truck: int) -> None:
    """Mark all the stops of the truck for removal."""
    for position in range(state.routes[truck].length):
        if state.nodes[truck, position] >= 0:
            enqueue(work, state.nodes[truck, position])


@compiled
def mark_debt(model: Model, state: State, work: Work, seed: int) -> None:
    """Mark the stops that add to the same debt between depots as `seed`, so a tanker run can be saved."""
    debtor, lender = model.stops[seed].owner, state.placed[seed].depot
    if state.placed[seed].truck == NONE or debtor == lender:
        return
    product = random_index(work.rng, model.demand.shape[1])
    for rank in range(model.neighbours.shape[1]):
        stop = model.neighbours[seed, rank]
        placed = state.placed[stop]
        same_debt = placed.truck != NONE and placed.depot == lender and model.stops[stop].owner == debtor
        if same_debt and state.amounts[stop, product] > 0 and work.counts[0].pending < LONGEST_STRING:
            enqueue(work, stop)


@compiled
def remove_marked(model: Model, state: State, work: Work) -> bool:
    """Take the marked stops out of their routes, and price those again.

    Returns False if a route is infeasible without them, which takes travel times that break the triangle
    inequality.
    """
    counts, done = work.counts[0], 0
    while done < counts.pending:
        for index in range(done, counts.pending):
            stop = work.pending[index]
            if state.placed[stop].truck != NONE:
                touch(work, state.placed[stop].truck)
                cancel_delivery(model, state, stop)
        done = counts.pending
        for index in range(counts.touched):
            if _compact_route(state, work.touched[index]) and not refresh(
                model, state, work, work.touched[index]
            ):
                return False
        mark_short_deliveries(model, state, work)
    return True


@inlined
def mark_short_deliveries(model: Model, state: State, work: Work) -> None:
    """Mark for removal the stops that are served in part and could have more.

    An order may be short only of what has run out.
    """
    if not model.rules[0].limited_stock:
        return
    for stop in range(len(model.stops)):
        placed = state.placed[stop]
        if placed.truck != NONE and placed.volume < model.stops[stop].volume - TOLERANCE:
            depot = NONE if placed.aboard else placed.depot
            for product in range(model.demand.shape[1]):
                short = state.amounts[stop, product] < model.demand[stop, product] - TOLERANCE
                if short and available(model, state, placed.truck, depot, product) > TOLERANCE:
                    enqueue(work, stop)


@inlined
def _compact_route(state: State, truck: int) -> bool:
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
