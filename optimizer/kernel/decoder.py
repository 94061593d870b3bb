"""Turn orders of the stops into plans, for the methods that search on orders: split, then assign."""

from optimizer.kernel.assignment import assign_trip, join_trip
from optimizer.kernel.gaps import refresh
from optimizer.kernel.jit import compiled, entry_point, inlined
from optimizer.kernel.layout import INFEASIBLE, NONE, Ints, Model, Records, State, Tour, Work
from optimizer.kernel.reference import by_reference
from optimizer.kernel.routes import add_departures, clear, pack
from optimizer.kernel.split import Split, split, trip_price


@entry_point
def decode(
    model: Model, state: State, work: Work, cuts: Split, orders: Ints, aims: Records, totals: Records,
    last: Tour,
) -> None:  # fmt: skip
    """Decodes each row of `orders` under its aim into `totals`, and keeps the final row's plan in `last`."""
    _decode_all(
        by_reference(model), by_reference(state), by_reference(work), by_reference(cuts), orders, aims,
        totals, by_reference(last),
    )  # fmt: skip


@compiled
def _decode_all(
    model: Model, state: State, work: Work, cuts: Split, orders: Ints, aims: Records, totals: Records,
    last: Tour,
) -> None:  # fmt: skip
    for row in range(len(orders)):
        work.aim[0] = aims[row]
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
    for turn in range(2 if loaded > 0 else 0):
        for stop in order:
            if (model.stops[stop].carrier != NONE) == (turn == 0):
                cuts.stops[0] = stop
                alone = trip_price(model, state, work, cuts, 0, 1)
                join_trip(model, state, work, cuts.usable, stop, alone, True)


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
