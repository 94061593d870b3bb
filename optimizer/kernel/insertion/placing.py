"""What all ways of inserting share: try a stop at a gap, and put it there.

Throughout, `depot` is where a new trip at that gap loads, or NONE to join the trip that is there.
"""

from typing import NamedTuple

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NONE, Model, State, Work
from optimizer.kernel.supply.inventory import record_delivery
from optimizer.kernel.timing import Timing, infeasible
from optimizer.kernel.timing.gaps import record_timing, trip_end
from optimizer.kernel.timing.schedule import has_room, time_route
from optimizer.kernel.undo_log import touch
from optimizer.problem import Ints


class Choice(NamedTuple):
    """A priced insertion: the value that it adds, where it goes, and the route's timing with it.

    `truck` is NONE until one is found, and `depot` is NONE unless it begins a new trip.
    """

    price: float
    truck: int
    gap: int
    depot: int
    timing: Timing


@inlined
def no_choice(limit: float) -> Choice:
    """Return the choice to start from, which any at a price under `limit` beats."""
    return Choice(limit, NONE, NONE, NONE, infeasible())


@inlined
def source_at(state: State, truck: int, gap: int, depot: int) -> int:
    """Return the depot that the stop's fuel would come from, or NONE for the cargo aboard."""
    return int(state.gaps[truck, gap].depot) if depot == NONE else depot


@inlined
def trip_around(state: State, truck: int, gap: int, depot: int) -> tuple[int, int]:
    """Return the nodes that the stop would share its load with, as `fits_trip` takes them."""
    if depot != NONE:
        return 1, 1
    return state.gaps[truck, gap].first_stop, trip_end(state, truck, gap)


@inlined
def open_gap(state: State, truck: int, gap: int, depot: int, stops: int, nodes: Ints) -> int:
    """Write the truck's route into `nodes`, with room for so many stops at the gap. Returns where that is."""
    loading = 0 if depot == NONE else 1
    for position in range(state.routes[truck].length - 1, -1, -1):  # `nodes` may be the route itself
        nodes[position + (loading + stops) * (position >= gap)] = state.nodes[truck, position]
    nodes[gap] = ~depot
    return gap + loading


@inlined
def time_with(model: Model, state: State, work: Work, stop: int, truck: int, gap: int, depot: int) -> Timing:
    """Time the truck's route with the stop at the gap."""
    position = open_gap(state, truck, gap, depot, 1, work.trial)
    work.trial[position] = stop
    return time_route(model, state, work, truck, work.trial, state.routes[truck].length + position - gap + 1)


@inlined
def place(model: Model, state: State, work: Work, stop: int, truck: int, gap: int, depot: int) -> bool:
    """Put the stop into the route and the accounts, with the amounts that it has now, but time nothing.

    Returns False if the state has no room for it, which cannot be once the route has been timed with it.
    """
    nodes, route, added = state.nodes[truck], state.routes[truck], 1 if depot == NONE else 2
    if not has_room(state, work, route.length + added):
        return False
    record_delivery(model, state, stop, truck, source_at(state, truck, gap, depot))
    nodes[open_gap(state, truck, gap, depot, 1, nodes)] = stop
    route.length += added
    state.totals[0].trips += added - 1
    touch(work, truck)
    return True


@compiled
def commit(model: Model, state: State, work: Work, stop: int, choice: Choice) -> None:
    """Make the insertion, with the amounts that the stop has now."""
    truck, timing = choice.truck, choice.timing
    place(model, state, work, stop, truck, choice.gap, choice.depot)
    if model.rules[0].uneven and timing.trial != work.counts[0].trial:  # its times are no longer at hand
        timing = time_route(model, state, work, truck, state.nodes[truck], state.routes[truck].length)
    record_timing(model, state, work, truck, timing)
