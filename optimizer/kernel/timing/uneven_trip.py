"""Time one trip from a given departure, and find the next departure at which its value could differ."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NEVER, NONE, Model, State, Work
from optimizer.kernel.layout.work import NEW_LABEL
from optimizer.kernel.objective import weighted
from optimizer.kernel.timing.availability import clear_from, next_beginning, next_start
from optimizer.kernel.timing.breaks import breaks_on_leg, sailing
from optimizer.problem import AFTER_CLOSING, MARGIN, TOLERANCE, Ints

BEGINS, MINUTES, KM, ARRIVAL = range(4)  # the fields of a segment
DEADLINE, SHIFT_MINUTES, DRIVING_MINUTES = range(1, 4)  # those of `Model.limits`, after BEGINS
_ROUNDING = 1e-9  # a departure this close to a segment's beginning lies in it
_LEAST_DELAY = TOLERANCE / 10


@compiled
def time_trip(
    model: Model, state: State, work: Work, truck: int, nodes: Ints, step: int, parent: int, depart: float
) -> float:
    """Time `work.trip` after the label `parent` of the step before, into the last label of `step`.

    Returns the delay after which the next departure is worth trying, or NEVER.
    """
    spec, trip, delays = model.trucks[truck], work.trip[0], work.delays[0]
    work.labels[step, NEW_LABEL] = work.labels[step - 1, parent]
    label = work.labels[step, NEW_LABEL]
    label.parent, label.depart, label.began, label.feasible = parent, depart, min(label.began, depart), False
    delays.waited, delays.within, delays.beyond, delays.quicker, delays.late = 0.0, NEVER, NEVER, NEVER, NEVER
    if trip.breaks:
        loading = 0.0 if spec.work_counts else trip.loading
        if label.unbroken > 0 and label.stopped + spec.break_minutes + loading > depart + TOLERANCE:
            _note_beyond(work, label.stopped + spec.break_minutes + loading - depart)  # a break at the depot
        _work(model, work, truck, step, depart - loading, depart)
    if trip.leaves != NONE:
        site = model.depots[trip.leaves]
        _note_within(work, min(site.closes, spec.leaves_by) - depart)
        _note_within(work, next_beginning(model, site.closed, depart) - AFTER_CLOSING - depart)
    place, clock = trip.source, depart
    for position in range(trip.first, trip.first + trip.count):
        stop = nodes[position]
        clock = _drive(model, work, truck, step, place, model.stops[stop].place, clock, False)
        clock = _visit(model, state, work, truck, step, stop, clock) if clock < NEVER else NEVER
        if clock >= NEVER:
            return float(min(delays.beyond, delays.quicker))
        place = model.stops[stop].place
    end = _drive(model, work, truck, step, place, trip.target, clock, True)
    if end >= NEVER and not (trip.exempt and trip.count == 0):
        return float(min(delays.beyond, delays.quicker))
    label.clock = end if end < NEVER else clock  # with no way home, it stays where it is
    label.minutes += label.clock - depart
    label.value = weighted(work, label.cost, label.minutes) + label.urgency
    label.feasible = trip.exempt or _keeps_limits(model, work, truck, step, place)
    if not label.feasible or _may_gain_by_roads(model, work, step, parent):
        delays.beyond = min(delays.beyond, delays.quicker)
    return float(
        min(delays.beyond, delays.within if delays.within <= delays.waited + TOLERANCE / 10 else NEVER)
    )


@inlined
def _may_gain_by_roads(model: Model, work: Work, step: int, parent: int) -> bool:
    """Whether waiting for the quicker road could save more than the lateness that it must cause."""
    label, before, delays = work.labels[step, NEW_LABEL], work.labels[step - 1, parent], work.delays[0]
    lost = label.waiting - before.waiting
    late = delays.quicker - delays.late - lost
    if late <= 0:
        return True
    late_rate = model.rules[0].late_per_minute
    avoidable = label.surplus - before.surplus + (label.lateness - before.lateness) * late_rate
    saving = weighted(work, avoidable, lost) + label.urgency - before.urgency
    return not model.rules[0].hard_windows and weighted(work, late * late_rate, 0.0) < saving


@inlined
def _visit(model: Model, state: State, work: Work, truck: int, step: int, stop: int, arrival: float) -> float:
    """The end of the unloading, or NEVER if it cannot be made."""
    spec, site, rules = model.trucks[truck], model.stops[stop], model.rules[0]
    label, visit = work.labels[step, NEW_LABEL], work.visits[stop]
    ready = max(arrival, site.opens, visit.room) if rules.tanks else max(arrival, site.opens)
    start = next_start(model, truck, site.closed, ready)
    latest = min(site.cutoff, site.closes) if rules.hard_windows else site.cutoff
    if start >= NEVER or start > latest + TOLERANCE:
        return NEVER
    if rules.tanks and not work.settings[0].lenient:
        # A driver unloads as soon as the load fits, so only a later departure keeps the order of the visits.
        if start < visit.after - TOLERANCE:
            _note_beyond(work, visit.after - arrival)
            return NEVER
        if arrival < visit.after + TOLERANCE < visit.room and work.trip[0].leaves != NONE:
            _note_beyond(work, visit.after - arrival + MARGIN)  # it might take the earlier visit's room
            return NEVER
    early, late = max(0.0, site.opens - arrival), max(0.0, start - site.closes)
    _note_wait(work, early)
    _note_wait(work, start - arrival - early)
    _note_within(work, site.closes - start)
    work.delays[0].late = min(work.delays[0].late, work.delays[0].waited + site.closes - start)
    _note_within(work, min(site.cutoff, next_beginning(model, site.closed, start) - AFTER_CLOSING) - start)
    if rules.tanks:
        _note_within(work, visit.low - start)
        _note_within(work, visit.dry - start)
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
    spec, label = model.trucks[truck], work.labels[step, NEW_LABEL]
    if end > start and not spec.work_counts:
        label.unbroken = 0.0 if start - label.stopped >= spec.break_minutes - TOLERANCE else label.unbroken
        label.stopped = end


@inlined
def _keeps_limits(model: Model, work: Work, truck: int, step: int, last_place: int) -> bool:
    """Whether the trip ends in time, while its depot is open, and within the limits on the shift."""
    spec, trip, label, delays = (
        model.trucks[truck],
        work.trip[0],
        work.labels[step, NEW_LABEL],
        work.delays[0],
    )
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
    closes = model.end_closes[spec.end_row, last_place] if trip.last else site.closes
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
        _note_beyond(work, opens - label.clock)
    return bool(opens <= label.clock + TOLERANCE)


@compiled
def _drive(
    model: Model, work: Work, truck: int, step: int, source: int, target: int, clock: float, ends_trip: bool
) -> float:
    """Return the arrival of a truck that leaves at `clock`, or NEVER or later if there is no way.

    The leg is added to the label being made in `work.labels[step]`.
    """
    spec, label = model.trucks[truck], work.labels[step, NEW_LABEL]
    source += spec.rows
    least, shortest = model.minutes[source, target], model.km[source, target]
    minutes, km, arrival = least, shortest, clock + least
    stretch = _stretch(model, source, target, clock)
    if stretch != NONE:
        row = _segment(model, stretch, clock)
        minutes = model.segments[row, MINUTES]
        km = model.segments[row, KM]
        changes = model.stretches[stretch + 1].begins
        arrival = max(clock + minutes, model.segments[row, ARRIVAL])
        if changes < NEVER:
            is_at_margin = changes - MARGIN - clock <= _LEAST_DELAY
            _note_within(work, changes - clock - (0.0 if is_at_margin else MARGIN))
            if minutes > least + TOLERANCE or (spec.cost_per_km > 0 and km > shortest + TOLERANCE):
                delays = work.delays[0]
                quicker = delays.waited + model.stretches[stretch].quicker - clock
                delays.quicker = min(delays.quicker, max(_LEAST_DELAY, quicker))
        _note_wait(work, arrival - clock - minutes)
    if minutes >= NEVER or minutes == 0:
        return float(arrival)
    rested = 0.0
    if work.trip[0].breaks:
        pause, label.unbroken, rested = breaks_on_leg(
            model, truck, source, target, minutes, label.unbroken, clock - label.stopped, ends_trip
        )
        arrival += pause
        if pause > 0 and stretch != NONE:  # the break may come before a road that shuts meanwhile
            after = clock + pause
            row = _segment(model, _stretch(model, source, target, after), after)
            minutes = max(minutes, model.segments[row, MINUTES])
            arrival = max(arrival, after + minutes, model.segments[row, ARRIVAL])
    for row in range(spec.breakdowns[0], spec.breakdowns[1]):
        if model.periods[row, 0] + MARGIN < arrival - TOLERANCE and model.periods[row, 1] > clock:
            _note_beyond(work, model.periods[row, 1] - clock)
            arrival += model.periods[row, 1] - max(clock, model.periods[row, 0] + MARGIN)
        elif model.periods[row, 0] > clock:
            _note_within(work, model.periods[row, 0] - arrival)
            break
    label.cost += minutes * spec.cost_per_minute + km * spec.cost_per_km
    label.surplus += (minutes - least) * spec.cost_per_minute + (km - shortest) * spec.cost_per_km
    label.waiting += arrival - clock - least
    label.driven += minutes - sailing(model, source, target, minutes)
    label.stopped = arrival - rested
    return float(arrival)


@compiled
def slowdown(model: Model, truck: int, source: int, target: int, time: float) -> float:
    """Return how many more minutes than its least the leg's driving takes from that time."""
    source += model.trucks[truck].rows
    stretch = _stretch(model, source, target, time)
    if stretch == NONE:
        return 0.0
    return float(model.segments[_segment(model, stretch, time), MINUTES] - model.minutes[source, target])


@inlined
def _stretch(model: Model, source: int, target: int, time: float) -> int:
    row = int(model.first_stretch[source, target]) if model.rules[0].timed_legs else NONE
    while row != NONE and model.stretches[row + 1].begins <= min(time + _ROUNDING, NEVER - 1):
        row += 1
    return row


@inlined
def _segment(model: Model, stretch: int, time: float) -> int:
    low, high = model.stretches[stretch].segment, model.stretches[stretch + 1].segment
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if model.segments[middle, BEGINS] <= time + _ROUNDING else (low, middle)
    return int(low)


@inlined
def _note_within(work: Work, minutes: float) -> None:
    """Note that a wait ends, or that something gets worse, if the truck gets here that much later."""
    delays = work.delays[0]
    if minutes >= 0 and delays.waited + minutes > _LEAST_DELAY:
        delays.within = min(delays.within, delays.waited + minutes)


@inlined
def _note_beyond(work: Work, minutes: float) -> None:
    """Note that something may get better if the truck gets here that much later."""
    delays = work.delays[0]
    delays.beyond = min(delays.beyond, max(_LEAST_DELAY, delays.waited + minutes))


@inlined
def _note_wait(work: Work, minutes: float) -> None:
    """Note a wait, which a later departure would shorten."""
    if minutes > _LEAST_DELAY:
        _note_within(work, minutes)
        work.delays[0].waited += minutes
