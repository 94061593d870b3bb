"""Decode giant tours (orders of all the stops): split each into trips, then assign those to trucks."""

from optimizer.jit.by_reference import by_reference
from optimizer.jit.compiler import compiled, entry_point, inlined
from optimizer.kernel.assignment import assign_trip, join_trip
from optimizer.kernel.gaps import refresh
from optimizer.kernel.layout import (
    CARRIES,
    INFEASIBLE,
    NONE,
    Ints,
    Model,
    PackedSolution,
    Records,
    State,
    Work,
)
from optimizer.kernel.routes import add_departures, clear, pack
from optimizer.kernel.split import Split, split, trip_price


@entry_point
def decode_giant_tours(
    model: Model, state: State, work: Work, cuts: Split, orders: Ints, settings: Records, totals: Records,
    last: PackedSolution,
) -> None:  # fmt: skip
    """Decode each row of `orders` under the same row of `settings`, and write its score into that row of
    `totals`.

    The final row's solution is written into `last`.
    """
    _decode_all(
        by_reference(model), by_reference(state), by_reference(work), by_reference(cuts), orders, settings,
        totals, by_reference(last),
    )  # fmt: skip


@compiled
def _decode_all(
    model: Model, state: State, work: Work, cuts: Split, orders: Ints, settings: Records, totals: Records,
    last: PackedSolution,
) -> None:  # fmt: skip
    for row in range(len(orders)):
        work.settings[0] = settings[row]
        clear(model, state, work)
        for truck in range(len(cuts.usable)):
            cuts.usable[truck] = refresh(model, state, work, truck)
        _use_cargo(model, state, work, cuts, orders[row])
        split(model, state, work, cuts, orders[row])
        _assign_trips(model, state, work, cuts, orders[row])
        totals[row] = state.totals[0]
    pack(model, state, last)
    add_departures(model, state, work, last)


@inlined
def _use_cargo(model: Model, state: State, work: Work, cuts: Split, order: Ints) -> None:
    """Serve a stop from fuel aboard where that beats a trip of its own. Stops under way choose first."""
    loaded = 0
    for truck in range(len(cuts.usable)):
        loaded += model.trucks[truck].cargo_compartments
    for phase in range(2 if loaded > 0 else 0):
        for stop in order:
            if _is_under_way(model, stop) == (phase == 0):
                cuts.stops[0] = stop
                alone = trip_price(model, state, work, cuts, 0, 1)
                join_trip(model, state, work, cuts.usable, stop, alone, True)


@inlined
def _is_under_way(model: Model, stop: int) -> bool:
    roles = 0
    for role in model.roles[stop]:
        roles |= role
    return roles & CARRIES != 0


@inlined
def _assign_trips(model: Model, state: State, work: Work, cuts: Split, order: Ints) -> None:
    """Trips choose trucks and stock in the order of their first stops. One that fits none is cut shorter.

    A stop that the split left alone joins an earlier trip instead, if that adds less.
    """
    for stop in order:
        first = cuts.begins[stop]
        end = first if first == NONE else cuts.ends[first]
        if end == first + 1:
            alone = trip_price(model, state, work, cuts, first, end)
            if alone < INFEASIBLE:
                join_trip(model, state, work, cuts.usable, stop, alone, False)
        while first < end and state.placed[cuts.stops[first]].truck == NONE:
            last = end
            while last > first and not assign_trip(model, state, work, cuts.usable, cuts.stops[first:last]):
                last -= 1
            if last == first:
                join_trip(model, state, work, cuts.usable, cuts.stops[first], INFEASIBLE, False)
            first = max(last, first + 1)
