"""Moves of whole trips, which stop-by-stop insertion cannot make: to another truck, or another depot."""

from optimizer.kernel.chance import below, uniform
from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import NEVER, NONE, Ints, Model, State, Work
from optimizer.kernel.routes import lay_route
from optimizer.kernel.ruin import mark_route, remove_marked


@compiled
def exchange_trips(model: Model, state: State, work: Work, seed: int) -> bool:
    """Swap the trips of one period between the truck of `seed` and another. False if there are none."""
    placed = state.placed[seed]
    if placed.truck == NONE or placed.aboard:
        return False
    one, other = placed.truck, below(work.random, len(model.trucks))
    if model.trucks[one].alliance != model.trucks[other].alliance:
        return False
    loading = state.gaps[one, placed.position].first_stop - 1
    new_depot = below(work.random, len(model.depots))
    if uniform(work.random) < 0.25:
        other = one
    elif uniform(work.random) < 0.7:
        new_depot = placed.depot
    if other == one and new_depot == placed.depot:
        return False
    opens = _trip_time(state, one, loading)
    closes, span = opens, uniform(work.random)
    if span < 0.25:
        opens, closes = -NEVER, NEVER
    elif span < 0.45:
        closes = NEVER
    elif span < 0.6:
        opens = -NEVER
    elif span < 0.85:
        reach = uniform(work.random) * state.routes[one].minutes
        opens, closes = opens - reach, closes + reach
    state.nodes[one, loading] = ~new_depot
    first = _splice(state, one, other, opens, closes, work.wished[0])
    second = _splice(state, other, one, opens, closes, work.wished[1])
    mark_route(state, work, one)
    mark_route(state, work, other)
    if not remove_marked(model, state, work):
        return False
    lay_route(model, state, work, one, work.wished[0], 0, first, model.demand)
    if other != one:
        lay_route(model, state, work, other, work.wished[1], 0, second, model.demand)
    return True


@inlined
def _trip_time(state: State, truck: int, loading: int) -> float:
    return float(state.gaps[truck, loading + 2].leave)


@compiled
def _splice(state: State, keeper: int, giver: int, opens: float, closes: float, wished: Ints) -> int:
    """Write the keeper's trips before the period, the giver's in it, and the keeper's after it."""
    length = 0
    for part in range(3):
        truck = giver if part == 1 else keeper
        trip_part = 0
        for position in range(state.routes[truck].length):
            if state.nodes[truck, position] < 0:
                time = _trip_time(state, truck, position)
                trip_part = max(trip_part, 0 if time < opens else 1 if time <= closes else 2)
            if trip_part == part:
                wished[length] = state.nodes[truck, position]
                length += 1
    return length
