"""What timing a route gives, and the value of a cost and a time to the current particle."""

from typing import NamedTuple

from optimizer.jit.compiler import inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, Work


class Timing(NamedTuple):
    """The cost and the delivery minutes of one truck's route, and the times at which it begins and ends."""

    cost: float  # INFEASIBLE if the route breaks a hard limit
    minutes: float
    waiting: float  # the minutes that are neither unloading nor driving on the best roads
    surplus: float  # the cost of those
    lateness: float
    first_departure: float  # NEVER if the truck stays
    end: float


@inlined
def infeasible() -> Timing:
    """Return the timing of a route that breaks a hard limit."""
    return Timing(INFEASIBLE, 0.0, 0.0, 0.0, 0.0, NEVER, NEVER)


@inlined
def weighted(work: Work, cost: float, minutes: float) -> float:
    """Return the value of a cost and a delivery time under the current particle's weights."""
    return float(work.settings[0].cost_weight * cost + work.settings[0].time_weight * minutes)
