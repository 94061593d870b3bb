"""Particle swarm optimisation of cost alone, in which all follow the one best position found."""

from optimizer.baselines.moves import initial_velocities, move
from optimizer.baselines.run import POPULATION, Run
from optimizer.pareto import weakly_dominates
from optimizer.plan import Score


def optimise(run: Run) -> None:
    """Run the swarm until the budget is spent, and leave the best keys in `run.archive`.

    The run must be `cost_only`.
    """
    keys = run.initial_keys(POPULATION)
    velocities, pbest = initial_velocities(keys, run.rng), keys.copy()
    pbest_scores: dict[int, Score] = {}
    for done in run.iterations(POPULATION):
        scores = run.evaluate(keys)
        for row, score in enumerate(scores):
            if row not in pbest_scores or weakly_dominates(score, pbest_scores[row]):
                pbest[row], pbest_scores[row] = keys[row], score
        run.update_archive(keys, scores)
        _, gbest = run.archive.entries[0]  # with one objective, the archive has one member
        keys, velocities = move(keys, velocities, pbest, gbest, done, run.rng)
