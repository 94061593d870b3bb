"""The breaks that a driver takes on a leg, by the rules of `scenarios.model.shifts.Shift`."""

from math import ceil

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NEVER, NONE, Model
from optimizer.problem import TOLERANCE

SAILING, CROSSING, BEFORE, CERTAIN = range(4)  # the fields of `Model.ferries`


@inlined
def sailing(model: Model, source: int, target: int, minutes: float) -> float:
    """Return how much of a leg that takes `minutes` is a ferry's."""
    if not model.rules[0].ferries:
        return 0.0
    is_quickest = minutes <= model.minutes[source, target] + TOLERANCE
    return float(model.ferries[source, target, SAILING if is_quickest else CERTAIN])


@inlined
def breaks_on_leg(
    model: Model,
    truck: int,
    source: int,
    target: int,
    minutes: float,
    unbroken: float,
    rested: float,
    ends_trip: bool,
) -> tuple[float, float, float]:
    """Return the minutes that breaks add to the leg, and `unbroken` and `rested` as they are at its end.

    `unbroken` is the driving since the last break, and `rested` the rest that has followed it.
    """
    spec = model.trucks[truck]
    unbroken = 0.0 if rested >= spec.break_minutes - TOLERANCE else unbroken
    if unbroken + minutes <= spec.break_after + TOLERANCE and not sailing(model, source, target, minutes):
        return 0.0, unbroken + minutes, 0.0
    pause, left, resting = _walk(model, truck, source, target, minutes, unbroken, rested)
    is_worth = ends_trip or rested / spec.break_minutes + unbroken / spec.break_after >= 1 - TOLERANCE
    if min(pause, unbroken) > 0 and rested > TOLERANCE and is_worth:
        later, fresh, fresh_resting = _walk(model, truck, source, target, minutes, 0.0, spec.break_minutes)
        if spec.break_minutes - rested + later < pause - TOLERANCE:
            return spec.break_minutes - rested + later, fresh, fresh_resting
    return pause, left, resting


@compiled
def _walk(
    model: Model, truck: int, source: int, target: int, minutes: float, unbroken: float, rested: float
) -> tuple[float, float, float]:
    """As `breaks_on_leg`, for a driver who puts each break off for as long as possible."""
    spec, pause = model.trucks[truck], 0.0
    entry = int(model.first_junction[source, target]) if model.rules[0].junctions else NONE
    if entry == NONE or abs(model.junctions[entry] - minutes) > TOLERANCE:
        return _estimate(model, truck, source, target, minutes, unbroken)
    while model.junctions[entry + 1] < NEVER:
        entry += 1
        edge = model.junctions[entry]
        if edge <= 0:
            rested -= edge
            continue
        unbroken = 0.0 if rested >= spec.break_minutes - TOLERANCE else unbroken
        is_along = edge > spec.break_after + TOLERANCE and unbroken < spec.break_after - TOLERANCE
        if unbroken > 0 and unbroken + edge > spec.break_after + TOLERANCE and not is_along:
            pause, unbroken = pause + spec.break_minutes - rested, 0.0
        breaks = max(0, ceil((unbroken + edge - TOLERANCE) / spec.break_after) - 1)
        pause, unbroken, rested = (
            pause + breaks * spec.break_minutes,
            unbroken + edge - breaks * spec.break_after,
            0.0,
        )
    return pause, unbroken, rested


@inlined
def _estimate(
    model: Model, truck: int, source: int, target: int, minutes: float, unbroken: float
) -> tuple[float, float, float]:
    """For a leg whose junctions are not listed. Of its ferries, only the longest can be a break."""
    spec, first = model.trucks[truck], 0.0
    ferry = sailing(model, source, target, minutes)
    is_usual = ferry > 0 and ferry >= model.ferries[source, target, SAILING] - TOLERANCE
    if is_usual and model.ferries[source, target, CROSSING] >= spec.break_minutes - TOLERANCE:
        # What the leg takes beyond its quickest may lie on either shore.
        before = model.ferries[source, target, BEFORE]
        first, _ = _driven(model, truck, before + minutes - model.minutes[source, target], unbroken)
        minutes, unbroken = minutes - before, 0.0
    pause, unbroken = _driven(model, truck, minutes - ferry, unbroken)
    return first + pause, unbroken, 0.0


@inlined
def _driven(model: Model, truck: int, minutes: float, unbroken: float) -> tuple[float, float]:
    spec, pause = model.trucks[truck], 0.0
    edge = min(model.rules[0].longest_edge, spec.break_after)
    while unbroken + minutes > spec.break_after + TOLERANCE:
        minutes -= max(0.0 if unbroken > 0 else edge, spec.break_after - unbroken - edge)
        pause, unbroken = pause + spec.break_minutes, 0.0
    return pause, unbroken + max(0.0, minutes)
