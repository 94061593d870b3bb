"""The paper's IMOPSO, with its steps numbered as there, and the MOPSO that it adds mutation to."""

import numpy as np

from optimizer.baselines.moves import first_velocities, move, mutate
from optimizer.baselines.run import POPULATION, Run
from optimizer.pareto import covers
from optimizer.plan import Score

LEADERS = 0.1  # the share of the archive, least crowded first, that gbest is drawn from


def fly(run: Run, *, mutation: bool) -> None:
    random = run.random
    keys = run.first_keys(POPULATION)  # (1)
    velocities, pbest = first_velocities(keys, random), keys.copy()
    held: dict[int, Score] = {}
    for done in run.iterations(POPULATION):
        if mutation:
            keys = mutate(keys, done, random)  # (2)
        scores = run.evaluate(keys)  # (3)
        for row, score in enumerate(scores):  # (5)
            if row not in held or replaces(score, held[row], random):
                pbest[row], held[row] = keys[row], score
        run.remember(keys, scores)  # (4), (6) and (7); (5) neither reads nor changes their sets
        leaders = np.array(run.archive.least_crowded(LEADERS))
        gbest = leaders[random.integers(len(leaders), size=POPULATION)]  # (8)
        keys, velocities = move(keys, velocities, pbest, gbest, done, random)  # (9)


def replaces(new: Score, pbest: Score, random: np.random.Generator) -> bool:
    """By dominance, and where neither dominates by the toss of a coin."""
    return covers(new, pbest) or (not covers(pbest, new) and random.random() < 0.5)
