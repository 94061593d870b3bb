"""Time and price one truck's route. Every search method accepts a route only through `time_route`.

Where nothing changes with the time of day, the timing has a closed form. A trip that leaves later waits less
and may be late more, but until all waiting is gone it ends at the same time. So each trip's best departure
can be chosen alone, in order. Only a shift limit ties them.
"""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.model import ASSIGNED, BARRED, CARRIES
from optimizer.kernel.timing import Timing, infeasible
from optimizer.kernel.timing.uneven_route import time_uneven_route
from optimizer.problem import TOLERANCE, Floats, Ints


@compiled
def time_route(model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int) -> Timing:
    """Return the best timing of `nodes[:length]` as the truck's route, with the stops' volumes from
    `state.placed`.

    Its cost is INFEASIBLE if it breaks a hard limit on time; the load is not tested. Each trip's departure is
    left in `work.departs`.
    """
    if not has_room(state, work, length):
        return infeasible()
    if model.rules[0].barred:
        for position in range(length):
            if nodes[position] >= 0 and model.roles[model.stops[nodes[position]].order, truck] & BARRED:
                return infeasible()
    if model.rules[0].uneven:
        return time_uneven_route(model, state, work, truck, nodes, length)
    shift = model.trucks[truck].shift_minutes
    not_before = -NEVER
    for _ in range(2):
        timing = _time_trips(model, state, work, truck, nodes, length, not_before)
        if timing.cost >= INFEASIBLE or timing.end - timing.first_departure <= shift + TOLERANCE:
            return timing
        not_before = timing.end - shift
    return infeasible()


@inlined
def has_room(state: State, work: Work, length: int) -> bool:
    """Whether the state can hold a route of so many nodes. If not, the kernel's caller must start again."""
    if length >= state.nodes.shape[1]:
        work.counts[0].cramped = True
    return bool(length < state.nodes.shape[1])


@inlined
def _time_trips(
    model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int, not_before: float
) -> Timing:
    """Time the trips in order, none leaving before `not_before`. Checks all limits but the shift's."""
    rules, stops, depots, minutes, km = model.rules, model.stops, model.depots, model.minutes, model.km
    placed = state.placed
    break_even_stops = work.settings[0].break_even_stops
    due = work.due
    departs = work.departs
    spec, hard = model.trucks[truck], rules[0].hard_windows
    place, clock, loading = spec.start, spec.available, NONE
    driving = distance = on_trips = waiting = lateness = 0.0
    first_departure, loads, visits, moved, position = NEVER, 0, 0, 0, 0
    while True:
        # Times in a trip are kept as the departure that would meet them with no wait on the way.
        first, elapsed, volume = position, 0.0, 0.0
        no_wait = -NEVER
        none_late = NEVER
        leave_by = NEVER
        all_carried = loading == NONE and spec.standing_at == NONE
        while position < length and nodes[position] >= 0:
            stop, unloaded = stops[nodes[position]], placed[nodes[position]].volume
            driving += minutes[spec.rows + place, stop.place]
            elapsed += minutes[spec.rows + place, stop.place]
            if spec.cost_per_km > 0:
                distance += km[spec.rows + place, stop.place]
            no_wait = max(no_wait, stop.opens - elapsed)
            lateness += max(0.0, no_wait - (stop.closes - elapsed))
            due[position - first] = max(no_wait, stop.closes - elapsed)
            none_late = min(none_late, due[position - first])
            leave_by = min(
                leave_by, stop.cutoff - elapsed if no_wait <= stop.cutoff - elapsed + TOLERANCE else -NEVER
            )
            if stop.assigned and not model.roles[stop.order, truck] & ASSIGNED:
                moved += 1
            elapsed += stop.service_minutes + unloaded * spec.unload_minutes_per_volume
            volume += unloaded
            all_carried = all_carried and model.roles[stop.order, truck] & CARRIES != 0
            place = stop.place
            position += 1
        count, last = position - first, position == length
        ends_at = spec.home if last else ~nodes[position]
        target = spec.end if last else depots[ends_at].place
        on_road = loading == NONE and spec.standing_at == NONE
        departs[first] = clock
        if count > 0 or on_road or ends_at != spec.standing_at:
            driving += minutes[spec.rows + place, target]
            elapsed += minutes[spec.rows + place, target]
            if spec.cost_per_km > 0:
                distance += km[spec.rows + place, target]
            leave_by = min(leave_by, clock if on_road else NEVER)
            if loading != NONE:
                depot = depots[loading]
                clock = max(clock, depot.opens) + depot.load_minutes + volume * spec.load_minutes_per_volume
                leave_by = min(leave_by, depot.closes, spec.leaves_by)
            elif not on_road and (count > 0 or not last):
                leave_by = min(leave_by, depots[spec.standing_at].closes, spec.leaves_by)
            clock = max(clock, not_before)
            depart = (
                none_late
                if hard or break_even_stops == 1
                else _break_even_departure(due, count, break_even_stops)
            )
            depart = max(clock, min(depart, no_wait, leave_by))
            if depart > none_late:
                for index in range(count):
                    lateness += max(0.0, depart - due[index])
            waiting += max(0.0, no_wait - depart)
            clock = max(depart, no_wait) + elapsed
            closes = model.end_closes[spec.end_row, place] if last else depots[ends_at].closes
            deadline = min(spec.deadline, closes)
            exempt = count == 0 or (on_road and all_carried)
            if clock >= NEVER or depart > leave_by + TOLERANCE or (hard and lateness > TOLERANCE):
                return infeasible()
            if max(clock - deadline, driving - spec.driving_minutes) > TOLERANCE and not (exempt and last):
                return infeasible()
            departs[first] = depart
            on_trips += clock - depart
            first_departure = min(first_departure, depart)
            visits += count
            loads += 1 if count > 0 and not on_road else 0
        if last:
            break
        place, loading = target, ends_at
        position += 1
    cost = driving * spec.cost_per_minute + distance * spec.cost_per_km + loads * spec.trip_cost
    cost += waiting * rules[0].early_per_minute + lateness * rules[0].late_per_minute
    cost += moved * rules[0].change_cost + visits * spec.later_shift_cost
    cost += spec.fixed_cost if first_departure < NEVER else 0.0
    return Timing(
        cost, on_trips, waiting, waiting * rules[0].early_per_minute, lateness, first_departure, clock, NONE
    )


@inlined
def _break_even_departure(due: Floats, count: int, break_even_stops: int) -> float:
    """The departure past which `break_even_stops` stops are late: there lateness starts to cost more than
    waiting.
    """
    found = NEVER
    if break_even_stops <= count:
        for index in range(count):
            late = 0
            for other in range(count):
                late += 1 if due[other] <= due[index] else 0
            if late >= break_even_stops:
                found = min(found, due[index])
    return found
