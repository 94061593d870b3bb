"""Time a route where roads, sites, bays or tanks change with the time of day.

A trip that leaves later may be cheaper and yet end later, which hurts the trips after it. So each trip is
tried at the few departures that matter, and the timings that no other beats are carried on as labels.
A route often begins as the truck's last trial did, and then the labels of those trips still hold.
"""

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.model import ASSIGNED, CARRIES
from optimizer.kernel.layout.work import NEW_LABEL
from optimizer.kernel.supply.tanks import prepare_visit, trial_service_change
from optimizer.kernel.timing import Timing, infeasible
from optimizer.kernel.timing.availability import earliest_loading, next_start
from optimizer.kernel.timing.uneven_trip import time_trip
from optimizer.problem import TOLERANCE, Ints

_EQUAL = 1e-8


@compiled
def time_uneven_route(model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int) -> Timing:
    """As `schedule.time_route`. The route becomes the current trial, and must not overfill a tank.

    Where there are tanks, its times are left in `work` as by `trace`.
    """
    spec, rules = model.trucks[truck], model.rules[0]
    fixed = _begin_trial(model, state, work, truck, nodes, length)
    not_before = -NEVER
    for _ in range(tuning.SHIFT_TRIES):
        work.delays[0].began = NEVER
        steps = _label_trips(model, state, work, truck, nodes, length, not_before)
        if steps != NONE:
            break
        if not not_before < work.delays[0].began < NEVER:
            break
        not_before = work.delays[0].began
    if steps == NONE:
        return infeasible()
    best = 0
    for index in range(1, work.label_counts[steps]):
        label, other = work.labels[steps, index], work.labels[steps, best]
        if label.value < other.value - _EQUAL or (
            label.value <= other.value + _EQUAL and label.clock < other.clock
        ):
            best = index
    for step in range(steps, _first_step(work, truck) - 1, -1):
        work.chosen[step], best = best, work.labels[step, best].parent
    if rules.tanks:
        trace(model, state, work, truck, nodes, length)
        if trial_service_change(model, state, work, nodes, length).value >= INFEASIBLE / 2:
            return infeasible()
    label = work.labels[steps, work.chosen[steps]]
    cost = label.cost + fixed + (spec.fixed_cost if label.began < NEVER else 0.0)
    return Timing(
        cost, label.minutes, label.waiting, label.surplus, label.lateness, label.began, label.clock,
        work.counts[0].trial,
    )  # fmt: skip


@compiled
def trace(model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int) -> None:
    """Leave the times of the route that was just timed in `work.departs`, `loads_at` and `visits`.

    `work.trip` then says whether a bay holds it up.
    """
    first, step, queued = 0, _first_step(work, truck), False
    work.departs[0] = model.trucks[truck].available
    while first <= length:
        if _describe_trip(model, state, work, truck, nodes, length, first):
            step += 1
            label = work.labels[step, work.chosen[step]]
            work.departs[first], work.loads_at[first], queued = label.depart, label.load_at, label.queued
            tried_last = work.labels[step, NEW_LABEL]
            if tried_last.parent != label.parent or tried_last.depart != label.depart:
                time_trip(model, state, work, truck, nodes, step, label.parent, label.depart)
        first += work.trip[0].count + 1
    work.trip[0].queued = queued


@inlined
def _begin_trial(model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int) -> float:
    """Returns the costs that do not depend on the times, but for the truck's fixed cost."""
    spec, cost, place, driving = model.trucks[truck], 0.0, model.trucks[truck].start, 0.0
    held_up = 0.0
    work.counts[0].trial += 1
    for position in range(length):
        node = nodes[position]
        target = model.stops[node].place if node >= 0 else model.depots[~node].place
        place, driving = target, driving + model.minutes[spec.rows + place, target]
        cost += spec.trip_cost if node < 0 or (position == 0 and spec.standing_at != NONE) else 0.0
        if node >= 0:
            work.visits[node].trial, work.visits[node].position = work.counts[0].trial, position
            moved = model.stops[node].assigned and not model.roles[model.stops[node].order, truck] & ASSIGNED
            cost += spec.later_shift_cost + (model.rules[0].change_cost if moved else 0.0)
        else:
            held_up = max(held_up, model.depots[~node].later_stock_cost)  # so are all trips after it
            cost += held_up
    driving += spec.unbroken + model.minutes[spec.rows + place, spec.end]
    work.trip[0].breaks = driving > spec.break_after or (
        model.rules[0].timed_legs and spec.break_after < NEVER
    )
    if model.rules[0].tanks:
        for position in range(length):
            if nodes[position] >= 0:
                prepare_visit(model, state, work, nodes[position])
    return float(cost)


@inlined
def _label_trips(
    model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int, not_before: float
) -> int:
    """Returns the step of the last trip, or NONE if one of them has no feasible timing."""
    spec, first, step = model.trucks[truck], 0, _first_step(work, truck)
    start, labelled = work.labels[step, 0], work.labelled[truck % tuning.LABEL_SETS]
    start.clock = spec.available
    start.unbroken = spec.unbroken
    start.stopped = spec.stopped
    start.began = NEVER
    work.label_counts[step] = 1
    # Bays and tanks change with the other routes.
    is_lasting = not_before == -NEVER and not model.rules[0].bays and not model.rules[0].tanks
    known = _replace_labelled(state, work, truck, nodes, length) if is_lasting else 0
    labelled.length = 0
    while first <= length:
        if _describe_trip(model, state, work, truck, nodes, length, first):
            step += 1
            if first + work.trip[0].count < known:
                work.delays[0].began, work.labels[step, NEW_LABEL].parent = work.begins[step], NONE
            else:
                work.label_counts[step] = 0
                for parent in range(work.label_counts[step - 1]):
                    _try_departures(model, state, work, truck, nodes, step, parent, not_before)
                work.begins[step] = work.delays[0].began
            if work.label_counts[step] == 0:
                return NONE
        first += work.trip[0].count + 1
        labelled.length = min(first, length) if is_lasting else 0
    return step


@inlined
def _first_step(work: Work, truck: int) -> int:
    return truck % tuning.LABEL_SETS * (len(work.chosen) // tuning.LABEL_SETS)


@inlined
def _replace_labelled(state: State, work: Work, truck: int, nodes: Ints, length: int) -> int:
    """Note the route as the one of the truck's labels. Returns for how many nodes they already hold."""
    index = truck % tuning.LABEL_SETS
    labelled = work.labelled[index]
    known = labelled.length if labelled.truck == truck and labelled.breaks == work.trip[0].breaks else 0
    labelled.truck, labelled.breaks = truck, work.trip[0].breaks
    for position in range(length):
        node = nodes[position]
        volume = state.placed[node].volume if node >= 0 else 0.0
        if work.labelled_nodes[index, position] != node or work.labelled_volumes[index, position] != volume:
            known = min(known, position)
        work.labelled_nodes[index, position], work.labelled_volumes[index, position] = node, volume
    return int(min(known, length))


@compiled
def _describe_trip(
    model: Model, state: State, work: Work, truck: int, nodes: Ints, length: int, first: int
) -> bool:
    """Fill `work.trip` for the trip whose stops begin at `first`. False if the truck need not move."""
    spec, trip, end = model.trucks[truck], work.trip[0], first
    carried = first == 0 and spec.standing_at == NONE
    while end < length and nodes[end] >= 0:
        carried = carried and model.roles[model.stops[nodes[end]].order, truck] & CARRIES != 0
        end += 1
    trip.first, trip.count, trip.last = first, end - first, end == length
    trip.ends_at = spec.home if trip.last else ~nodes[end]
    trip.source = spec.start if first == 0 else model.depots[~nodes[first - 1]].place
    trip.target = spec.end if trip.last else model.depots[trip.ends_at].place
    trip.exempt = trip.last and (carried or trip.count == 0)
    trip.leaves = NONE if trip.exempt else spec.standing_at if first == 0 else ~nodes[first - 1]
    trip.loading = 0.0
    if first > 0:
        trip.loading = model.depots[~nodes[first - 1]].load_minutes
        for position in range(first, end):
            trip.loading += state.placed[nodes[position]].volume * spec.load_minutes_per_volume
    return bool(trip.count > 0 or model.depots[trip.ends_at].site != spec.standing_at)


@compiled
def _try_departures(
    model: Model, state: State, work: Work, truck: int, nodes: Ints, step: int, parent: int, not_before: float
) -> None:
    spec, trip, label = model.trucks[truck], work.trip[0], work.labels[step, NEW_LABEL]
    load_at = depart = work.labels[step - 1, parent].clock
    queued = work.labels[step - 1, parent].queued
    if trip.first > 0:
        minutes = trip.loading
        load_at = earliest_loading(model, state, truck, trip.leaves, depart, minutes, False)
        if model.depots[trip.leaves].bays != NONE:
            unqueued = load_at
            load_at = earliest_loading(model, state, truck, trip.leaves, load_at, minutes, True)
            queued = queued or load_at > unqueued
        depart = load_at + minutes
    for _ in range(tuning.MOST_DEPARTURES):
        if trip.leaves != NONE:
            site = model.depots[trip.leaves]
            depart = next_start(model, truck, site.closed, max(depart, not_before))
            if depart > min(site.closes, spec.leaves_by, spec.deadline, NEVER - 1) + TOLERANCE:
                return
        delay = time_trip(model, state, work, truck, nodes, step, parent, depart)
        if label.feasible:
            label.load_at, label.queued = load_at, queued
            _keep_label(model, work, truck, step)
        if trip.leaves == NONE or delay >= NEVER / 2:
            return
        depart += delay


@inlined
def _keep_label(model: Model, work: Work, truck: int, step: int) -> None:
    """Keep the new label unless another beats it, and drop those that it beats."""
    labels, count = work.labels[step], 0
    for index in range(work.label_counts[step]):
        if _beats(model, work, truck, step, index, NEW_LABEL):
            return
    for index in range(work.label_counts[step]):
        if not _beats(model, work, truck, step, NEW_LABEL, index):
            labels[count] = labels[index]
            count += 1
    if count < tuning.LABELS:
        labels[count] = labels[NEW_LABEL]
    else:  # the dearest goes, unless it is the earliest
        earliest = dearest = 0
        for index in range(1, NEW_LABEL + 1):
            earliest = index if labels[index].clock < labels[earliest].clock else earliest
        for index in range(1, NEW_LABEL + 1):
            if index != earliest and (dearest == earliest or labels[index].value >= labels[dearest].value):
                dearest = index
        labels[dearest] = labels[NEW_LABEL]
    work.label_counts[step] = min(tuning.LABELS, count + 1)


@inlined
def _beats(model: Model, work: Work, truck: int, step: int, index: int, other_index: int) -> bool:
    spec, one, other = model.trucks[truck], work.labels[step, index], work.labels[step, other_index]
    if one.value > other.value + _EQUAL:
        return False
    if work.trip[0].last:
        return bool(one.value < other.value - _EQUAL or one.clock <= other.clock + _EQUAL)
    return bool(
        one.clock <= other.clock + _EQUAL
        and (spec.driving_minutes >= NEVER or one.driven <= other.driven + _EQUAL)
        and (spec.shift_minutes >= NEVER or one.began >= other.began - _EQUAL)
        and one.unbroken <= other.unbroken + _EQUAL
    )
