"""The paper's IMOPSO, with its steps numbered as there, and the MOPSO that it adds mutation to."""

import numpy as np

from optimizer.baselines.moves import initial_velocities, move, mutate
from optimizer.baselines.run import POPULATION, Run
from optimizer.pareto import weakly_dominates
from optimizer.plan import Score

LEADERS = 0.1  # the share of the archive, least crowded first, that gbest is drawn from


def optimise(run: Run, *, mutation: bool) -> None:
    """Run MOPSO until the budget is spent, and leave the best keys in `run.archive`.

    With `mutation` it is the paper's IMOPSO.
    """
    rng = run.rng
    keys = run.initial_keys(POPULATION)  # (1)
    velocities, pbest = initial_velocities(keys, rng), keys.copy()
    pbest_scores: dict[int, Score] = {}
    for done in run.iterations(POPULATION):
        if mutation:
            keys = mutate(keys, done, rng)  # (2)
        scores = run.evaluate(keys)  # (3)
        for row, score in enumerate(scores):  # (5)
            if row not in pbest_scores or replaces_pbest(score, pbest_scores[row], rng):
                pbest[row], pbest_scores[row] = keys[row], score
        run.update_archive(keys, scores)  # (4), (6) and (7); (5) neither reads nor changes their sets
        leaders = np.array(run.archive.least_crowded(LEADERS))
        gbest = leaders[rng.integers(len(leaders), size=POPULATION)]  # (8)
        keys, velocities = move(keys, velocities, pbest, gbest, done, rng)  # (9)


def replaces_pbest(new: Score, pbest: Score, rng: np.random.Generator) -> bool:
    """Return whether the `new` score replaces a particle's best: by dominance or, where neither dominates, at
    even odds.
    """
    return weakly_dominates(new, pbest) or (not weakly_dominates(pbest, new) and rng.random() < 0.5)
