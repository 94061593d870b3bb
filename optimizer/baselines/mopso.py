"""The paper's IMOPSO, with its steps numbered as there, and the MOPSO that it adds mutation to.

Where cost alone counts, the archive has one member that all follow, and so this is plain PSO. `done` is the
share of the search that is over, t/T.
"""

import numpy as np

from optimizer import tuning
from optimizer.baselines.run import Run
from optimizer.pareto import weakly_dominates
from optimizer.plan import Score
from optimizer.problem import Floats


def optimise(run: Run, *, mutation: bool) -> None:
    """Run MOPSO until the budget is spent, and leave the best keys in `run.archive`.

    With `mutation` it is the paper's IMOPSO.
    """
    rng = run.rng
    keys = run.initial_keys(tuning.POPULATION)  # (1)
    velocities, pbest = rng.uniform(-tuning.MAX_VELOCITY, tuning.MAX_VELOCITY, keys.shape), keys.copy()
    pbest_scores: dict[int, Score] = {}
    for done in run.iterations(tuning.POPULATION):
        if mutation:
            keys = mutate(keys, done, rng)  # (2)
        scores = run.evaluate(keys)  # (3)
        for row, score in enumerate(scores):  # (5)
            if row not in pbest_scores or replaces_pbest(score, pbest_scores[row], rng):
                pbest[row], pbest_scores[row] = keys[row], score
        run.update_archive(keys, scores)  # (4), (6) and (7); (5) neither reads nor changes their sets
        leaders = np.array(run.archive.least_crowded(tuning.LEADERS))
        gbest = leaders[rng.integers(len(leaders), size=tuning.POPULATION)]  # (8)
        keys, velocities = move(keys, velocities, pbest, gbest, done, rng)  # (9)


def replaces_pbest(new: Score, pbest: Score, rng: np.random.Generator) -> bool:
    """Return whether the `new` score replaces a particle's best: by dominance or, where neither dominates, at
    even odds.
    """
    return weakly_dominates(new, pbest) or (not weakly_dominates(pbest, new) and rng.random() < 0.5)


def move(
    keys: Floats, velocities: Floats, pbest: Floats, gbest: Floats, done: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return the keys and velocities, [particle, key], after one PSO update.

    A key that meets a bound stays there, and its velocity is reversed.
    """
    personal, social = tuning.LEARNING * rng.random((2, *keys.shape))
    first, last = tuning.INERTIA
    inertia = first + (last - first) * done
    velocities = inertia * velocities + personal * (pbest - keys) + social * (gbest - keys)
    velocities = velocities.clip(-tuning.MAX_VELOCITY, tuning.MAX_VELOCITY)
    moved = keys + velocities
    return moved.clip(0, 1), np.where((moved < 0) | (moved > 1), -velocities, velocities)


def mutate(keys: Floats, done: float, rng: np.random.Generator) -> Floats:
    """Return a copy of the keys after non-uniform mutation of one key in some particles.

    Mutations grow rarer and smaller as `done` nears 1.
    """
    rows = np.flatnonzero(rng.random(len(keys)) < (1 - done) ** tuning.MUTATION_DECAY)
    columns = rng.integers(keys.shape[1], size=len(rows))
    bounds = rng.integers(2, size=len(rows))
    shares = 1 - rng.random(len(rows)) ** ((1 - done) ** tuning.STEP_DECAY)
    mutated = keys.copy()
    mutated[rows, columns] += shares * (bounds - keys[rows, columns])
    return mutated.clip(0, 1)
