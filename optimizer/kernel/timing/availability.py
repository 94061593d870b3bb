"""When a truck can work: by closed hours, outages and breakdowns, and by the bays that others have booked.

A route is timed around the bookings of all others, so a plan never has a queue. `rows` is a range of
`Model.periods`.
"""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NEVER, NONE, Model, State
from optimizer.problem import AFTER_CLOSING, TOLERANCE, Ints

SHORTEST = 4 * TOLERANCE  # a loading that takes no time still needs a free bay


@inlined
def clear_from(model: Model, rows: Ints, time: float, minutes: float) -> float:
    """Return the first time from then on at which a task of `minutes` meets none of the periods."""
    for row in range(rows[0], rows[1]):
        if time + minutes < model.periods[row, 0]:
            break
        time = max(time, model.periods[row, 1])
    return time


@inlined
def _clear_until(model: Model, rows: Ints, time: float, minutes: float, margin: float) -> float:
    """As `clear_from`, but the last time up to then. It keeps `margin` clear of a period's beginning."""
    for row in range(rows[1] - 1, rows[0] - 1, -1):
        if time >= model.periods[row, 1]:
            break
        if time + minutes >= model.periods[row, 0]:
            time = model.periods[row, 0] - minutes - margin
    return time


@inlined
def next_beginning(model: Model, rows: Ints, time: float) -> float:
    """Return when the first of the periods after that time begins, or NEVER."""
    for row in range(rows[0], rows[1]):
        if model.periods[row, 0] > time:
            return float(model.periods[row, 0])
    return NEVER


@inlined
def next_start(model: Model, truck: int, closed: Ints, time: float) -> float:
    """Return the first time from then on that is not `closed`, and at which the truck works."""
    tried = -NEVER
    while tried < time < NEVER:
        tried = time
        time = clear_from(model, model.trucks[truck].breakdowns, clear_from(model, closed, time, 0.0), 0.0)
    return time


@compiled
def earliest_loading(
    model: Model, state: State, truck: int, depot: int, time: float, minutes: float, bays: bool
) -> float:
    """Return the first time from then on at which a loading of `minutes` can start, or NEVER or later.

    Without `bays`, all are taken to be free.
    """
    site, start = model.depots[depot], -NEVER
    time = max(time, site.opens)
    while start < time < NEVER:
        start = time
        time = clear_from(model, site.closed, clear_from(model, site.outages, time, 0.0), minutes)
        time = clear_from(model, site.outside_loading_hours, time, minutes)
        time = clear_from(model, model.trucks[truck].breakdowns, time, 0.0)
        if bays and site.bays != NONE:
            time = _past_full_bays(model, state, truck, site.site, time, minutes, True)
    return time


@compiled
def latest_loading(
    model: Model, state: State, truck: int, depot: int, earliest: float, depart: float, minutes: float
) -> float:
    """Return the last start of a loading that is done by `depart`. One at `earliest` must be possible."""
    site, time, start = model.depots[depot], depart - minutes, NEVER
    while earliest + TOLERANCE < time < start:
        start = time
        time = _clear_until(model, site.outages, time, 0.0, AFTER_CLOSING)
        time = _clear_until(model, site.closed, time, minutes, AFTER_CLOSING)
        time = _clear_until(model, site.outside_loading_hours, time, minutes, AFTER_CLOSING)
        time = _clear_until(model, model.trucks[truck].breakdowns, time, 0.0, AFTER_CLOSING)
        if site.bays != NONE:
            time = _past_full_bays(model, state, truck, site.site, time, minutes, False)
    return time if time > earliest + TOLERANCE else earliest


@compiled
def book(state: State, truck: int, depot: int, start: float, minutes: float) -> None:
    """Enter a loading at one of the problem's depots."""
    bookings, index = state.bookings[depot], state.booked[depot]
    while index > 0 and bookings[index - 1].start > start:
        bookings[index] = bookings[index - 1]
        index -= 1
    bookings[index].start = start
    bookings[index].end = start + max(minutes, SHORTEST)
    bookings[index].truck = truck
    state.booked[depot] += 1


@compiled
def release(state: State, truck: int) -> None:
    """Take out all the truck's bookings."""
    for depot in range(len(state.booked)):
        kept = 0
        for index in range(state.booked[depot]):
            if state.bookings[depot, index].truck != truck:
                state.bookings[depot, kept] = state.bookings[depot, index]
                kept += 1
        state.booked[depot] = kept


@compiled
def _past_full_bays(
    model: Model, state: State, truck: int, depot: int, start: float, minutes: float, later: bool
) -> float:
    """`start` if a bay is free throughout, or else the next start to try, `later` or earlier."""
    bookings, count, minutes = state.bookings[depot], state.booked[depot], max(minutes, SHORTEST)
    first = _first_that_may_last(model, state, depot, start)
    # The most bays are in use either at the start, or when another loading starts.
    for point in range(first - 1, count):
        time = start if point < first else bookings[point].start
        if time > start + minutes - TOLERANCE:
            break
        if time <= start and point >= first:
            continue
        in_use, frees, filled = 0, NEVER, -NEVER
        for index in range(first, count):
            booking = bookings[index]
            if booking.start > time + TOLERANCE:
                break
            if booking.truck != truck and booking.end > time + TOLERANCE:
                in_use, frees, filled = in_use + 1, min(frees, booking.end), max(filled, booking.start)
        if in_use >= model.depots[depot].bays:
            return frees if later else filled - minutes
    return start


@inlined
def _first_that_may_last(model: Model, state: State, depot: int, time: float) -> int:
    low, high, since = 0, state.booked[depot], time - model.depots[depot].longest_loading - 1.0
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if state.bookings[depot, middle].start < since else (low, middle)
    return int(low)
