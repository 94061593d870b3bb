"""The tuning of the default search, and the size of the swarm that a budget affords."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp, log, sqrt

import numpy as np

from optimizer.budget import GENERATIONS, Budget
from optimizer.kernel.layout import Model

_FEW_VISITS = 40
_FEWEST_GENERATIONS = 10
_OVERHEAD = 250  # taking a particle up takes time for each stop, and in Python as much as for so many more


@dataclass(frozen=True)
class Parameters:
    """The tuning of the swarm. One set serves every problem; the ablation benchmark turns parts off."""

    archive_size: int = 30
    hottest: float = 4.0  # annealing temperatures, as shares of a plan's mean value for a leg
    warm_hottest: float = 0.35
    transfers_hottest: float = 1.5  # a hotter plan runs up debts between depots, which cooling cannot clear
    tanks_hottest: float = 2.0
    short_hottest: float = 0.1  # for a single particle with tanks, which has too few steps to undo much
    coldest: float = 0.12
    quench: float = 0.08  # the last share of the annealing, in which the temperature falls to a tenth
    combining_below: float = 0.5  # the temperature; a hotter plan differs from its pbest all over
    steps_per_focus: float = 60.0  # ruins around each stop that the news touched
    focus_share: float = 0.8  # of an iteration's steps, at most
    steps_per_pair: float = 3.0  # that a swarm needs for each pair of stops and each pair of particles
    most_particles: int = 16
    annealing: tuple[float, float] = (0.25, 0.7)  # see `annealing_share`
    move_size: float = 0.5  # the largest share of the stops that a particle takes from its leader
    gbest_chance: float = 0.2  # that the leader is the best plan of all, and not any other particle's best
    mutation_chance: float = 0.3  # in place of the first move; it falls to zero
    mutation_size: float = 0.2  # the largest share of the stops
    reheated: float = 0.5  # the temperature after a move
    moves: int = 1  # of each particle in a generation
    long_trips: tuple[float, float] = (15.0, 30.0)  # stops on the average trip; see `for_trips_of`
    halving_steps: float = 100_000  # from which two particles share one plan; a shorter search loses by it
    scouting: float = 0.08  # the last share of the search, in which explorers spread the front
    pairing_steps: float = 100_000  # from which there are two explorers; a shorter search has a single one
    scouted_stops: float = 200  # with more, a single explorer's share falls: the plan is then far from done
    # Its first and last weight of time against cost, by the end that it goes to.
    toward_time: tuple[float, float] = (10.0, 1e4)
    toward_cost: tuple[float, float] = (30.0, 0.01)
    generation_steps: float = 4.0  # of a main particle, for each stop
    explorer_steps: float = 0.5  # likewise
    urgencies: tuple[float, ...] = (0.3, 0.6, 1.0, 1.0, 1.5, 2.0, 3.0)  # of the plans built in order of time
    clustering: bool = False  # start each stop at its nearest depot; the ablation shows no gain from it


DEFAULT = Parameters()


def expected_steps(model: Model, budget: Budget) -> float:
    """The steps of the budget, or a guess at how many fit in its time limit on this problem."""
    is_slow = budget.seconds is not None and not model.trucks["single_trip"].all()
    return budget.expected_steps / (2 if is_slow else 1)  # a step takes twice as long with several trips


def swarm_size(model: Model, budget: Budget, parameters: Parameters) -> int:
    """How many plans the budget can anneal: one, or an even number so that threads share them evenly."""
    visits, orders = len(model.stops), max(1, len(model.neighbours))
    # A step with tanks is so slow that a short search has only enough of them for one.
    if model.rules[0]["tanks"] and visits > _FEW_VISITS and (budget.seconds or 0) < visits / 10:
        return 1
    affordable = sqrt(expected_steps(model, budget) / parameters.steps_per_pair) / orders
    return min(max(1, 2 * int(affordable / 2)), parameters.most_particles)


def start_temperature(model: Model, size: int, parameters: Parameters, *, is_warm: bool) -> float:
    """The temperature from which a swarm of this size anneals."""
    has_tanks = model.rules[0]["tanks"]
    if has_tanks and size == 1:
        return parameters.short_hottest
    if is_warm:
        return parameters.warm_hottest
    if has_tanks:
        return parameters.tanks_hottest
    return parameters.transfers_hottest if model.run_cost.any() else parameters.hottest


def generation_count(model: Model, budget: Budget, parameters: Parameters) -> int:
    """Moves and new halves pay when they come often, but each takes the time of some steps for each stop."""
    if model.rules[0]["tanks"]:
        return GENERATIONS
    size = swarm_size(model, budget, parameters)
    steps = parameters.generation_steps * size * (len(model.neighbours) + _OVERHEAD)
    return max(_FEWEST_GENERATIONS, int(expected_steps(model, budget) / steps))


def annealing_share(size: int, parameters: Parameters) -> float:
    """The share of its steps that a swarm of this size anneals before it moves. A larger one moves sooner."""
    least, more = parameters.annealing
    return 1.0 if size == 1 else least + more / size


def for_trips_of(stops: float, parameters: Parameters) -> Parameters:
    """The tuning for plans with so many stops on the average trip. Long trips get more and gentler moves.

    A move changes whole routes, and the steps that follow it cannot mend many long ones.
    """
    shortest, longest = parameters.long_trips
    scale = min(max(stops, shortest), longest) / shortest
    return replace(
        parameters,
        move_size=parameters.move_size / scale,
        mutation_size=parameters.mutation_size / scale**2,
        reheated=parameters.reheated / scale,
        moves=round(parameters.moves * scale**2),
    )


def explorer_steps(model: Model, parameters: Parameters) -> float:
    """About how many steps an explorer takes with one set of weights."""
    return parameters.explorer_steps * (len(model.neighbours) + _OVERHEAD)


def geometric(done: float, shares: Sequence[float], levels: Sequence[float]) -> float:
    """Interpolate between levels by a steady ratio. NumPy's `exp` and `log` round by kind of processor."""
    return exp(np.interp(done, shares, [log(level) for level in levels]))
