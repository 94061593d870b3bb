"""One particle of the swarm, and the threads that run its iterations."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass
from math import floor
from typing import NamedTuple, Self

import numpy as np

from optimizer.kernel.iteration import iterate
from optimizer.kernel.layout import NONE, Model, PackedSolution
from optimizer.kernel.layout.state import longest_route, new_solution, new_state
from optimizer.kernel.layout.work import ITERATION, new_work
from optimizer.parameters import revisit_share
from optimizer.pareto import serves_orders_better
from optimizer.plan import Score
from optimizer.problem import TOLERANCE, Flags, Ints

_ORDER_WEIGHT = 1e9  # times the value of a minute, for a truckload: more than any plan could save
# The gaps of all trucks at first, and the fewest of one. Room for every stop on every truck would fill the
# memory on a large day.
_FIRST_GAPS, _FEWEST_GAPS = 200_000, 32


class Weights(NamedTuple):
    """What a unit of cost and a minute of delivery time count for in a particle's objective."""

    cost: float
    minutes: float

    def is_better(self, one: Score, other: Score) -> bool:
        """Return whether `one` serves the orders better, or else has the lower weighted sum."""
        if serves_orders_better(one, other) or serves_orders_better(other, one):
            return serves_orders_better(one, other)
        return self.cost * (one.cost - other.cost) + self.minutes * (one.minutes - other.minutes) < -TOLERANCE


@dataclass(eq=False)
class Particle:
    """A member of the swarm: its objective, its own random numbers, its current solution and its best so far
    (pbest).
    """

    weights: Weights
    rng: np.random.Generator
    position: PackedSolution
    best: PackedSolution


@dataclass(frozen=True)
class Iteration:
    """What a particle does in one generation. The defaults only repair its position.

    `layout.work.ITERATION` explains the numbers. With `clustered`, the repair loads each stop at its nearest
    depot. The first seeds are the orders in `focus`. The routes of `held` trucks stay as they are.
    """

    steps: int = 0
    start_temperature: float = 1.0
    end_temperature: float = 1.0
    inherited: int = 0
    mutation: int = 0
    leader: PackedSolution | None = None
    clustered: bool = False
    construct: float = 0.0
    finish: bool = False
    combine: bool = False
    small_ruins: bool = False
    focus: Ints | None = None
    held: Flags | None = None


def differing_orders(model: Model, one: PackedSolution, other: PackedSolution) -> Ints:
    """Return the orders on those routes of `one` where some stop follows another node than in `other`."""
    differs = _predecessors(one) != _predecessors(other)
    return np.unique(model.stops["order"][differs | np.isin(one.trucks, one.trucks[differs])])


def _predecessors(solution: PackedSolution) -> Ints:
    nodes = solution.nodes[: solution.starts[-1]]
    before = np.full(len(solution.trucks), NONE)
    before[nodes[nodes >= 0]] = np.roll(nodes, 1)[nodes >= 0]
    return before


class Workspace:
    """The arrays in which one thread runs the kernel. No result depends on what ran there before."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.work = new_work(model)
        self._allocate(max(_FEWEST_GAPS, _FIRST_GAPS // max(1, len(model.trucks))))
        self._by_place = np.argsort(model.stops["place"][: len(model.neighbours)], kind="stable")

    def _allocate(self, width: int) -> None:
        width = min(width, longest_route(self.model))
        self.state, self.accepted = new_state(self.model, width), new_state(self.model, width)

    def widen_if_cramped(self) -> bool:
        """Make room for longer routes if the kernel lacked it, and return whether its work must be redone."""
        is_cramped = bool(self.work.counts[0]["cramped"])
        if is_cramped:
            self.work.counts[0]["cramped"] = False
            self._allocate(2 * self.state.nodes.shape[1])
        return is_cramped

    def configure(self, weights: Weights, rng: np.random.Generator) -> None:
        """Set the kernel's objective to `weights`, and seed its random numbers from `rng`."""
        settings, rules = self.work.settings[0], self.model.rules[0]
        settings["cost_weight"], settings["time_weight"] = weights.cost, weights.minutes
        minute = weights.cost * rules["cost_of_a_minute"] + weights.minutes
        settings["penalty_weight"] = minute / rules["cost_of_a_minute"]
        settings["order_weight"] = _ORDER_WEIGHT * minute / rules["largest_load"]
        settings["excuses"] = False
        waiting = weights.cost * rules["early_per_minute"] + weights.minutes
        lateness = weights.cost * rules["late_per_minute"]
        # How many stops a later departure must make late before that costs more than the wait it saves.
        most = len(self.model.stops)
        settings["break_even_stops"] = 1 + (floor(waiting / lateness) if waiting < most * lateness else most)
        self.work.rng[0] = rng.integers(2**63)

    def iterate(self, particle: Particle, iteration: Iteration) -> PackedSolution:
        """Move the particle, and return the best solution that it met."""
        self.configure(particle.weights, particle.rng)
        self.work.settings[0]["clustered"] = iteration.clustered
        self.work.marks["is_held"][:-1] = False if iteration.held is None else iteration.held
        fields = vars(iteration) | {"revisits": revisit_share(self.model, particle.position)}
        record = np.array([tuple(fields[name] for name in ITERATION.names or ())], ITERATION)
        seeds, leader = self._seeds(particle, iteration), iteration.leader or particle.best
        settings, rng = self.work.settings.copy(), self.work.rng.copy()
        while True:
            position, best = deepcopy(particle.position), new_solution(self.model)
            iterate(self.model, self.state, self.accepted, self.work, record, seeds, position, leader, best)
            if not self.widen_if_cramped():
                particle.position = position
                return best
            self.work.settings[:], self.work.rng[:] = settings, rng

    def _seeds(self, particle: Particle, iteration: Iteration) -> Ints:
        """After the focus, all its stops in order of place, which keeps the work in the processor's cache."""
        is_free = ~self.work.marks["is_held"][particle.position.trucks]
        seeds: Ints = self._by_place[is_free[self._by_place]]
        seeds = np.roll(seeds, particle.rng.integers(len(seeds) + 1))
        if iteration.focus is None or not len(iteration.focus):
            return seeds
        return np.concatenate([iteration.focus[is_free[iteration.focus]], np.resize(seeds, iteration.steps)])


class ParticlePool:
    """Threads that run particles' iterations, as a context manager.

    The results are the same however many there are.
    """

    def __init__(self, model: Model, threads: int) -> None:
        self._model = model
        self._local = threading.local()
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def iterate(self, particles: Sequence[Particle], iterations: Sequence[Iteration]) -> list[PackedSolution]:
        """Run each particle's iteration, and return in order the best solution that each met."""
        mapper = self._pool.map if self._pool else map
        return list(mapper(self._iterate_one, particles, iterations))

    def _iterate_one(self, particle: Particle, iteration: Iteration) -> PackedSolution:
        if not hasattr(self._local, "workspace"):
            self._local.workspace = Workspace(self._model)
        workspace: Workspace = self._local.workspace
        return workspace.iterate(particle, iteration)
