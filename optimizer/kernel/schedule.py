"""Time and price one truck's route. This is the one evaluator that every search method uses.

A trip that leaves later waits less and may be late more, but until all waiting is gone it ends at the
same time. So each trip's best departure can be chosen alone, in order. Only a shift limit ties them.
"""

from typing import NamedTuple

from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Floats, Ints, Model, State, Work
from optimizer.problem import TOLERANCE


class Timing(NamedTuple):
    cost: float  # INFEASIBLE if the route breaks a hard limit
    minutes: float
    waiting: float
    lateness: float
    first_departure: float  # NEVER if the truck stays
    end: float


@inlined
def weighted(work: Work, cost: float, minutes: float) -> float:
    return float(work.aim[0].cost_weight * cost + work.aim[0].time_weight * minutes)


@compiled
def time_route(model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int) -> Timing:
    """Also leaves each trip's departure in `work.departs`."""
    shift = model.trucks[truck].shift_minutes
    not_before = -NEVER
    for _ in range(2):
        timing = _time_trips(model, state, work, truck, nodes, length, not_before)
        if timing.cost >= INFEASIBLE or timing.end - timing.first_departure <= shift + TOLERANCE:
            return timing
        not_before = timing.end - shift
    return _infeasible()


@inlined
def _time_trips(
    model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int, not_before: float
) -> Timing:
    rules, stops, depots, minutes, km = model.rules, model.stops, model.depots, model.minutes, model.km
    placed, patience, due, departs = state.placed, work.aim[0].patience, work.due, work.departs
    spec, hard = model.trucks[truck], rules[0].hard_windows
    place, clock, loading = spec.start, spec.available, NONE
    driving = distance = on_trips = waiting = lateness = 0.0
    first_departure, loads, moved, position = NEVER, 0, 0, 0
    while True:
        # Times in a trip are kept as the departure that would meet them with no wait on the way.
        first, elapsed, volume = position, 0.0, 0.0
        no_wait, none_late, leave_by, held = -NEVER, NEVER, NEVER, True
        while position < length and nodes[position] >= 0:
            stop, unloaded = stops[nodes[position]], placed[nodes[position]].volume
            driving += minutes[place, stop.place]
            elapsed += minutes[place, stop.place]
            if spec.cost_per_km > 0:
                distance += km[place, stop.place]
            no_wait = max(no_wait, stop.opens - elapsed)
            lateness += max(0.0, no_wait - (stop.closes - elapsed))
            due[position - first] = max(no_wait, stop.closes - elapsed)
            none_late = min(none_late, due[position - first])
            leave_by = min(
                leave_by, stop.cutoff - elapsed if no_wait <= stop.cutoff - elapsed + TOLERANCE else -NEVER
            )
            moved += (stop.assigned_to != NONE) & (stop.assigned_to != truck)
            elapsed += stop.service_minutes + unloaded * spec.unload_minutes_per_volume
            volume += unloaded
            held = held and stop.carrier == truck
            place = stop.place
            position += 1
        count, last = position - first, position == length
        ends_at = spec.home if last else ~nodes[position]
        target = spec.end if last else depots[ends_at].place
        on_road = loading == NONE and spec.standing_at == NONE
        departs[first] = clock
        if count > 0 or on_road or ends_at != spec.standing_at:
            driving += minutes[place, target]
            elapsed += minutes[place, target]
            if spec.cost_per_km > 0:
                distance += km[place, target]
            leave_by = min(leave_by, clock if on_road else NEVER)
            if loading != NONE:
                depot = depots[loading]
                clock = max(clock, model.loads_from[truck, loading])
                clock = depot.outage_until if depot.outage_from <= clock < depot.outage_until else clock
                clock = clock + depot.load_minutes + volume * spec.load_minutes_per_volume
                leave_by = min(leave_by, depot.closes)
            clock = max(clock, not_before)
            depart = none_late if hard or patience == 1 else _after_due(due, count, patience)
            depart = max(clock, min(depart, no_wait, leave_by))
            if depart > none_late:
                for index in range(count):
                    lateness += max(0.0, depart - due[index])
            waiting += max(0.0, no_wait - depart)
            clock = max(depart, no_wait) + elapsed
            deadline = min(spec.deadline, model.end_closes[truck, place] if last else depots[ends_at].closes)
            excused = count == 0 or (on_road and held)
            if clock >= NEVER or depart > leave_by + TOLERANCE or (hard and lateness > TOLERANCE):
                return _infeasible()
            if clock > deadline + TOLERANCE and not (excused and last):
                return _infeasible()
            departs[first] = depart
            on_trips += clock - depart
            first_departure = min(first_departure, depart)
            loads += 1 if count > 0 and not on_road else 0
        if last:
            break
        place, loading = target, ends_at
        position += 1
    cost = driving * spec.cost_per_minute + distance * spec.cost_per_km + loads * spec.trip_cost
    cost += waiting * rules[0].early_per_minute + lateness * rules[0].late_per_minute
    cost += moved * rules[0].change_cost
    cost += spec.fixed_cost if first_departure < NEVER else 0.0
    return Timing(cost, on_trips, waiting, lateness, first_departure, clock)


@inlined
def _after_due(due: Floats, count: int, patience: int) -> float:
    """The departure past which `patience` stops are late: there lateness starts to cost more than waiting."""
    found = NEVER
    if patience <= count:
        for index in range(count):
            late = 0
            for other in range(count):
                late += 1 if due[other] <= due[index] else 0
            if late >= patience:
                found = min(found, due[index])
    return found


@inlined
def _infeasible() -> Timing:
    return Timing(INFEASIBLE, 0.0, 0.0, 0.0, NEVER, NEVER)
