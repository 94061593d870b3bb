"""IMOPSO, memetic: the paper's swarm, archive, leaders and mutation, with particles that anneal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optimizer.budget import Budget, Generation, generations
from optimizer.kernel.layout import Ints, Model, Tour, new_tour
from optimizer.packing import pack_model
from optimizer.pareto import Archive, Preference, covers
from optimizer.particle import Crew, Flight, Particle, Weights
from optimizer.plan import Plan, Score
from optimizer.problem import Depot, Problem
from optimizer.search import Solution, WarmStart
from optimizer.tours import copy_tour, distance, score_of, to_plan, to_tour

_TIE_BREAK = 1e-4  # the least weight that either objective has
_SCOUTS = 2


@dataclass(frozen=True)
class Parameters:
    """One set serves every problem. The ablation benchmark turns parts off."""

    archive_size: int = 30
    leaders: float = 0.1  # the least crowded share of the archive
    inertia: tuple[float, float] = (0.9, 0.4)
    own_acceleration: float = 0.005
    leader_acceleration: float = 0.02
    mutation_size: float = 0.2  # the largest share of the stops
    steps_per_mutation: float = 100.0  # that a flight needs to settle each stop shaken out
    mutation_decay: float = 4.0
    hottest: float = 2.0
    warm_hottest: float = 0.35
    coldest: float = 0.09
    quench: float = 0.08  # the last share of the search, in which the temperature falls to a tenth of that
    steps_per_focus: float = 60.0  # ruins around each stop that the news touched
    focus_share: float = 0.8  # of a flight's steps, at most
    steps_per_stop: float = 500.0  # that each pair of particles needs
    scouting: float = 0.12  # the share of the steps spent far from the preferred plan
    local_search: bool = True
    clustering: bool = True


def solve(
    problem: Problem,
    budget: Budget,
    seed: np.random.SeedSequence,
    *,
    prefer: Preference = "cost",
    warm: WarmStart | None = None,
    threads: int = 1,
    progress: Callable[[float], None] = lambda share: None,
    parameters: Parameters = Parameters(),
) -> Solution:
    """Search for the Pareto front of cost and delivery time, hardest around the preferred plan."""
    if problem.stops and not problem.vehicles:  # the kernel counts on there being a truck to try
        nothing = Plan((), Score(sum(stop.priority * sum(stop.demand) for stop in problem.stops), 0.0, 0.0))
        return Solution((nothing,), ())
    started = budget.clock()
    model = pack_model(problem)
    # Particles come in pairs, so that two threads share them evenly.
    pairs = int(np.clip(budget.expected_steps / parameters.steps_per_stop / max(1, len(problem.stops)), 1, 4))
    with Crew(model, threads) as crew:
        swarm = _Swarm(model, crew, parameters, None if problem.cost_only else prefer)
        swarm.start(2 * pairs, np.random.default_rng(seed), warm)
        for generation in generations(budget, started) if problem.stops else ():
            swarm.advance(generation)
            progress(generation.ends)
    front = [tour for _, tour in swarm.archive.entries]
    return Solution(
        front=tuple(to_plan(model, tour) for tour in (front[:1] if problem.cost_only else front)),
        swarm=tuple(to_plan(model, particle.best) for particle in swarm.core),
    )


def load_kernel() -> None:
    """Compile the kernel or read it from the cache, so that no timed search has to."""
    nowhere = np.zeros((1, 1))
    solve(Problem(nowhere, nowhere, (), (Depot(0),), ()), Budget(0), np.random.SeedSequence(0))


class _Swarm:
    """The core's weightings lie close to the preference. Scouts draw theirs anew, and spread the front."""

    def __init__(self, model: Model, crew: Crew, parameters: Parameters, prefer: Preference | None) -> None:
        self._model, self._crew, self._parameters, self._prefer = model, crew, parameters, prefer
        self._hottest, self._cost_of_a_minute = parameters.hottest, 1.0
        self._focus, self._focus_steps = np.zeros(0, np.int64), 0
        self._scouts: list[Particle] = []
        self.core: list[Particle] = []
        self.archive: Archive[Tour] = Archive(parameters.archive_size)

    def start(self, size: int, random: np.random.Generator, warm: WarmStart | None) -> None:
        """Build or mend the first plans. Warm particles start from the best for their weighting."""
        if warm is None:
            starts = [new_tour(self._model) for _ in range(size)]
        else:
            starts = [to_tour(self._model, trips) for trips in (warm.current, *warm.others)]
            self._hottest, self._focus = self._parameters.warm_hottest, np.array(warm.focus, np.int64)
            self._focus_steps = int(self._parameters.steps_per_focus * len(warm.focus))
        menders = [
            Particle(self._weights(self._time_share(0)), random.spawn(1)[0], tour, tour) for tour in starts
        ]
        mending = Flight(clustered=warm is None and self._parameters.clustering)
        mended = self._crew.fly(menders, [mending] * len(menders))
        for tour in mended:
            self.archive.add(score_of(tour), tour)
        typical = score_of(mended[0])
        if min(typical.cost, typical.minutes) > 0:
            self._cost_of_a_minute = typical.cost / typical.minutes
        for index in range(size):
            weights = self._weights(self._time_share(index / size))
            start = mended[index] if warm is None else self._best_for(weights)
            self.core.append(Particle(weights, random.spawn(1)[0], copy_tour(start), start))
        for stream in random.spawn(_SCOUTS if self._prefer else 0):
            self._scouts.append(Particle(self._weights(0.5), stream, mended[0], mended[0]))

    def advance(self, generation: Generation) -> None:
        # Scouting is worth more once the archive is good.
        scouting = self._parameters.scouting * (generation.begins + generation.ends) if self._scouts else 0.0
        steps = round(generation.steps * (1 - scouting) / len(self.core))
        flights = [self._flight(particle, generation, steps) for particle in self.core]
        for index, scout in enumerate(self._scouts):
            self._send(scout, to_the_end=index == 0)
            flights.append(self._flight(scout, generation, round(generation.steps * scouting / _SCOUTS)))
        particles = self.core + self._scouts
        for particle, found in zip(particles, self._crew.fly(particles, flights), strict=True):
            score, held = score_of(found), score_of(particle.best)
            if covers(score, held) or particle.weights.rank(score) < particle.weights.rank(held):
                particle.best = found
            self.archive.add(score, found)

    def _time_share(self, rank: float) -> float:
        """The weight of time for the core particle at `rank`, from 0 to 1."""
        away = 0.2 * rank**2
        return 1 - away if self._prefer == "time" else 0.5 + away if self._prefer == "balanced" else away

    def _weights(self, time_share: float) -> Weights:
        if self._prefer is None:
            return Weights(1.0, 0.0)
        time_share = min(max(time_share, _TIE_BREAK), 1 - _TIE_BREAK)
        return Weights(1 - time_share, time_share * self._cost_of_a_minute)

    def _send(self, scout: Particle, *, to_the_end: bool) -> None:
        """Give a scout a new weighting, and the best plan known for it."""
        far_end = {"cost": 1, "time": 0}.get(self._prefer or "", scout.random.integers(2))
        scout.weights = self._weights(float(far_end) if to_the_end else scout.random.random())
        scout.best = self._best_for(scout.weights)
        scout.position = copy_tour(scout.best)

    def _best_for(self, weights: Weights) -> Tour:
        def rank(entry: tuple[Score, Tour]) -> tuple[float, float]:
            return weights.rank(entry[0])

        return min(self.archive.entries, key=rank)[1]

    def _flight(self, particle: Particle, generation: Generation, steps: int) -> Flight:
        parameters, random, done = self._parameters, particle.random, generation.begins
        leader = self._leader(particle)
        inertia = float(np.interp(done, (0, 1), parameters.inertia))
        own, social = particle.velocity
        own = inertia * own + parameters.own_acceleration * random.random() * distance(
            particle.position, particle.best
        )
        social = inertia * social + parameters.leader_acceleration * random.random() * distance(
            particle.position, leader
        )
        particle.velocity = own, social
        mutation = 0.0
        if random.random() < (1 - done) ** parameters.mutation_decay:
            mutation = (
                parameters.mutation_size * len(self._model.stops) * (1 - random.random() ** ((1 - done) ** 2))
            )
        mutation = min(mutation, steps / parameters.steps_per_mutation)
        if not parameters.local_search:  # every step is a move toward a guide
            own, social = 0.5, 0.5
        return Flight(
            steps=steps,
            hottest=self._temperature(done),
            coldest=self._temperature(generation.ends),
            own_pull=own,
            leader_pull=social,
            mutation=mutation,
            leader=leader,
            focus=self._seeds(random, steps),
        )

    def _leader(self, particle: Particle) -> Tour:
        """One of the archive's least crowded members or, as often, its best for this particle."""
        if self._prefer is not None and particle.random.random() < 0.5:
            leaders = self.archive.least_crowded(self._parameters.leaders)
            return leaders[particle.random.integers(len(leaders))]
        return self._best_for(particle.weights)

    def _temperature(self, done: float) -> float:
        parameters = self._parameters
        levels = np.log([self._hottest, parameters.coldest, parameters.coldest / 10])
        return float(np.exp(np.interp(done, [0, 1 - parameters.quench, 1], levels)))

    def _seeds(self, random: np.random.Generator, steps: int) -> Ints:
        """The stops to ruin around first, while the news has not had its share of the steps."""
        count = min(self._focus_steps, int(steps * self._parameters.focus_share))
        self._focus_steps -= count
        return random.choice(self._focus, count)
