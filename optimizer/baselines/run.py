"""What the methods share: the budget, the first population, the archive and the plans at the end."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from optimizer import tuning
from optimizer.baselines.random_keys import Decoder
from optimizer.budget import Budget, time_after
from optimizer.pareto import Archive, Preference
from optimizer.plan import Score
from optimizer.problem import Floats, Problem
from optimizer.search import Search, Solution, WarmStart


def evaluations(steps: int, stops: int) -> int:
    """Return how many plans of `stops` visits can be decoded in the time that `imopso` takes for `steps`."""
    return int(steps / _steps_per_evaluation(stops))


def _steps_per_evaluation(stops: int) -> float:
    return tuning.OVERHEAD_STEPS + stops / tuning.STOPS_PER_STEP


@dataclass
class Run:
    """One search by a comparison method, which loops over `iterations` and fills `archive` with rows of keys.

    `started` is the reading of the budget's clock from which a time limit counts.
    """

    decoder: Decoder
    rng: np.random.Generator
    budget: Budget
    started: float
    cost_only: bool
    warm: WarmStart | None
    progress: Callable[[float], None]
    archive: Archive[Floats] = field(default_factory=lambda: Archive(tuning.ARCHIVE_SIZE))

    def initial_keys(self, size: int) -> Floats:
        """Return `size` random rows. In a warm start, up to half of them take the order of earlier plans."""
        keys = self.rng.random((size, self.decoder.width))
        earlier = () if self.warm is None else (self.warm.current, *self.warm.others)
        for row, trips in zip(keys[: size // 2], earlier, strict=False):
            row[:] = self.decoder.keys_for(trips)
        return keys

    def evaluate(self, keys: Floats) -> list[Score]:
        """Return the score of each row. Where cost alone counts, time reads as zero."""
        scores = self.decoder.scores(keys)
        return [score._replace(minutes=0.0) for score in scores] if self.cost_only else scores

    def update_archive(self, keys: Floats, scores: list[Score]) -> None:
        """Archive the non-dominated rows, then trim by crowding distance."""
        front: Archive[int] = Archive()
        for row, score in enumerate(scores):
            front.add(score, row)
        for score, row in front.entries:
            self.archive.add(score, keys[row].copy())

    def iterations(self, size: int) -> Iterator[float]:
        """Yield the share of the budget spent before each iteration of `size` evaluations.

        There is always at least one.
        """
        if self.budget.seconds is None:
            count = max(1, evaluations(self.budget.steps, self.decoder.stops) // size)
            shares: Iterator[float] = (index / count for index in range(count))
        else:
            steps = size * _steps_per_evaluation(self.decoder.stops)
            shares = _by_the_clock(self.budget.clock, self.started + self.budget.seconds, steps)
        for share in shares:
            self.progress(share)
            yield share
        self.progress(1.0)


def _by_the_clock(clock: Callable[[], float], deadline: float, steps: float) -> Iterator[float]:
    """An iteration is about as much work as `steps` steps of `imopso`."""
    begun = now = clock()
    count = 1
    yield 0.0
    while (now := time_after(steps, now, clock())) + (now - begun) / count < deadline:
        yield (now - begun) / (deadline - begun)
        count += 1


def as_search(method: Callable[[Run], None], *, cost_only: bool = False) -> Search:
    """Return a `Search` that lets `method` fill the archive of a run, and then decodes it.

    That search ignores `prefer` and `threads`. With `cost_only` it minimises cost alone on any problem.
    """

    def search(
        problem: Problem,
        budget: Budget,
        seed: np.random.SeedSequence,
        *,
        prefer: Preference = "cost",
        warm: WarmStart | None = None,
        threads: int = 1,
        progress: Callable[[float], None] = lambda share: None,
    ) -> Solution:
        if not problem.stops or not problem.vehicles:  # all keys decode to the same plan
            budget = Budget(0)
        started = budget.clock()
        problem = replace(problem, cost_only=cost_only or problem.cost_only)
        decoder = Decoder(problem)
        run = Run(decoder, np.random.default_rng(seed), budget, started, problem.cost_only, warm, progress)
        method(run)
        return Solution(front=tuple(decoder.plan(keys) for _, keys in run.archive.entries), swarm=())

    return search
