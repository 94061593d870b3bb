"""The tuning of the default search, and the size of the swarm that a budget affords."""

from dataclasses import dataclass

import numpy as np

from optimizer.budget import GENERATIONS, Budget
from optimizer.halves import may_be_halved
from optimizer.kernel.layout import Model

_FEW_VISITS = 40
_GENERATIONS = 10, 400  # the fewest and the most


@dataclass(frozen=True)
class Parameters:
    """The tuning of the swarm. One set serves every problem; the ablation benchmark turns parts off."""

    archive_size: int = 30
    leaders: float = 0.1  # the least crowded share of the archive
    inertia: tuple[float, float] = (0.9, 0.4)  # at the start and at the end
    own_acceleration: float = 0.005
    leader_acceleration: float = 0.02
    mutation_size: float = 0.2  # the largest share of the stops
    steps_per_mutation: float = 100.0  # that an iteration needs for each stop that mutation moves
    mutation_decay: float = 4.0
    hottest: float = 4.0  # annealing temperatures, as shares of a plan's mean value for a leg
    warm_hottest: float = 0.35
    tanks_hottest: float = 2.0
    short_hottest: float = 0.1  # for a single particle with tanks, which has too few steps to undo much
    coldest: float = 0.12
    quench: float = 0.08  # the last share of the search, in which the temperature falls to a tenth of that
    steps_per_focus: float = 60.0  # ruins around each stop that the news touched
    focus_share: float = 0.8  # of an iteration's steps, at most
    steps_per_pair: float = 6.0  # that a particle needs for each pair of stops, to have a plan of its own
    most_particles: int = 8
    selection: tuple[float, float] = (0.4, 0.75)  # the shares of the search between which the swarm shrinks
    halving_steps: float = 100_000  # from which two particles share one plan; a shorter search loses by it
    generation_steps: float = 15.0  # for each stop, and for 250 more that stand for the work in Python
    scouting: float = 0.08  # the share of the steps that explorers spend far from the preferred plan
    # Where there are tanks, what a unit of shortage counts for at the start and before the quench, in units
    # of the cost of delivering it. Low values let the search cross plans that are a little short.
    pressure: tuple[float, float] = (30.0, 3000.0)
    urgencies: tuple[float, ...] = (0.3, 0.6, 1.0, 1.0, 1.5, 2.0, 3.0)  # of the plans built in order of time
    local_search: bool = True
    clustering: bool = True


DEFAULT = Parameters()


def swarm_size(model: Model, budget: Budget, parameters: Parameters) -> int:
    """How many plans the budget can anneal: a power of two, so that threads share them evenly."""
    visits, orders = len(model.stops), max(1, len(model.neighbours))
    # A step with tanks is so slow that a short search has only enough of them for one.
    if model.rules[0]["tanks"] and visits > _FEW_VISITS and (budget.seconds or 0) < visits / 10:
        return 1
    affordable = max(1.0, budget.expected_steps / orders**2 / parameters.steps_per_pair)
    fewest = 1 if may_be_halved(model) else 2
    return min(max(fewest, 1 << int(np.log2(affordable))), parameters.most_particles)


def generation_count(model: Model, budget: Budget, parameters: Parameters) -> int:
    """Halves need new borders often, but each generation takes the time of some steps for each stop."""
    if model.rules[0]["tanks"]:
        return GENERATIONS
    steps = parameters.generation_steps * (len(model.neighbours) + 250)
    return int(np.clip(budget.expected_steps / steps, *_GENERATIONS))
