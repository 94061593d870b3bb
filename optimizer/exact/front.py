"""Fill the front between its two ends by epsilon-constraint."""

from optimizer.exact.model import Model
from optimizer.exact.proof import Proof
from optimizer.exact.selection import Selection

MOST_POINTS = 12
_STEP = 0.01  # in minutes and in cost: plans closer than this count as one point


def trace_front(proof: Proof, cheapest: Selection, quickest: Selection) -> list[Selection]:
    """The widest gap goes first, so a capped front is still spread."""
    if cheapest.minutes - quickest.minutes <= _STEP:
        return [cheapest, quickest]
    model = proof.model_between(cheapest, quickest)
    gaps, points = [(cheapest, quickest)], [cheapest, quickest]
    while gaps and len(points) < MOST_POINTS:
        gaps.sort(key=lambda gap: gap[0].minutes - gap[1].minutes)
        cheaper, quicker = gaps.pop()
        if point := _between(proof, model, cheaper, quicker):
            gaps += [(cheaper, point), (point, quicker)]
            points.append(point)
    return points


def _between(proof: Proof, model: Model, cheaper: Selection, quicker: Selection) -> Selection | None:
    slowest = cheaper.minutes - _STEP
    for limit in (min(slowest, (cheaper.minutes + quicker.minutes) / 2), slowest):
        if plan := proof.least(model, "cost", cost=quicker.cost - _STEP, minutes=limit):
            return proof.least(model, "minutes", cost=plan.cost, minutes=plan.minutes) or plan
    return None
