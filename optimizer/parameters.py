"""What the swarm's `Parameters` come to on one problem and budget: its size, temperatures and generations."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp, log, sqrt

import numpy as np

from optimizer import tuning
from optimizer.budget import Budget
from optimizer.kernel.layout import Model, PackedSolution
from optimizer.tuning import Parameters as Parameters

DEFAULT = Parameters()


def expected_steps(model: Model, budget: Budget) -> float:
    """The steps of the budget, or a guess at how many fit in its time limit on this problem."""
    is_slow = budget.seconds is not None and not model.trucks["single_trip"].all()
    return budget.expected_steps / (tuning.RELOADING_SLOWDOWN if is_slow else 1)


def swarm_size(model: Model, budget: Budget, parameters: Parameters) -> int:
    """How many plans the budget can anneal: one, or an even number so that threads share them evenly."""
    visits, orders = len(model.stops), max(1, len(model.neighbours))
    is_short = (budget.seconds or 0) < visits / tuning.VISITS_PER_SECOND
    if model.rules[0]["tanks"] and visits > tuning.FEW_TANK_VISITS and is_short:
        return 1
    affordable = sqrt(expected_steps(model, budget) / parameters.steps_per_pair) / orders
    # A few visits allow so few plans that more particles would only hold copies.
    return min(max(1, 2 * int(min(affordable, visits**2) / 2)), parameters.most_particles)


def revisit_share(model: Model, solution: PackedSolution) -> float:
    """The share of the steps from this plan that plan all of a station's visits together."""
    stops = solution.totals[0]["visits"] / max(1, solution.totals[0]["trips"])
    share = float(np.interp(stops, tuning.REVISIT_STOPS, tuning.REVISIT_SHARES))
    return share if model.rules[0]["top_ups"] else 0.0


def start_temperature(
    model: Model, size: int, first: PackedSolution, parameters: Parameters, *, is_warm: bool
) -> float:
    """The temperature from which a swarm of this size anneals, if its plans are like `first`."""
    if model.rules[0]["tanks"]:
        usual = parameters.warm_hottest if is_warm else parameters.tanks_hottest
        levels = parameters.short_hottest, usual
        return geometric(revisit_share(model, first), (0, 1), levels) if size == 1 else usual
    if is_warm:
        return parameters.warm_hottest
    return parameters.transfers_hottest if model.run_cost.any() else parameters.hottest


def generation_count(model: Model, budget: Budget, parameters: Parameters) -> int:
    """Moves and new halves pay when they come often, but each takes the time of some steps for each stop."""
    if model.rules[0]["tanks"]:
        return tuning.GENERATIONS
    size = swarm_size(model, budget, parameters)
    steps = parameters.generation_steps * size * (len(model.neighbours) + tuning.OVERHEAD_STOPS)
    return max(tuning.FEWEST_GENERATIONS, int(expected_steps(model, budget) / steps))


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
    return parameters.explorer_steps * (len(model.neighbours) + tuning.OVERHEAD_STOPS)


def geometric(done: float, shares: Sequence[float], levels: Sequence[float]) -> float:
    """Interpolate between levels by a steady ratio. NumPy's `exp` and `log` round by kind of processor."""
    return exp(np.interp(done, shares, [log(level) for level in levels]))
