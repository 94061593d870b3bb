"""The weights by which particles compare plans: cost against time."""

from collections.abc import Sequence

import numpy as np

from optimizer import tuning
from optimizer.kernel.layout import Model
from optimizer.pareto import Preference
from optimizer.particle import Weights
from optimizer.plan import Score


class Weighting:
    """Makes the weights for one problem. With None for `prefer`, only cost counts."""

    def __init__(self, model: Model, prefer: Preference | None) -> None:
        self.prefer = prefer
        # Values are counted in the cost of a usual minute, so that they are the same in any currency.
        self._money = self._cost_of_a_minute = float(model.rules[0]["cost_of_a_minute"])

    def scale_by(self, typical: Score) -> None:
        """From now on, let equal shares give this plan's cost and its time the same value."""
        if min(typical.cost, typical.minutes) > 0:
            self._cost_of_a_minute = typical.cost / typical.minutes

    def preferred(self) -> Weights:
        """The weights of the main particles."""
        return self._weights({"time": 1.0, "balanced": 0.5}.get(self.prefer or "", 0.0))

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

    def _weights(self, time_share: float) -> Weights:
        time_share = min(max(time_share, tuning.TIE_BREAK), 1 - tuning.TIE_BREAK) if self.prefer else 0.0
        return Weights((1 - time_share) / self._money, time_share * self._cost_of_a_minute / self._money)
