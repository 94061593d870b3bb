"""Fill the front between its two ends by epsilon-constraint."""

from optimizer import tuning
from optimizer.exact.model import Model
from optimizer.exact.selection import Selection
from optimizer.exact.stages import StagedSearch

_STEP = 0.01  # in minutes and in cost: plans closer than this count as one point


def trace_front(search: StagedSearch, cheapest: Selection, quickest: Selection) -> list[Selection]:
    """Return up to `tuning.EXACT_FRONT_POINTS` plans of the front, its two given ends among them.

    The widest gap is searched first, so a capped front is still spread.
    """
    if cheapest.minutes - quickest.minutes <= _STEP:
        return [cheapest, quickest]
    model = search.model_between(cheapest, quickest)
    gaps, points = [(cheapest, quickest)], [cheapest, quickest]
    while gaps and len(points) < tuning.EXACT_FRONT_POINTS:
        gaps.sort(key=lambda gap: gap[0].minutes - gap[1].minutes)
        cheaper, quicker = gaps.pop()
        if point := _between(search, model, cheaper, quicker):
            gaps += [(cheaper, point), (point, quicker)]
            points.append(point)
    return points


def _between(search: StagedSearch, model: Model, cheaper: Selection, quicker: Selection) -> Selection | None:
    slowest = cheaper.minutes - _STEP
    for limit in (min(slowest, (cheaper.minutes + quicker.minutes) / 2), slowest):
        if plan := search.least(model, "cost", cost=quicker.cost - _STEP, minutes=limit):
            return search.least(model, "minutes", cost=plan.cost, minutes=plan.minutes) or plan
    return None
