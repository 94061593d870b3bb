"""The weights by which particles compare plans: cost against time, and service against both."""

from collections.abc import Sequence

import numpy as np

from optimizer.decode import score_of
from optimizer.kernel.layout import NEVER, Model, PackedSolution
from optimizer.pareto import Preference
from optimizer.particle import HIGHEST_PRESSURE, Weights
from optimizer.plan import Score

_TIE_BREAK = 1e-4  # the least weight that either objective has


class Weighting:
    """Makes the weights for one problem. With None for `prefer`, only cost counts."""

    def __init__(self, model: Model, prefer: Preference | None) -> None:
        self.prefer, self._typical = prefer, _typical_trip(model)
        self._has_tanks, self._cost_of_a_minute = bool(model.rules[0]["tanks"]), 1.0

    def scale_by(self, typical: Score) -> None:
        """From now on, let equal shares give this plan's cost and its time the same value."""
        if min(typical.cost, typical.minutes) > 0:
            self._cost_of_a_minute = typical.cost / typical.minutes

    def preferred(self, pressure: float = HIGHEST_PRESSURE) -> Weights:
        """The weights of the main particles. `Weights.under` explains `pressure`."""
        return self._weights({"time": 1.0, "balanced": 0.5}.get(self.prefer or "", 0.0), pressure)

    def with_ratio(self, ratio: float) -> Weights:
        """The weights under which time counts `ratio` times as much as cost."""
        return self._weights(ratio / (1 + ratio))

    def far_end(self, rng: np.random.Generator) -> Weights:
        """The weights for an end of the front that is not the preferred plan."""
        return self._weights(float({"cost": 1, "time": 0}.get(self.prefer or "", rng.integers(2))))

    def between(self, front: Sequence[Score], rng: np.random.Generator) -> Weights:
        """Weights under which two neighbours on the front tie. A wider gap is drawn more often."""
        if len(front) < 2:
            return self._weights(rng.random())
        gaps = np.abs(np.diff([(score.cost, score.minutes) for score in front], axis=0))
        widths = np.sqrt(gaps.prod(axis=1))
        cost, minutes = rng.choice(gaps, p=widths / widths.sum())
        return self._weights(float(cost / (cost + minutes * self._cost_of_a_minute)))

    def rank(self, weights: Weights, solution: PackedSolution) -> tuple[float, ...]:
        """A sort key that puts the best solution for these weights first."""
        return weights.rank(score_of(solution), weighs_service=self._has_tanks)

    def _weights(self, time_share: float, pressure: float = HIGHEST_PRESSURE) -> Weights:
        time_share = min(max(time_share, _TIE_BREAK), 1 - _TIE_BREAK) if self.prefer else 0.0
        return Weights(1 - time_share, time_share * self._cost_of_a_minute).under(pressure, *self._typical)


def _typical_trip(model: Model) -> tuple[Score, float]:
    """The score and the load of an average truck's trip to an average stop and back."""
    trucks, stops = model.trucks, model.stops
    if not len(trucks) or not len(stops):
        return Score(0.0, 1.0, 1.0), 1.0
    legs = model.depots["place"][stops["cluster"]], stops["place"]
    reached = model.minutes[legs] < NEVER
    minutes, km = (
        2 * float(table[legs][reached].sum()) / max(1, reached.sum()) for table in (model.minutes, model.km)
    )
    costs = (
        trucks["cost_per_minute"] * minutes
        + trucks["cost_per_km"] * km
        + trucks["trip_cost"]
        + trucks["fixed_cost"] / 3
    )
    score = Score(0.0, float(costs.mean()), minutes + float(stops["service_minutes"].mean()) + 1)
    return score, float(trucks["capacity"].mean())
