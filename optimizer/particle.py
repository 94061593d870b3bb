"""One particle of the swarm, and the threads that fly it."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import floor
from typing import NamedTuple, Self

import numpy as np

from optimizer.kernel.flight import fly
from optimizer.kernel.layout import FLIGHT, Ints, Model, Tour, new_state, new_tour, new_work
from optimizer.plan import Score

_NO_FOCUS = np.zeros(0, np.int64)


class Weights(NamedTuple):
    cost: float
    minutes: float

    def rank(self, score: Score) -> tuple[float, float]:
        return round(score.unserved, 4), self.cost * score.cost + self.minutes * score.minutes


@dataclass
class Particle:
    weights: Weights
    random: np.random.Generator
    position: Tour
    best: Tour
    velocity: tuple[float, float] = (0.0, 0.0)  # toward its own best, and toward its leader


@dataclass(frozen=True)
class Flight:
    """What a particle does in one generation. The defaults only mend its position."""

    steps: int = 0
    hottest: float = 1.0
    coldest: float = 1.0
    own_pull: float = 0.0
    leader_pull: float = 0.0
    mutation: float = 0.0
    leader: Tour | None = None
    clustered: bool = False
    focus: Ints | None = None


class Workspace:
    """The memory that one thread flies particles in. No result depends on what flew there before."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.state, self.kept, self.work = new_state(model), new_state(model), new_work(model)

    def aim(self, weights: Weights, random: np.random.Generator) -> None:
        aim, rules = self.work.aim[0], self.model.rules[0]
        aim["cost_weight"], aim["time_weight"] = weights
        waiting = weights.cost * rules["early_per_minute"] + weights.minutes
        lateness = weights.cost * rules["late_per_minute"]
        # How many stops a later departure must make late before that costs more than the wait it saves.
        most = len(self.model.stops)
        aim["patience"] = 1 + (floor(waiting / lateness) if waiting < most * lateness else most)
        self.work.random[0] = random.integers(2**63)

    def fly(self, particle: Particle, flight: Flight) -> Tour:
        """Move the particle, and return the best solution on its way."""
        self.aim(particle.weights, particle.random)
        self.work.aim[0]["clustered"] = flight.clustered
        record = np.array([tuple(getattr(flight, name) for name in FLIGHT.names or ())], FLIGHT)
        focus = _NO_FOCUS if flight.focus is None else flight.focus
        best = new_tour(self.model)
        guides = particle.best, flight.leader or particle.best
        fly(self.model, self.state, self.kept, self.work, record, focus, particle.position, *guides, best)
        return best


class Crew:
    """Threads that fly particles. The results are the same however many there are."""

    def __init__(self, model: Model, threads: int) -> None:
        self._model = model
        self._local = threading.local()
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def fly(self, particles: Sequence[Particle], flights: Sequence[Flight]) -> list[Tour]:
        spread = self._pool.map if self._pool else map
        return list(spread(self._fly_one, particles, flights))

    def _fly_one(self, particle: Particle, flight: Flight) -> Tour:
        if not hasattr(self._local, "workspace"):
            self._local.workspace = Workspace(self._model)
        workspace: Workspace = self._local.workspace
        return workspace.fly(particle, flight)
