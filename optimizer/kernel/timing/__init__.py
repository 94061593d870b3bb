"""Time and price routes. `schedule.time_route` is the way in, and returns a `Timing`."""

from typing import NamedTuple

from optimizer.jit.compiler import inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, NONE


class Timing(NamedTuple):
    """The cost and the delivery minutes of one truck's route, and the times at which it begins and ends."""

    cost: float  # INFEASIBLE if the route breaks a hard limit
    minutes: float
    waiting: float  # the minutes that are neither unloading nor driving on the best roads
    surplus: float  # the cost of those
    lateness: float
    first_departure: float  # NEVER if the truck stays
    end: float
    trial: int  # in an uneven problem, the number of this trial; else NONE


@inlined
def infeasible() -> Timing:
    """Return the timing of a route that breaks a hard limit."""
    return Timing(INFEASIBLE, 0.0, 0.0, 0.0, 0.0, NEVER, NEVER, NONE)
