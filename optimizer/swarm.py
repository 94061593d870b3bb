"""IMOPSO, memetic: the paper's swarm, archive, leaders and mutation, with particles that anneal."""

import time
from collections.abc import Callable

import numpy as np

from optimizer.budget import Budget, Generation, generations
from optimizer.kernel.layout import Model, Tour, new_tour
from optimizer.packing import pack_model
from optimizer.pareto import Archive, Preference, covers
from optimizer.particle import Crew, Flight, Particle, Weights
from optimizer.plan import Score
from optimizer.problem import Depot, Problem
from optimizer.search import Solution, WarmStart
from optimizer.tours import copy_tour, distance, score_of, to_plan, to_tour

ARCHIVE_SIZE = 30
LEADERS = 0.1
INERTIA = 0.9, 0.4
ACCELERATION = 0.02
MUTATION_DECAY = 4
MUTATION_SIZE = 0.2
HOTTEST, WARM_HOTTEST, COLDEST = 1.0, 0.3, 0.02
TIE_BREAK = 1e-4


def solve(
    problem: Problem,
    budget: Budget,
    seed: np.random.SeedSequence,
    *,
    prefer: Preference = "cost",
    warm: WarmStart | None = None,
    threads: int = 1,
    progress: Callable[[float], None] = lambda share: None,
) -> Solution:
    """Search for the Pareto front of cost and delivery time, hardest around the preferred plan."""
    started = time.perf_counter()
    model = pack_model(problem)
    with Crew(model, threads) as crew:
        swarm = _Swarm(model, crew, _swarm_size(problem, budget), seed, None if problem.cost_only else prefer)
        swarm.start(warm)
        for generation in generations(budget, len(swarm.particles), started):
            swarm.advance(generation)
            progress(generation.ends)
    front = [tour for _, tour in swarm.archive.entries]
    return Solution(
        front=tuple(to_plan(model, tour) for tour in (front[:1] if problem.cost_only else front)),
        swarm=tuple(to_plan(model, particle.best) for particle in swarm.particles),
    )


def _swarm_size(problem: Problem, budget: Budget) -> int:
    """As many particles as can each have enough steps for every stop. Even, so two threads share them."""
    return 2 * int(np.clip(budget.expected_steps / (800 * max(1, len(problem.stops))), 1, 6))


class _Swarm:
    def __init__(
        self, model: Model, crew: Crew, size: int, seed: np.random.SeedSequence, prefer: Preference | None
    ) -> None:
        self._model, self._crew, self._prefer = model, crew, prefer
        self._hottest = HOTTEST
        self._focus: np.ndarray | None = None
        self.archive: Archive[Tour] = Archive(ARCHIVE_SIZE)
        self.particles = [
            Particle(Weights(1.0, 0.0), random, new_tour(model), new_tour(model))
            for random in np.random.default_rng(seed).spawn(size)
        ]

    def start(self, warm: WarmStart | None) -> None:
        """Give each particle the best first position for its weighting."""
        if warm is None:
            starts = [new_tour(self._model) for _ in self.particles]
        else:
            starts = [to_tour(self._model, trips) for trips in (warm.current, *warm.others)]
            self._hottest, self._focus = WARM_HOTTEST, np.array(warm.focus, np.int64)
        first = Weights(1.0, 0.0 if self._prefer is None else TIE_BREAK)
        streams = self.particles[0].random.spawn(len(starts))
        scouts = [Particle(first, random, tour, tour) for random, tour in zip(streams, starts, strict=True)]
        mended = self._crew.fly(scouts, [Flight(clustered=warm is None)] * len(scouts))
        for tour in mended:
            self.archive.add(score_of(tour), tour)
        for index, particle in enumerate(self.particles):
            particle.weights = self._weights(index, score_of(mended[0]))
            ranked = sorted(mended, key=lambda tour: particle.weights.rank(score_of(tour)))
            particle.best = mended[index] if warm is None else ranked[0]
            particle.position = copy_tour(particle.best)

    def _weights(self, index: int, typical: Score) -> Weights:
        if self._prefer is None:
            return Weights(1.0, 0.0)
        away = (index / (len(self.particles) - 1)) ** 3
        side = (-1) ** index
        time_share = {"cost": away, "time": 1 - away, "balanced": (1 + side * away) / 2}[self._prefer]
        time_share = min(max(time_share, TIE_BREAK), 1 - TIE_BREAK)
        cost_of_a_minute = typical.cost / typical.minutes if min(typical.cost, typical.minutes) > 0 else 1.0
        return Weights(1 - time_share, time_share * cost_of_a_minute)

    def advance(self, generation: Generation) -> None:
        flights = [self._flight(particle, generation) for particle in self.particles]
        self._focus = None
        for particle, found in zip(self.particles, self._crew.fly(self.particles, flights), strict=True):
            score, held = score_of(found), score_of(particle.best)
            if covers(score, held) or particle.weights.rank(score) < particle.weights.rank(held):
                particle.best = found
            self.archive.add(score, found)

    def _flight(self, particle: Particle, generation: Generation) -> Flight:
        random, done = particle.random, generation.begins
        leader = self._leader(particle)
        inertia = INERTIA[0] + (INERTIA[1] - INERTIA[0]) * done
        own, social = (
            inertia * pull + ACCELERATION * random.random() * distance(particle.position, guide)
            for pull, guide in zip(particle.velocity, (particle.best, leader), strict=True)
        )
        particle.velocity = own, social
        mutation = 0.0
        if random.random() < (1 - done) ** MUTATION_DECAY:
            mutation = MUTATION_SIZE * len(self._model.stops) * (1 - random.random() ** ((1 - done) ** 2))
        return Flight(
            steps=generation.steps,
            hottest=self._temperature(done),
            coldest=self._temperature(generation.ends),
            own_pull=own,
            leader_pull=social,
            mutation=mutation,
            leader=leader,
            focus=None if self._focus is None else random.permutation(self._focus),
        )

    def _leader(self, particle: Particle) -> Tour:
        """One of the archive's least crowded members or, as often, its best for this particle."""
        if self._prefer is not None and particle.random.random() < 0.5:
            leaders = self.archive.least_crowded(LEADERS)
            return leaders[particle.random.integers(len(leaders))]
        return min(self.archive.entries, key=lambda entry: particle.weights.rank(entry[0]))[1]

    def _temperature(self, done: float) -> float:
        return float(self._hottest * (COLDEST / self._hottest) ** done)


def load_kernel() -> None:
    """Compile the kernel or read it from the cache, so that no timed search has to."""
    nowhere = np.zeros((1, 1))
    solve(Problem(nowhere, nowhere, (), (Depot(0),), ()), Budget(0), np.random.SeedSequence(0))
