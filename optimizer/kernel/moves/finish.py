"""Settle the ties that annealing leaves to chance: earlier shifts before later ones, and fuller loads.

The objective hardly tells a full load now from the same fuel a little later. So top-ups are made into fewer
trips here, each as full as its tanks allow.
"""

import math
from typing import NamedTuple

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.work import FULL, OLD
from optimizer.kernel.moves.recreate import recreate
from optimizer.kernel.moves.refill import refill, refill_trip, set_amounts, worth
from optimizer.kernel.moves.ruin import mark_orders, mark_strings, mark_trip
from optimizer.kernel.removal import remove_marked, remove_small_drops
from optimizer.kernel.routes import rebuild_pair
from optimizer.kernel.supply.compartments import fits_trip
from optimizer.kernel.supply.inventory import available, tops_up
from optimizer.kernel.supply.tanks import update_service
from optimizer.kernel.timing.gaps import refresh, trip_end
from optimizer.kernel.undo_log import end_step, enqueue, keep_if_better, touch
from optimizer.problem import TOLERANCE


class _Loads(NamedTuple):
    volume: float  # of all trips that load at a depot
    empty: float  # the room in the light ones
    need: float  # the price of all dry and low tanks


@compiled
def finish(model: Model, state: State, accepted: State, work: Work) -> None:
    """Move trips to earlier shifts and then fill up the trucks, wherever that costs no more."""
    tried, moved = 0, True
    while moved:
        moved = False
        for early in range(len(model.trucks)):
            for late in range(len(model.trucks)):
                position = 0
                while (
                    position < state.routes[late].length
                    and tried < tuning.MOST_SHIFT_MOVES
                    and _is_earlier(model, state, early, late)
                ):
                    # First the whole route, which alone may save a fixed cost, and then each trip.
                    end = state.routes[late].length if position == 0 else trip_end(state, late, position)
                    tried += 1
                    feasible = _move(model, state, work, early, late, max(0, position - 1), end)
                    if keep_if_better(model, state, accepted, work, feasible, -TOLERANCE / 10):
                        moved = True
                    else:
                        position = 1 if position == 0 else end + 1
    if model.rules[0].tanks:
        _consolidate(model, state, accepted, work)
    if model.rules[0].any_parts:
        for truck in range(len(model.trucks)):
            feasible = refill(model, state, work, truck, FULL, NONE)
            keep_if_better(model, state, accepted, work, feasible, math.inf)


@inlined
def _is_earlier(model: Model, state: State, early: int, late: int) -> bool:
    one, other = model.trucks[early], model.trucks[late]
    is_alike = one.home == other.home and one.capacity == other.capacity
    return bool(is_alike and one.later_shift_cost < other.later_shift_cost and state.nodes[late, 0] < 0)


@inlined
def _move(model: Model, state: State, work: Work, early: int, late: int, first: int, end: int) -> bool:
    """Append the nodes of `late` from `first` up to `end` to the route of `early`."""
    longer, shorter = state.routes[early].length, 0
    for position in range(longer):
        work.proposed[0, position] = state.nodes[early, position]
    for position in range(state.routes[late].length):
        if first <= position < end:
            work.proposed[0, longer], longer = state.nodes[late, position], longer + 1
        else:
            work.proposed[1, shorter], shorter = state.nodes[late, position], shorter + 1
    feasible = rebuild_pair(model, state, work, early, longer, late, shorter, True)
    return feasible and remove_small_drops(model, state, work)


@compiled
def _consolidate(model: Model, state: State, accepted: State, work: Work) -> None:
    """Go through the visits in order of time. From here on, a few critical minutes are excused."""
    work.settings[0].excuses = True
    for stop in range(len(model.stops)):
        enqueue(work, stop)
    for station in range(len(model.stations)):
        update_service(model, state, work, station)
    end_step(model, state, accepted, work)
    stop = _next_visit(model, state, NONE, NONE, -NEVER)
    for _ in range(2 * len(model.stops)):  # a visit that is put off comes up again
        if stop == NONE:
            return
        start = state.placed[stop].start
        if _room(model, state, stop) > TOLERANCE and model.stops[stop].tops_up:
            _fill(model, state, accepted, work, stop)
        for attempt in range(tuning.REWORK_TRIES):
            if state.placed[stop].truck != NONE and _room(model, state, stop) > 1 - tuning.LIGHT_TRIP:
                _rework(model, state, accepted, work, stop, attempt)
        stop = _next_visit(model, state, NONE, stop, start)


@compiled
def _fill(model: Model, state: State, accepted: State, work: Work, stop: int) -> None:
    """Let the stop's trip bring what the station's next visit would have: all of it, or else a part."""
    later = _next_visit(model, state, model.stops[stop].station, stop, state.placed[stop].start)
    if later != NONE and not state.placed[later].aboard:
        allowed = worth(model, work, model.trucks[state.placed[later].truck].capacity)
        if keep_if_better(model, state, accepted, work, _absorb(model, state, work, stop, later), allowed):
            later = _next_visit(model, state, model.stops[stop].station, stop, state.placed[stop].start)
    if later != NONE and not state.placed[later].aboard:
        room = _room(model, state, stop)
        for product in range(model.demand.shape[1]):
            work.wants[OLD, product] = 0.0
        set_amounts(model, state, later, work.wants[OLD])
        touch(work, state.placed[later].truck)
        feasible = refresh(model, state, work, state.placed[later].truck)
        feasible = feasible and _refill(model, state, work, stop)
        added = (room - _room(model, state, stop)) * model.trucks[state.placed[stop].truck].capacity
        feasible = feasible and added > TOLERANCE and _refill(model, state, work, later)
        feasible = feasible and remove_small_drops(model, state, work)
        if keep_if_better(model, state, accepted, work, feasible, worth(model, work, added)):
            return
    keep_if_better(model, state, accepted, work, _refill(model, state, work, stop), math.inf)


@compiled
def _absorb(model: Model, state: State, work: Work, stop: int, later: int) -> bool:
    """Drop the later visit, and add its amounts to the stop's. Returns False if the step must be undone."""
    placed = state.placed[stop]
    truck, source = placed.truck, NONE if placed.aboard else placed.depot
    if state.placed[later].volume > state.gaps[truck, placed.position].room + TOLERANCE:
        return False
    enqueue(work, later)
    if not remove_marked(model, state, work) or placed.truck == NONE:
        return False
    for product in range(model.demand.shape[1]):
        more = state.amounts[later, product]
        if more > TOLERANCE + available(model, state, truck, source, product) or (
            more > 0 and not tops_up(model, stop, product)
        ):
            return False
        work.wants[OLD, product] = state.amounts[stop, product] + more
    touch(work, truck)
    set_amounts(model, state, stop, work.wants[OLD])
    first, end = state.gaps[truck, placed.position].first_stop, trip_end(state, truck, placed.position)
    fits = fits_trip(model, state, work, truck, first, end - 1, state.nodes[truck, end - 1])
    return fits and refresh(model, state, work, truck) and remove_small_drops(model, state, work)


@compiled
def _rework(model: Model, state: State, accepted: State, work: Work, stop: int, attempt: int) -> None:
    """Give the stops of its light trip to other trips, or else give that trip more stops."""
    truck, position = state.placed[stop].truck, state.placed[stop].position
    load = model.trucks[truck].capacity - state.gaps[truck, position].room
    before = _loads(model, state)
    if attempt % 2 == 0:
        mark_trip(state, work, stop)
    if attempt > 0:
        mark_strings(model, state, work, stop, tuning.REWORK_NEIGHBOURS)
        mark_orders(model, state, work, tuning.WHOLE_ORDERS)
    work.settings[0].joins_only, work.settings[0].new_trip_truck = True, NONE
    feasible = remove_marked(model, state, work) and recreate(model, state, work, stop, math.inf)
    work.settings[0].joins_only = False
    after = _loads(model, state)
    gained = before.empty - after.empty
    allowed = worth(model, work, tuning.REWORK_WORTH * gained)
    # Fuel that finds no other trip may be left for a later day, but no tank may go short for that.
    left_out = min(1.0, max(0.0, before.volume - after.volume) / max(load, TOLERANCE))
    if work.settings[0].penalty_weight * (after.need - before.need) > allowed * (1 - left_out) + TOLERANCE:
        allowed = 0.0
    keep_if_better(model, state, accepted, work, feasible and gained > TOLERANCE, allowed)


@compiled
def _loads(model: Model, state: State) -> _Loads:
    volume = empty = need = 0.0
    for truck in range(len(model.trucks)):
        capacity = model.trucks[truck].capacity
        for position in range(state.routes[truck].length):
            if state.nodes[truck, position] < 0:
                room = state.gaps[truck, position + 1].room
                volume += capacity - room
                empty += room if room > (1 - tuning.LIGHT_TRIP) * capacity else 0.0
    for station in range(len(model.stations)):
        need += state.service[station].need
    return _Loads(volume, empty, need)


@inlined
def _refill(model: Model, state: State, work: Work, stop: int) -> bool:
    truck = state.placed[stop].truck
    if truck == NONE:
        return False
    first = state.gaps[truck, state.placed[stop].position].first_stop
    return refill_trip(model, state, work, truck, first, trip_end(state, truck, first), FULL, NONE)


@inlined
def _room(model: Model, state: State, stop: int) -> float:
    """The share of the truck that the stop's trip leaves empty."""
    placed = state.placed[stop]
    return float(state.gaps[placed.truck, placed.position].room / model.trucks[placed.truck].capacity)


@compiled
def _next_visit(model: Model, state: State, station: int, after: int, time: float) -> int:
    """The first placed visit to the station, or with NONE to any, that follows the stop `after` at `time`."""
    found, first = NONE, NEVER
    for stop in range(len(model.stops)):
        start = state.placed[stop].start
        is_wanted = state.placed[stop].truck != NONE and station in (NONE, model.stops[stop].station)
        follows = stop != after and (start > time or (start == time and stop > after))
        if is_wanted and follows and start < first:
            found, first = stop, start
    return found
