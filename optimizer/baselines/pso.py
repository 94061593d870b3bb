"""Particle swarm optimisation of cost alone, in which all follow the one best position found."""

from optimizer.baselines.moves import first_velocities, move
from optimizer.baselines.run import POPULATION, Run
from optimizer.pareto import covers
from optimizer.plan import Score


def fly(run: Run) -> None:
    keys = run.first_keys(POPULATION)
    velocities, pbest = first_velocities(keys, run.random), keys.copy()
    held: dict[int, Score] = {}
    for done in run.iterations(POPULATION):
        scores = run.evaluate(keys)
        for row, score in enumerate(scores):
            if row not in held or covers(score, held[row]):
                pbest[row], held[row] = keys[row], score
        run.remember(keys, scores)
        _, gbest = run.archive.entries[0]  # with one objective, the archive has one member
        keys, velocities = move(keys, velocities, pbest, gbest, done, run.random)
