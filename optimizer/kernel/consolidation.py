"""Make a plan's top-ups into full loads: fewer trips, and each as full as its tanks allow.

The objective hardly tells a full load now from the same fuel a little later, so annealing leaves it open.
"""

import math
from typing import NamedTuple

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.compartments import fits_trip
from optimizer.kernel.gaps import refresh
from optimizer.kernel.inventory import available, tops_up
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.recreate import recreate
from optimizer.kernel.refill import refill_trip, set_amounts, worth
from optimizer.kernel.ruin import mark_orders, mark_strings, remove_marked
from optimizer.kernel.small_drops import remove_small_drops
from optimizer.kernel.tanks import update_service
from optimizer.kernel.undo_log import end_step, enqueue, keep_if_better, touch
from optimizer.kernel.volumes import FULL, OLD
from optimizer.problem import TOLERANCE

LIGHT = 0.5 + 1e-9  # the share of a full load below which a trip is light; two halves make one
TRIES = 3  # at each stop of a light trip
NEAR = 3.0  # stops of neighbouring trips that are put back with it


class _Loads(NamedTuple):
    volume: float  # of all trips that load at a depot
    empty: float  # the room in the light ones
    need: float  # the price of all dry and low tanks


@compiled
def consolidate(model: Model, state: State, accepted: State, work: Work) -> None:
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
        for attempt in range(TRIES):
            if state.placed[stop].truck != NONE and _room(model, state, stop) > 1 - LIGHT:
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
        feasible = refresh(model, state, work, state.placed[later].truck) and _refill(
            model, state, work, stop
        )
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
    first, end = state.gaps[truck, placed.position].first_stop, _end_of_trip(state, stop)
    fits = fits_trip(model, state, work, truck, first, end - 1, state.nodes[truck, end - 1])
    return fits and refresh(model, state, work, truck) and remove_small_drops(model, state, work)


@inlined
def _end_of_trip(state: State, stop: int) -> int:
    truck, end = state.placed[stop].truck, state.placed[stop].position
    while not state.gaps[truck, end].ends_trip:
        end += 1
    return int(end)


@compiled
def _rework(model: Model, state: State, accepted: State, work: Work, stop: int, attempt: int) -> None:
    """Give the stops of its light trip to other trips, or else give that trip more stops."""
    truck, position = state.placed[stop].truck, state.placed[stop].position
    load = model.trucks[truck].capacity - state.gaps[truck, position].room
    position, before = state.gaps[truck, position].first_stop, _loads(model, state)
    while attempt % 2 == 0 and not state.gaps[truck, position].ends_trip:
        enqueue(work, state.nodes[truck, position])
        position += 1
    if attempt > 0:
        mark_strings(model, state, work, stop, NEAR)
        mark_orders(model, state, work, 0.5)
    work.settings[0].joins_only, work.settings[0].new_trip_truck = True, NONE
    feasible = remove_marked(model, state, work) and recreate(model, state, work, stop, math.inf)
    work.settings[0].joins_only = False
    after = _loads(model, state)
    gained = before.empty - after.empty
    allowed = worth(model, work, 2 * gained)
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
                empty += room if room > (1 - LIGHT) * capacity else 0.0
    for station in range(len(model.stations)):
        need += state.service[station].need
    return _Loads(volume, empty, need)


@inlined
def _refill(model: Model, state: State, work: Work, stop: int) -> bool:
    truck = state.placed[stop].truck
    if truck == NONE:
        return False
    first = state.gaps[truck, state.placed[stop].position].first_stop
    return refill_trip(model, state, work, truck, first, _end_of_trip(state, stop), FULL, NONE)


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
        if (
            is_wanted
            and stop != after
            and start < first
            and (start > time or (start == time and stop > after))
        ):
            found, first = stop, start
    return found
