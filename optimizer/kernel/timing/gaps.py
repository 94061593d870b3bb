"""Keep a route's price, and the summaries that bound an insertion into it, up to date."""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.fleet import note_use
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Model, State, Work
from optimizer.kernel.objective import weighted
from optimizer.kernel.supply.tanks import update_service
from optimizer.kernel.timing import Timing
from optimizer.kernel.timing.availability import book, latest_loading, release
from optimizer.kernel.timing.schedule import time_route
from optimizer.kernel.timing.uneven_route import trace
from optimizer.kernel.timing.uneven_trip import slowdown


@inlined
def refresh(model: Model, state: State, work: Work, truck: int) -> bool:
    """Time and price the truck's route after a change, and update its gaps and the totals.

    Returns False if the route is infeasible, and then the step must be undone.
    """
    timing = time_route(model, state, work, truck, state.nodes[truck], state.routes[truck].length)
    if timing.cost >= INFEASIBLE:
        return False
    record_timing(model, state, work, truck, timing)
    return True


@compiled
def record_timing(model: Model, state: State, work: Work, truck: int, timing: Timing) -> None:
    """Store the feasible `timing` of the truck's current route, and update its gaps and the totals.

    In an uneven problem, that route must be the one that was timed last.
    """
    route, totals, rules = state.routes[truck], state.totals[0], model.rules[0]
    totals.cost += timing.cost - route.cost
    totals.minutes += timing.minutes - route.minutes
    route.cost = timing.cost
    route.minutes = timing.minutes
    route.value = weighted(work, timing.cost, timing.minutes)
    route.leaves = timing.first_departure < NEVER
    route.end = timing.end
    least_lateness = sketch(model, state, work, truck)
    penalty = timing.surplus + (timing.lateness - least_lateness) * rules.late_per_minute
    route.avoidable = weighted(work, penalty, timing.waiting)
    if rules.uneven:
        _record_times(model, state, work, truck)
    if rules.timed_legs and len(model.neighbours) > tuning.FEW_ORDERS:
        _charge_slow_legs(model, state, work, truck)


@compiled
def sketch(model: Model, state: State, work: Work, truck: int) -> float:
    """Update the route's gaps and spare time by its earliest schedule, and return the lateness of that."""
    spec, route = model.trucks[truck], state.routes[truck]
    note_use(model, state, work, truck)
    not_before = -NEVER if model.rules[0].uneven else route.end - spec.shift_minutes
    lateness, start_by, busy = _forward_pass(model, state, truck, not_before)
    _backward_pass(model, state, truck, start_by + spec.shift_minutes)
    route.spare_minutes = spec.shift_minutes - busy
    route.idle_minutes = spec.deadline - spec.available - busy
    return lateness


@compiled
def _record_times(model: Model, state: State, work: Work, truck: int) -> None:
    """Keep the times that other routes depend on: each loading as late as it can be, and each unloading."""
    spec, nodes, route, gaps = model.trucks[truck], state.nodes[truck], state.routes[truck], state.gaps[truck]
    if not model.rules[0].tanks:  # or else the timing has traced it
        trace(model, state, work, truck, nodes, route.length)
    route.queued = work.trip[0].queued
    if model.rules[0].bays:
        release(state, truck)
    for position in range(route.length + 1):
        gap, node = gaps[position], nodes[position - 1] if position > 0 else NONE
        gap.leave_by = NEVER  # slow roads and closed hours may fill the time before a window
        if node >= 0:
            gap.planned, state.placed[node].start = work.visits[node].leave, work.visits[node].start
            continue
        gap.planned = gap.depart = work.departs[position]
        if position > 0:
            depot = model.depots[~node]
            minutes = depot.load_minutes + (spec.capacity - gap.room) * spec.load_minutes_per_volume
            gap.load_at = latest_loading(
                model, state, truck, ~node, work.loads_at[position], gap.depart, minutes
            )
            if depot.bays != NONE:
                book(state, truck, depot.site, gap.load_at, minutes)
    if model.rules[0].tanks:
        for position in range(route.length):
            if nodes[position] >= 0 and model.stops[nodes[position]].station != NONE:
                update_service(model, state, work, model.stops[nodes[position]].station)


@inlined
def _charge_slow_legs(model: Model, state: State, work: Work, truck: int) -> None:
    """Move what slow roads cost from the route's `avoidable` to its gaps.

    An insertion is then not expected to make other legs quicker. That is seldom wrong, and without it a rush
    hour would leave the bounds too loose to rule out any place.
    """
    route, rate = state.routes[truck], weighted(work, model.trucks[truck].cost_per_minute, 1.0)
    for position in range(route.length + 1):
        gap = state.gaps[truck, position]
        slowed = slowdown(model, truck, gap.source, gap.target, gap.planned)
        gap.slowed = slowed if slowed < NEVER / 2 else 0.0
        route.avoidable = max(0.0, route.avoidable - rate * gap.slowed)


@inlined
def _forward_pass(model: Model, state: State, truck: int, not_before: float) -> tuple[float, float, float]:
    """Walk the earliest schedule. Returns its lateness, the latest first departure, and the work time."""
    spec, nodes, route = model.trucks[truck], state.nodes[truck], state.routes[truck]
    length = route.length
    place, clock, depot, first_stop = spec.start, spec.available, NONE, 0
    leave_by = clock if spec.standing_at == NONE else NEVER
    room = spec.capacity - rest_of_trip(state, truck, 0)
    lateness, start_by, busy = 0.0, NEVER, 0.0
    route.most_room, route.spare_driving = -1.0, NEVER if model.rules[0].ferries else spec.driving_minutes
    for position in range(length + 1):
        gap = state.gaps[truck, position]
        node = nodes[position] if position < length else ~spec.home
        target = model.stops[node].place if node >= 0 else model.depots[~node].place
        gap.target = target if position < length else spec.end
        gap.source = place
        gap.leg = model.minutes[spec.rows + place, gap.target]
        gap.slowed = 0.0
        gap.leave = gap.planned = clock
        gap.leave_by = leave_by
        gap.room = room
        gap.depot = depot
        gap.first_stop = first_stop
        gap.ends_trip = node < 0
        place, busy = target, busy + gap.leg
        route.spare_driving -= gap.leg
        if node >= 0:
            stop = model.stops[node]
            start = max(clock + gap.leg, stop.opens)
            unloading = stop.service_minutes + state.placed[node].volume * spec.unload_minutes_per_volume
            lateness += max(0.0, start - stop.closes)
            start_by = min(start_by, stop.closes - busy) if model.rules[0].hard_windows else NEVER
            leave_by = max(start, min(leave_by + gap.leg, stop.closes)) + unloading
            clock, busy = start + unloading, busy + unloading
            state.placed[node].position = position
        elif position < length:
            depot, first_stop, leave_by = ~node, position + 1, NEVER
            volume = rest_of_trip(state, truck, first_stop)
            loading = model.depots[depot].load_minutes + volume * spec.load_minutes_per_volume
            clock = max(max(clock + gap.leg, model.depots[depot].opens) + loading, not_before)
            room, busy = spec.capacity - volume, busy + (loading if position > 0 else 0.0)
            route.most_room = max(route.most_room, room)
    return lateness, start_by, busy


@inlined
def _backward_pass(model: Model, state: State, truck: int, end_by: float) -> None:
    """Fill each gap's `latest` and `on_time`, from the route's end back to its start."""
    spec, gaps, length = model.trucks[truck], state.gaps[truck], state.routes[truck].length
    hard = model.rules[0].hard_windows
    gaps[length].latest = min(spec.deadline, spec.end_closes, end_by)
    gaps[length].on_time = NEVER
    for position in range(length - 1, -1, -1):
        gap, after, node = gaps[position], gaps[position + 1], state.nodes[truck, position]
        if node >= 0:
            stop = model.stops[node]
            unloading = stop.service_minutes + state.placed[node].volume * spec.unload_minutes_per_volume
            closes = min(stop.cutoff, stop.closes) if hard else stop.cutoff
            gap.latest = min(closes, after.latest - after.leg - unloading)
            gap.on_time = min(
                max(stop.closes, after.leave - unloading), after.on_time - after.leg - unloading
            )
        else:
            depot = model.depots[~node]
            loading = depot.load_minutes + (spec.capacity - after.room) * spec.load_minutes_per_volume
            gap.latest = min(depot.closes, spec.leaves_by, after.latest - after.leg) - loading
            if model.rules[0].tanks and depot.bays != NONE and gap.latest < NEVER / 2:
                # Only an estimate, since other routes may give up their bays.
                earliest = min(gap.latest, gap.leave + gap.leg)
                gap.latest = latest_loading(
                    model, state, truck, ~node, earliest, gap.latest + loading, loading
                )
            gap.on_time = after.on_time - after.leg - loading


@inlined
def rest_of_trip(state: State, truck: int, position: int) -> float:
    """Return the volume of the stops from that position to the end of their trip."""
    volume = 0.0
    while position < state.routes[truck].length and state.nodes[truck, position] >= 0:
        volume += state.placed[state.nodes[truck, position]].volume
        position += 1
    return volume


@inlined
def trip_end(state: State, truck: int, position: int) -> int:
    """Return the last gap of the trip that has this gap."""
    while not state.gaps[truck, position].ends_trip:
        position += 1
    return position
