"""Find a time that is clear of closed hours, outages or breakdowns. `rows` is a range of `Model.periods`."""

from optimizer.jit.compiler import inlined
from optimizer.kernel.layout import NEVER, Ints, Model


@inlined
def clear_from(model: Model, rows: Ints, time: float, minutes: float) -> float:
    """Return the first time from then on at which a task of `minutes` meets none of the periods."""
    for row in range(rows[0], rows[1]):
        if time + minutes < model.periods[row, 0]:
            break
        time = max(time, model.periods[row, 1])
    return time


@inlined
def clear_until(model: Model, rows: Ints, time: float, minutes: float, margin: float) -> float:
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
