"""What timing a route gives, and the value of a cost, a time or a shortage to the current particle."""

from typing import NamedTuple

from optimizer.kernel.jit import inlined
from optimizer.kernel.layout import INFEASIBLE, NEVER, Records, Work
from optimizer.problem import TOLERANCE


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


@inlined
def service_value(work: Work, shortage: float, unserved: float, extra_visits: float, low: float) -> float:
    """Return the value of these changes in what ranks before cost. A rounding error counts as none."""
    settings = work.settings[0]
    value = settings.shortage_weight * _beyond_rounding(shortage) + settings.low_weight * _beyond_rounding(
        low
    )
    return float(
        value + settings.unserved_weight * _beyond_rounding(unserved) + settings.visit_weight * extra_visits
    )


@inlined
def rise(work: Work, before: Records, after: Records) -> float:
    """Return how much more value the totals `after` have than those `before`, with service weighed in."""
    old, new = before[0], after[0]
    return weighted(work, new.cost - old.cost, new.minutes - old.minutes) + service_value(
        work, new.shortage - old.shortage, new.unserved - old.unserved,
        float(new.extra_visits - old.extra_visits), max(0.0, new.low) - max(0.0, old.low),
    )  # fmt: skip


@inlined
def _beyond_rounding(change: float) -> float:
    return change if abs(change) > TOLERANCE else 0.0
