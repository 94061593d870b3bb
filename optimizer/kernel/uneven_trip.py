"""Time one trip from a given departure, and find the next departure at which its value could differ."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.breaks import sailing
from optimizer.kernel.layout import LABELS, NEVER, NONE, Ints, Model, State, Work
from optimizer.kernel.legs import drive, note_beyond, note_wait, note_within
from optimizer.kernel.periods import clear_from, next_beginning
from optimizer.kernel.timing import weighted
from optimizer.problem import AFTER_CLOSING, MARGIN, TOLERANCE

BEGINS, DEADLINE, SHIFT_MINUTES, DRIVING_MINUTES = range(4)  # the fields of `Model.limits`


@compiled
def time_trip(
    model: Model, state: State, work: Work, truck: int, nodes: Ints, step: int, parent: int, depart: float
) -> float:
    """Time `work.trip` after the label `parent` of the step before, into the last label of `step`.

    Returns the delay after which the next departure is worth trying, or NEVER.
    """
    spec, trip, delays = model.trucks[truck], work.trip[0], work.delays[0]
    work.labels[step, LABELS] = work.labels[step - 1, parent]
    label = work.labels[step, LABELS]
    label.parent, label.depart, label.began, label.feasible = parent, depart, min(label.began, depart), False
    delays.waited, delays.within, delays.beyond = 0.0, NEVER, NEVER
    if trip.breaks:
        loading = 0.0 if spec.work_counts else trip.loading
        if label.unbroken > 0 and label.stopped + spec.break_minutes + loading > depart + TOLERANCE:
            note_beyond(work, label.stopped + spec.break_minutes + loading - depart)  # a break at the depot
        _work(model, work, truck, step, depart - loading, depart)
    if trip.leaves != NONE:
        site = model.depots[trip.leaves]
        note_within(work, min(site.closes, spec.leaves_by) - depart)
        note_within(work, next_beginning(model, site.closed, depart) - AFTER_CLOSING - depart)
    place, clock = trip.source, depart
    for position in range(trip.first, trip.first + trip.count):
        stop = nodes[position]
        clock = drive(model, work, truck, step, place, model.stops[stop].place, clock, False)
        clock = _visit(model, state, work, truck, step, stop, clock) if clock < NEVER else NEVER
        if clock >= NEVER:
            return float(delays.beyond)
        place = model.stops[stop].place
    end = drive(model, work, truck, step, place, trip.target, clock, True)
    if end >= NEVER and not (trip.exempt and trip.count == 0):
        return float(delays.beyond)
    label.clock = end if end < NEVER else clock  # with no way home, it stays where it is
    label.minutes += label.clock - depart
    label.value = weighted(work, label.cost, label.minutes) + label.urgency
    label.feasible = trip.exempt or _keeps_limits(model, work, truck, step, place)
    return float(
        min(delays.beyond, delays.within if delays.within <= delays.waited + TOLERANCE / 10 else NEVER)
    )


@inlined
def _visit(model: Model, state: State, work: Work, truck: int, step: int, stop: int, arrival: float) -> float:
    """The end of the unloading, or NEVER if it cannot be made."""
    spec, site, rules = model.trucks[truck], model.stops[stop], model.rules[0]
    label, visit, start = work.labels[step, LABELS], work.visits[stop], -NEVER
    ready = max(arrival, site.opens, visit.room) if rules.tanks else max(arrival, site.opens)
    while start < ready < NEVER:
        start = ready
        ready = clear_from(model, spec.breakdowns, clear_from(model, site.closed, start, 0.0), 0.0)
    latest = min(site.cutoff, site.closes) if rules.hard_windows else site.cutoff
    if ready >= NEVER or start > latest + TOLERANCE:
        return NEVER
    if rules.tanks and not work.settings[0].lenient:
        # A driver unloads as soon as the load fits, so only a later departure keeps the order of the visits.
        if start < visit.after - TOLERANCE:
            note_beyond(work, visit.after - arrival)
            return NEVER
        if arrival < visit.after + TOLERANCE < visit.room and work.trip[0].leaves != NONE:
            note_beyond(work, visit.after - arrival + MARGIN)  # it might take the earlier visit's room
            return NEVER
    early, late = max(0.0, site.opens - arrival), max(0.0, start - site.closes)
    note_wait(work, early)
    note_wait(work, start - arrival - early)
    note_within(work, site.closes - start)
    note_within(work, min(site.cutoff, next_beginning(model, site.closed, start) - AFTER_CLOSING) - start)
    if rules.tanks:
        note_within(work, visit.low - start)
        note_within(work, visit.dry - start)
        label.urgency += visit.low_rate * max(0.0, start - visit.low - TOLERANCE)
        label.urgency += visit.dry_rate * max(0.0, start - visit.dry - TOLERANCE)
    waiting = early * rules.early_per_minute + (
        rules.held_minute * (start - arrival - early) if site.tops_up else 0.0
    )
    label.cost += waiting + late * (rules.late_per_minute + site.late_surcharge)
    label.surplus += waiting + late * site.late_surcharge
    label.waiting += start - arrival
    label.lateness += late
    visit.start = start
    visit.leave = start + site.service_minutes + state.placed[stop].volume * spec.unload_minutes_per_volume
    if work.trip[0].breaks:
        _work(model, work, truck, step, start, visit.leave)
    return float(visit.leave)


@inlined
def _work(model: Model, work: Work, truck: int, step: int, start: float, end: float) -> None:
    """A loading or unloading ends the driver's rest, unless work counts as rest."""
    spec, label = model.trucks[truck], work.labels[step, LABELS]
    if end > start and not spec.work_counts:
        label.unbroken = 0.0 if start - label.stopped >= spec.break_minutes - TOLERANCE else label.unbroken
        label.stopped = end


@inlined
def _keeps_limits(model: Model, work: Work, truck: int, step: int, last_place: int) -> bool:
    """Whether the trip ends in time, while its depot is open, and within the limits on the shift."""
    spec, trip, label, delays = model.trucks[truck], work.trip[0], work.labels[step, LABELS], work.delays[0]
    deadline, longest, driving, changes = spec.deadline, spec.shift_minutes, spec.driving_minutes, NEVER
    for row in range(spec.limits[0], spec.limits[1]):
        limits = model.limits[row]
        if limits[BEGINS] > label.depart:
            changes = limits[BEGINS]
            break
        deadline, longest, driving = limits[DEADLINE], limits[SHIFT_MINUTES], limits[DRIVING_MINUTES]
    if changes - MARGIN > label.depart + TOLERANCE:
        delays.within = min(delays.within, changes - MARGIN - label.depart)
    site = model.depots[trip.ends_at]
    closes = model.end_closes[truck, last_place] if trip.last else site.closes
    way_home = model.minutes[spec.rows + trip.target, spec.end]
    way_home -= sailing(model, spec.rows + trip.target, spec.end, way_home)
    way_home = 0.0 if trip.last or way_home >= NEVER else way_home
    is_too_long = label.clock - label.began > longest + TOLERANCE
    if is_too_long:
        delays.began = min(delays.began, label.clock - longest)
    if (
        is_too_long
        or label.clock > min(deadline, closes) + TOLERANCE
        or label.driven + way_home > driving + TOLERANCE
    ):
        delays.beyond = min(delays.beyond, changes - label.depart)
        return False
    opens = clear_from(model, site.closed, label.clock, 0.0) if site.place == trip.target else label.clock
    if opens > label.clock + TOLERANCE:
        note_beyond(work, opens - label.clock)
    return bool(opens <= label.clock + TOLERANCE)
