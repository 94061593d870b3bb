"""Moves of whole trips, which stop-by-stop insertion cannot make: to another truck, or another depot."""

from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import NEVER, NONE, Ints, Model, State, Work
from optimizer.kernel.rng import random_index, uniform
from optimizer.kernel.routes import build_route
from optimizer.kernel.ruin import mark_route, remove_marked


@compiled
def exchange_trips(model: Model, state: State, work: Work, seed: int) -> bool:
    """Swap the trips of a random period between the truck of the stop `seed` and another, or move its trip to
    another depot.

    Stops that no longer fit are left pending. Returns False if the step must be undone.
    """
    placed = state.placed[seed]
    if placed.truck == NONE or placed.aboard:
        return False
    one, other = placed.truck, random_index(work.rng, len(model.trucks))
    if model.trucks[one].alliance != model.trucks[other].alliance:
        return False
    loading = state.gaps[one, placed.position].first_stop - 1
    new_depot = random_index(work.rng, len(model.depots))
    if uniform(work.rng) < 0.25:
        other = one
    elif uniform(work.rng) < 0.7:
        new_depot = placed.depot
    if other == one and new_depot == placed.depot:
        return False
    opens = _trip_time(state, one, loading)
    closes, span = opens, uniform(work.rng)
    if span < 0.25:
        opens, closes = -NEVER, NEVER
    elif span < 0.45:
        closes = NEVER
    elif span < 0.6:
        opens = -NEVER
    elif span < 0.85:
        margin = uniform(work.rng) * state.routes[one].minutes
        opens, closes = opens - margin, closes + margin
    state.nodes[one, loading] = ~new_depot
    first = _splice(state, one, other, opens, closes, work.proposed[0])
    second = _splice(state, other, one, opens, closes, work.proposed[1])
    mark_route(state, work, one)
    mark_route(state, work, other)
    if not remove_marked(model, state, work):
        return False
    if not build_route(model, state, work, one, work.proposed[0], 0, first, state.amounts, True, True):
        return False
    return other == one or build_route(
        model, state, work, other, work.proposed[1], 0, second, state.amounts, True, True
    )


@inlined
def _trip_time(state: State, truck: int, loading: int) -> float:
    return float(state.gaps[truck, loading + 2].leave)


@compiled
def _splice(state: State, own: int, other: int, opens: float, closes: float, proposed: Ints) -> int:
    """Write into `proposed` the trips of `own` before the period, those of `other` in it, and those of `own`
    after it.

    Returns the length.
    """
    length = 0
    for part in range(3):
        truck = other if part == 1 else own
        trip_part = 0
        for position in range(state.routes[truck].length):
            if state.nodes[truck, position] < 0:
                time = _trip_time(state, truck, position)
                trip_part = max(trip_part, 0 if time < opens else 1 if time <= closes else 2)
            if trip_part == part:
                proposed[length] = state.nodes[truck, position]
                length += 1
    return length
