"""The one objective: what a change to a plan is worth to the current particle."""

from typing import NamedTuple

from optimizer import tuning
from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import Model, Records, Work
from optimizer.problem import TOLERANCE


class Change(NamedTuple):
    """What a change adds to the weighted sum of cost, time and penalty, and to the other totals."""

    value: float
    critical: float
    shortage: float
    unserved: float
    extra_visits: float


@inlined
def weighted(work: Work, cost: float, minutes: float) -> float:
    """Return the value of a cost and a delivery time under the current particle's weights."""
    return float(work.settings[0].cost_weight * cost + work.settings[0].time_weight * minutes)


@compiled
def rise(model: Model, work: Work, change: Change) -> float:
    """Return the value that the change adds. Below zero, the plan is better with it.

    As in `optimizer.pareto.serves_orders_better`, cost has no say if an order is served better or worse,
    unless shortage or critical dry time change the other way.
    """
    owed = tuning.UNSERVED_SHARE * _beyond_rounding(change.unserved)
    owed = owed if owed else tuning.VISIT_SHARE * model.rules[0].largest_load * change.extra_visits
    short = owed + _beyond_rounding(change.shortage)
    decides = owed * short > 0 and owed * _beyond_rounding(change.critical) >= 0
    return float(change.value + (work.settings[0].order_weight * short if decides else 0.0))


@inlined
def is_better(model: Model, work: Work, one: Records, other: Records, threshold: float) -> bool:
    """Whether the totals `one` serve better, or as well for a value under the other's plus `threshold`.

    Without tanks, `rise` comes down to a ranking, which is quicker.
    """
    if model.rules[0].tanks:
        return rise(model, work, change_since(work, other, one)) < threshold
    more_unserved = one[0].unserved - other[0].unserved
    if abs(more_unserved) > TOLERANCE * max(1.0, TOLERANCE * other[0].unserved):
        return bool(more_unserved < 0)
    if one[0].extra_visits != other[0].extra_visits:
        return bool(one[0].extra_visits < other[0].extra_visits)
    return weighted(work, one[0].cost - other[0].cost, one[0].minutes - other[0].minutes) < threshold


@inlined
def change_since(work: Work, old_totals: Records, totals: Records) -> Change:
    """Return what has changed from the old totals to these."""
    before, now = old_totals[0], totals[0]
    value = weighted(work, now.cost - before.cost, now.minutes - before.minutes)
    value += work.settings[0].penalty_weight * (now.penalty - before.penalty)
    return Change(
        value,
        now.critical - before.critical,
        now.shortage - before.shortage,
        now.unserved - before.unserved,
        float(now.extra_visits - before.extra_visits),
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
