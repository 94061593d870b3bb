"""The one objective: what a change to a plan is worth to the current particle."""

from typing import NamedTuple

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import Model, Records, Work
from optimizer.kernel.timing import weighted
from optimizer.problem import TOLERANCE, UNSERVED_SHARE

VISIT_SHARE = 1e-4  # of a truckload of shortage, for an extra visit: enough to outweigh any cost


class Standing(NamedTuple):
    """The fields of `layout.TOTALS` that rank a plan."""

    cost: float
    minutes: float
    penalty: float
    critical: float
    shortage: float
    unserved: float
    extra_visits: float


class Change(NamedTuple):
    """What a change adds to the weighted sum of cost, time and penalty, and to the other totals."""

    value: float
    critical: float
    shortage: float
    unserved: float
    extra_visits: float


@compiled
def rise(model: Model, work: Work, change: Change) -> float:
    """Return the value that the change adds. Below zero, the plan is better with it.

    As in `optimizer.pareto.serves_orders_better`, cost has no say if an order is served better or worse,
    unless shortage or critical dry time change the other way.
    """
    owed = UNSERVED_SHARE * _beyond_rounding(change.unserved)
    owed = owed if owed else VISIT_SHARE * model.rules[0].largest_load * change.extra_visits
    short = owed + _beyond_rounding(change.shortage)
    decides = owed * short > 0 and owed * _beyond_rounding(change.critical) >= 0
    return float(change.value + (work.settings[0].order_weight * short if decides else 0.0))


@inlined
def change_since(work: Work, before: Standing, totals: Records) -> Change:
    """Return what has changed from one standing to these totals."""
    now = standing(totals)
    value = weighted(work, now.cost - before.cost, now.minutes - before.minutes)
    value += work.settings[0].penalty_weight * (now.penalty - before.penalty)
    return Change(
        value,
        now.critical - before.critical,
        now.shortage - before.shortage,
        now.unserved - before.unserved,
        now.extra_visits - before.extra_visits,
    )


@inlined
def standing(totals: Records) -> Standing:
    """Return a copy of the totals that rank a plan."""
    own = totals[0]
    return Standing(
        own.cost, own.minutes, own.penalty, own.critical, own.shortage, own.unserved, float(own.extra_visits)
    )


@inlined
def plus(one: Change, other: Change) -> Change:
    """Return the two changes together."""
    return Change(
        one.value + other.value, one.critical + other.critical, one.shortage + other.shortage,
        one.unserved + other.unserved, one.extra_visits + other.extra_visits,
    )  # fmt: skip


@inlined
def _beyond_rounding(change: float) -> float:
    return change if abs(change) > TOLERANCE else 0.0
