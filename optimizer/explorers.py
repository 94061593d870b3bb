"""The last phase of a search, in which particles with other weights spread the front."""

from collections.abc import Iterator

import numpy as np

from optimizer import tuning
from optimizer.budget import Budget, Generation
from optimizer.kernel.layout import Model, PackedSolution
from optimizer.parameters import Parameters, expected_steps, explorer_steps, geometric, swarm_size
from optimizer.pareto import Archive
from optimizer.particle import Iteration, Weights
from optimizer.weighting import Weighting


class Explorers:
    """Decides the explorers' weights and steps. They get the last `share` of the search.

    Usually there is a pair: one at the far end of the front, and one in a gap. A short search for one end
    has a single explorer, which leaves plans behind on its way to the other end.
    """

    def __init__(self, model: Model, budget: Budget, parameters: Parameters, weighting: Weighting) -> None:
        self._weighting, self._coldest = weighting, parameters.coldest
        self._usual_steps, self._is_timed = explorer_steps(model, parameters), budget.seconds is not None
        is_short = expected_steps(model, budget) < parameters.pairing_steps
        ways = {"cost": parameters.toward_time, "time": parameters.toward_cost}
        # One visit has one particle for lack of choices, and not for lack of steps.
        is_single = is_short and swarm_size(model, budget, parameters) == 1 and len(model.stops) > 1
        self._way = ways.get(weighting.prefer or "") if is_single else None
        size = max(1.0, len(model.neighbours) / parameters.scouted_stops) if self._way else 1.0
        self.share = parameters.scouting / size

    def rounds(
        self, generation: Generation, archive: Archive[PackedSolution], rng: np.random.Generator
    ) -> Iterator[tuple[list[Weights], Iteration]]:
        """Yield the weights of each round's explorers, and what each of them does.

        A round's plans must be in the archive before the next round is asked for.
        """
        weighting, coldest = self._weighting, self._coldest
        # A pair shares the steps. A single explorer gets half under a time limit, since the clock goes by the
        # main particle's pace, and an explorer's step takes up to twice as long.
        each = generation.steps // (1 if self._way and not self._is_timed else 2)
        count = max(1, round(each / self._usual_steps))
        steps = each // count
        if steps < tuning.FEWEST_EXPLORER_STEPS:
            return
        first, last = tuning.SINGLE_EXPLORER_DIVISORS if self._way else tuning.PAIRED_EXPLORER_DIVISORS
        iteration = Iteration(
            steps, coldest / first, coldest / last, combine=True, small_ruins=bool(self._way)
        )
        for index in range(count):
            if self._way:
                done = generation.begins + (generation.ends - generation.begins) * (index + 0.5) / count
                yield [weighting.with_ratio(geometric(done, (0, 1), self._way))], iteration
            else:
                yield [weighting.far_end(rng), weighting.between(archive.scores, rng)], iteration
