"""Drive one leg of the trip being timed, on the roads of that time, with breaks and known breakdowns."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.breaks import breaks_on_leg, sailing
from optimizer.kernel.layout import LABELS, NEVER, NONE, Model, Work
from optimizer.problem import MARGIN, TOLERANCE

BEGINS, MINUTES, KM, ARRIVAL = range(4)  # the fields of a segment
ROUNDING = 1e-9  # a departure this close to a segment's beginning lies in it
_LEAST_DELAY = TOLERANCE / 10


@inlined
def note_within(work: Work, minutes: float) -> None:
    """Note that a wait ends, or that something gets worse, if the truck gets here that much later."""
    delays = work.delays[0]
    if minutes >= 0 and delays.waited + minutes > _LEAST_DELAY:
        delays.within = min(delays.within, delays.waited + minutes)


@inlined
def note_beyond(work: Work, minutes: float) -> None:
    """Note that something may get better if the truck gets here that much later."""
    delays = work.delays[0]
    delays.beyond = min(delays.beyond, max(_LEAST_DELAY, delays.waited + minutes))


@inlined
def note_wait(work: Work, minutes: float) -> None:
    """Note a wait, which a later departure would shorten."""
    if minutes > _LEAST_DELAY:
        note_within(work, minutes)
        work.delays[0].waited += minutes


@compiled
def drive(
    model: Model, work: Work, truck: int, step: int, source: int, target: int, clock: float, ends_trip: bool
) -> float:
    """Return the arrival of a truck that leaves at `clock`, or NEVER or later if there is no way.

    The leg is added to the label being made in `work.labels[step]`.
    """
    spec, label = model.trucks[truck], work.labels[step, LABELS]
    source += spec.rows
    least, shortest = model.minutes[source, target], model.km[source, target]
    minutes, km, arrival = least, shortest, clock + least
    row = _segment(model, source, target, clock)
    if row != NONE:
        minutes = model.segments[row, MINUTES]
        km = model.segments[row, KM]
        changes = model.segments[row + 1, BEGINS]
        arrival = max(clock + minutes, model.segments[row, ARRIVAL])
        if changes < NEVER:
            is_at_margin = changes - MARGIN - clock <= _LEAST_DELAY
            note_within(work, changes - clock - (0.0 if is_at_margin else MARGIN))
            if minutes > least + TOLERANCE or (spec.cost_per_km > 0 and km > shortest + TOLERANCE):
                note_beyond(work, changes - clock)
        note_wait(work, arrival - clock - minutes)
    if minutes >= NEVER or minutes == 0:
        return float(arrival)
    rested = 0.0
    if work.trip[0].breaks:
        pause, label.unbroken, rested = breaks_on_leg(
            model, truck, source, target, minutes, label.unbroken, clock - label.stopped, ends_trip
        )
        arrival += pause
        if pause > 0 and row != NONE:  # the break may come before a road that shuts meanwhile
            after = clock + pause
            row = _segment(model, source, target, after)
            minutes = max(minutes, model.segments[row, MINUTES])
            arrival = max(arrival, after + minutes, model.segments[row, ARRIVAL])
    for row in range(spec.breakdowns[0], spec.breakdowns[1]):
        if model.periods[row, 0] + MARGIN < arrival - TOLERANCE and model.periods[row, 1] > clock:
            note_beyond(work, model.periods[row, 1] - clock)
            arrival += model.periods[row, 1] - max(clock, model.periods[row, 0] + MARGIN)
        elif model.periods[row, 0] > clock:
            note_within(work, model.periods[row, 0] - arrival)
            break
    label.cost += minutes * spec.cost_per_minute + km * spec.cost_per_km
    label.surplus += (minutes - least) * spec.cost_per_minute + (km - shortest) * spec.cost_per_km
    label.waiting += arrival - clock - least
    label.driven += minutes - sailing(model, source, target, minutes)
    label.stopped = arrival - rested
    return float(arrival)


@inlined
def _segment(model: Model, source: int, target: int, time: float) -> int:
    row = int(model.first_segment[source, target]) if model.rules[0].timed_legs else NONE
    while row != NONE and model.segments[row + 1, BEGINS] <= min(time + ROUNDING, NEVER - 1):
        row += 1
    return row
