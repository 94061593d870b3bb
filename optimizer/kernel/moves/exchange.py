"""Moves of whole trips, which stop-by-stop insertion cannot make: to another truck, or another depot."""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import is_held, some_idle_truck, some_truck
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.rng import random_index, thresholds, uniform
from optimizer.kernel.routes import rebuild_pair
from optimizer.problem import Ints

ALL_TRIPS, LATER_TRIPS, EARLIER_TRIPS, NEAR_TRIPS = thresholds(tuning.EXCHANGED_TRIPS)


@compiled
def exchange_trips(model: Model, state: State, work: Work, seed: int) -> bool:
    """Swap the trips of a random period between the truck of the stop `seed` and another, or move its trip to
    another depot.

    Stops that no longer fit are left pending. Returns False if the step must be undone.
    """
    placed = state.placed[seed]
    if placed.truck == NONE or placed.aboard:
        return True
    one, other, new_depot = placed.truck, _partner(model, state, work, seed), placed.depot
    spec, loading = model.trucks[one], state.gaps[one, placed.position].first_stop - 1
    if not spec.single_trip:
        other = one if uniform(work.rng) < tuning.SAME_TRUCK else other
        if other == one or uniform(work.rng) < tuning.NEW_DEPOT:
            new_depot = random_index(work.rng, len(model.depots))
    if other == NONE or spec.alliance != model.trucks[other].alliance:
        return True
    is_alike = other == one or (spec.single_trip and spec.vehicle_class == model.trucks[other].vehicle_class)
    if is_alike and new_depot == placed.depot:
        return True
    opens = _trip_time(state, one, loading)
    closes, span = opens, uniform(work.rng)
    if span < ALL_TRIPS or spec.single_trip:
        opens, closes = -NEVER, NEVER
    elif span < LATER_TRIPS:
        closes = NEVER
    elif span < EARLIER_TRIPS:
        opens = -NEVER
    elif span < NEAR_TRIPS:
        margin = uniform(work.rng) * state.routes[one].minutes
        opens, closes = opens - margin, closes + margin
    state.nodes[one, loading] = ~new_depot
    first = _splice(state, one, other, opens, closes, work.proposed[0])
    second = _splice(state, other, one, opens, closes, work.proposed[1])
    return rebuild_pair(model, state, work, one, first, other, second, True)


@inlined
def _partner(model: Model, state: State, work: Work, seed: int) -> int:
    """The truck of a neighbour, or an idle one, or any. It may be NONE."""
    if uniform(work.rng) < tuning.NEAR_PARTNER:
        rank = random_index(work.rng, min(tuning.PARTNER_NEIGHBOURS, len(model.neighbours)))
        near = model.neighbours[model.stops[seed].order, rank]
        truck = state.placed[near].truck
        if truck not in (NONE, state.placed[seed].truck) and not is_held(state, work, near):
            return int(truck)
    idle = some_idle_truck(model, work) if uniform(work.rng) < tuning.IDLE_PARTNER else NONE
    return some_truck(model, work) if idle == NONE else idle


@inlined
def _trip_time(state: State, truck: int, loading: int) -> float:
    return float(state.gaps[truck, loading + 2].leave)


@compiled
def _splice(state: State, one: int, other: int, opens: float, closes: float, proposed: Ints) -> int:
    """Write into `proposed` the trips of `one` outside the period and those of `other` in it.

    Returns the length.
    """
    length = 0
    for part in range(3):
        truck = other if part == 1 else one
        trip_part = 0
        for position in range(state.routes[truck].length):
            if state.nodes[truck, position] < 0:
                time = _trip_time(state, truck, position)
                trip_part = max(trip_part, 0 if time < opens else 1 if time <= closes else 2)
            if trip_part == part:
                proposed[length] = state.nodes[truck, position]
                length += 1
    return length
