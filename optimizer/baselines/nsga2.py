"""NSGA-II as pymoo has it, on the same keys as the swarms."""

import numpy as np

from optimizer import tuning
from optimizer.baselines.decoder.assignment import SHORTFALL
from optimizer.baselines.run import Run
from optimizer.plan import Score
from optimizer.problem import Floats


def optimise(run: Run) -> None:
    """Run NSGA-II until the budget is spent, and leave the best keys in `run.archive`.

    Raises ImportError without pymoo.
    """
    # pymoo is an extra, and the other methods work without it.
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination

    # Real keys are almost never equal, so a search for duplicates would only take time.
    algorithm = NSGA2(
        pop_size=tuning.POPULATION, sampling=run.initial_keys(tuning.POPULATION), eliminate_duplicates=False
    )
    space = Problem(n_var=run.decoder.width, n_obj=2, xl=0.0, xu=1.0)
    algorithm.setup(space, termination=NoTermination(), seed=int(run.rng.integers(2**32)))
    for _ in run.iterations(tuning.POPULATION):
        offspring = algorithm.ask()
        keys = offspring.get("X")
        scores = run.evaluate(keys)
        offspring.set("F", objectives(scores))
        algorithm.tell(infills=offspring)
        run.update_archive(keys, scores)


def objectives(scores: list[Score]) -> Floats:
    """Return a row of cost and time for each score, both raised by a penalty for orders left out.

    As a constraint, that volume would hide cost and time from pymoo on a day when no plan can serve everyone.
    """
    table = np.array(scores)
    return np.asarray(table[:, 1:3] + SHORTFALL * table[:, :1].round(4), np.float64)
