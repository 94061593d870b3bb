"""IMOPSO, memetic: the paper's swarm, archive, leaders and mutation, with particles that anneal."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

import numpy as np

from optimizer.budget import Budget, Generation, generations
from optimizer.decode import decode_plan, score_of
from optimizer.encode import encode_problem, encode_trips
from optimizer.halves import can_halve, joined, second_half
from optimizer.kernel.layout import NEVER, Flags, Ints, Model, PackedSolution, new_solution
from optimizer.parameters import DEFAULT, Parameters, generation_count, swarm_size
from optimizer.pareto import Archive, Preference, weakly_dominates
from optimizer.particle import HIGHEST_PRESSURE, Iteration, Particle, ParticlePool, Weights, solution_distance
from optimizer.plan import Plan, Score
from optimizer.problem import Depot, Problem
from optimizer.search import Solution, WarmStart

_TIE_BREAK = 1e-4  # the least weight that either objective has
_EXPLORERS = 2
_FEWEST_STEPS = 5  # that are worth taking an explorer up for


def solve(
    problem: Problem,
    budget: Budget,
    seed: np.random.SeedSequence,
    *,
    prefer: Preference = "cost",
    warm: WarmStart | None = None,
    threads: int = 1,
    progress: Callable[[float], None] = lambda share: None,
    parameters: Parameters = DEFAULT,
) -> Solution:
    """Search with IMOPSO for the Pareto front of cost and delivery time, hardest around the preferred plan.

    The arguments are those of `optimizer.search.Search`. With no stops or no vehicles it returns at once,
    whatever the budget.
    """
    if problem.stops and not problem.vehicles:  # the kernel counts on there being a truck to try
        nothing = Plan((), Score(sum(stop.priority * sum(stop.demand) for stop in problem.stops), 0.0, 0.0))
        return Solution((nothing,), ())
    started = budget.clock()
    model = encode_problem(problem)
    with ParticlePool(model, threads) as pool:
        is_long = budget.expected_steps >= parameters.halving_steps
        swarm = _Swarm(model, pool, parameters, None if problem.cost_only else prefer, in_halves=is_long)
        swarm.start(swarm_size(model, budget, parameters), np.random.default_rng(seed), warm)
        count = generation_count(model, budget, parameters)
        for generation in generations(budget, started, count) if problem.stops else ():
            swarm.advance(generation)
            progress(generation.ends)
        swarm.finish()
    front = [solution for _, solution in swarm.archive.entries]
    return Solution(
        front=tuple(decode_plan(model, solution) for solution in (front[:1] if problem.cost_only else front)),
        swarm=tuple(decode_plan(model, particle.best) for particle in swarm.core),
    )


def load_kernel() -> None:
    """Compile the kernel or read it from the cache, so that no timed search has to."""
    zeros = np.zeros((1, 1))
    solve(Problem(zeros, zeros, (), (Depot(0),), ()), Budget(0), np.random.SeedSequence(0))


def _typical_trip(model: Model) -> tuple[Score, float]:
    """The score and the load of an average truck's trip to an average stop and back."""
    trucks, stops = model.trucks, model.stops
    if not len(trucks) or not len(stops):
        return Score(0.0, 1.0, 1.0), 1.0
    legs = model.depots["place"][stops["cluster"]], stops["place"]
    reached = model.minutes[legs] < NEVER
    minutes, km = (
        2 * float(table[legs][reached].sum()) / max(1, reached.sum()) for table in (model.minutes, model.km)
    )
    costs = (
        trucks["cost_per_minute"] * minutes
        + trucks["cost_per_km"] * km
        + trucks["trip_cost"]
        + trucks["fixed_cost"] / 3
    )
    return Score(0.0, float(costs.mean()), minutes + float(stops["service_minutes"].mean()) + 1), float(
        trucks["capacity"].mean()
    )


class _Swarm:
    """The core particles' weights are those of the preference.

    Explorers draw new weights each generation, and so spread the front.
    """

    def __init__(
        self,
        model: Model,
        pool: ParticlePool,
        parameters: Parameters,
        prefer: Preference | None,
        *,
        in_halves: bool,
    ) -> None:
        self._model, self._pool, self._parameters, self._prefer = model, pool, parameters, prefer
        self._focus, self._focus_steps = np.zeros(0, np.int64), 0
        self._pressure, self._typical = HIGHEST_PRESSURE, _typical_trip(model)
        self._has_tanks = bool(model.rules[0]["tanks"])
        self._start_temperature = parameters.tanks_hottest if self._has_tanks else parameters.hottest
        self._cost_of_a_minute, self._size, self._in_halves = 1.0, 0, in_halves
        self._explorers: list[Particle] = []
        self.core: list[Particle] = []
        self.archive: Archive[PackedSolution] = Archive(parameters.archive_size)

    def start(self, size: int, rng: np.random.Generator, warm: WarmStart | None) -> None:
        """Build or repair the first plans. Warm particles start from the best for their weights."""
        self._size = size
        if warm is None:
            starts = [new_solution(self._model) for _ in range(size)]
        else:
            starts = [encode_trips(self._model, trips) for trips in (warm.current, *warm.others)]
            self._start_temperature = self._parameters.warm_hottest
            self._focus = np.array(warm.focus, np.int64)
            self._focus_steps = int(self._parameters.steps_per_focus * len(warm.focus))
        if size == 1 and self._has_tanks:
            self._start_temperature = self._parameters.short_hottest
        first_particles = [
            Particle(self._weights(self._time_share), rng.spawn(1)[0], solution, solution)
            for solution in starts
        ]
        repair = Iteration(clustered=warm is None and self._parameters.clustering)
        repairs = [repair] * len(first_particles)
        if self._has_tanks and self._model.rules[0]["any_parts"]:
            # More plans are built in order of time: on the current plan, and on the cargo aboard alone.
            current = warm.current if warm else ()
            aboard = [trip for trip in current if trip.depot is None]
            for trips, urgency in [
                (current, 1.0),
                *((aboard, urgency) for urgency in self._parameters.urgencies),
            ]:
                solution = encode_trips(self._model, trips)
                first_particles.append(
                    Particle(first_particles[0].weights, rng.spawn(1)[0], solution, solution)
                )
                repairs.append(Iteration(construct=urgency))
        repaired = self._pool.iterate(first_particles, repairs)
        for solution in repaired:
            self.archive.add(score_of(solution), solution)
        typical = score_of(repaired[0])
        if min(typical.cost, typical.minutes) > 0:
            self._cost_of_a_minute = typical.cost / typical.minutes
        for index in range(size):
            weights = self._weights(self._time_share)
            start = repaired[index] if warm is None else self._best_for(weights)
            if self._has_tanks:  # an efficient plan that is a little short is easier to mend than the reverse
                first = weights.under(self._parameters.pressure[0], *self._typical)
                start = min(repaired, key=lambda each: first.rank(score_of(each), weighs_service=True))
            self.core.append(Particle(weights, rng.spawn(1)[0], deepcopy(start), start))
        for stream in rng.spawn(_EXPLORERS if self._prefer else 0):
            self._explorers.append(Particle(self._weights(0.5), stream, repaired[0], repaired[0]))

    def advance(self, generation: Generation) -> None:
        if self._has_tanks:
            self._press(generation)
        # Exploring is worth more once the archive is good.
        exploring = 3 * self._parameters.scouting * generation.ends**2 if self._explorers else 0.0
        steps, first = round(generation.steps * (1 - exploring) / len(self.core)), self.core[0]
        particles, held = list(self.core), None
        if len(self.core) == 1 and self._in_halves and can_halve(self._model, first.position):
            particles.append(replace(first, rng=first.rng.spawn(1)[0], position=deepcopy(first.position)))
            held = second_half(self._model, first.position, first.rng)
            iterations = [
                replace(self._iteration(particle, generation, steps // 2), held=own)
                for particle, own in zip(particles, (held, ~held), strict=True)
            ]
        else:
            iterations = [self._iteration(particle, generation, steps) for particle in particles]
        steps = round(generation.steps * exploring / _EXPLORERS)
        for index, explorer in enumerate(self._explorers if steps >= _FEWEST_STEPS else ()):
            self._restart(explorer, at_far_end=index == 0)
            particles.append(explorer)
            iterations.append(self._iteration(explorer, generation, steps))
        found = self._pool.iterate(particles, iterations)
        for particle, solution in zip(particles, found, strict=True):
            self._remember(particle, solution)
        if held is not None:
            self._join(first, particles[1], found[:2], held)
        elif not self._has_tanks:
            self._select(generation, found)

    def _remember(self, particle: Particle, found: PackedSolution) -> None:
        score, best_score = score_of(found), score_of(particle.best)
        ranks = [particle.weights.rank(each, weighs_service=self._has_tanks) for each in (score, best_score)]
        if ranks[0] < ranks[1] or (weakly_dominates(score, best_score) and not self._has_tanks):
            particle.best = found
        self.archive.add(score, found)

    def _join(self, first: Particle, second: Particle, found: list[PackedSolution], held: Flags) -> None:
        """Give the first particle the work of both halves, or of the better one if they are in conflict."""
        (both,) = self._pool.iterate(
            [replace(first, position=joined(found[0], found[1], held))], [Iteration()]
        )
        ranks = [first.weights.rank(score_of(solution)) for solution in (*found, both)]
        if ranks[2][:-1] <= min(ranks)[:-1]:
            first.position = joined(first.position, second.position, held)
        elif ranks[1] < ranks[0]:
            first.position = second.position
        self._remember(first, found[1])
        self._remember(first, both)

    def _select(self, generation: Generation, found: list[PackedSolution]) -> None:
        """Halve the swarm from time to time, so that the best plans get the last steps."""
        fewest = 1 if can_halve(self._model, found[0]) else 2
        times = np.linspace(*self._parameters.selection, max(0, self._size // fewest).bit_length())[1:]
        if (size := self._size >> int(np.count_nonzero(times <= generation.ends))) < len(self.core):
            ranks = [self.core[0].weights.rank(score_of(solution)) for solution in found[: len(self.core)]]
            self.core = [
                self.core[index] for index in sorted(range(len(ranks)), key=ranks.__getitem__)[:size]
            ]

    def finish(self) -> None:
        """Replace each plan of the front by the same with its ties settled, if it can have any."""
        if self._model.rules[0]["any_parts"] or self._model.trucks["later_shift_cost"].any():
            particle, found = self.core[0], [solution for _, solution in self.archive.entries]
            weights = particle.weights.under(HIGHEST_PRESSURE, *self._typical)
            copies = [Particle(weights, particle.rng.spawn(1)[0], deepcopy(each), each) for each in found]
            self.archive = Archive()
            for solution in self._pool.iterate(copies, [Iteration(finish=True)] * len(copies)):
                self.archive.add(score_of(solution), solution)

    def _press(self, generation: Generation) -> None:
        """Weigh service more as the search goes on, and in the quench as if it were ranked."""
        parameters, was_highest = self._parameters, self._pressure == HIGHEST_PRESSURE
        rising = np.exp(np.interp(generation.begins, [0, 1 - parameters.quench], np.log(parameters.pressure)))
        self._pressure = HIGHEST_PRESSURE if generation.ends > 1 - parameters.quench else float(rising)
        for index, particle in enumerate(self.core):
            particle.weights = particle.weights.under(self._pressure, *self._typical)
            if self._pressure == HIGHEST_PRESSURE and not was_highest and index == 1:
                particle.position = deepcopy(self._best_for(particle.weights))

    @property
    def _time_share(self) -> float:
        """The weight of time for the core particles."""
        return {"time": 1.0, "balanced": 0.5}.get(self._prefer or "", 0.0)

    def _weights(self, time_share: float) -> Weights:
        if self._prefer is None:
            return Weights(1.0, 0.0).under(self._pressure, *self._typical)
        time_share = min(max(time_share, _TIE_BREAK), 1 - _TIE_BREAK)
        return Weights(1 - time_share, time_share * self._cost_of_a_minute).under(
            self._pressure, *self._typical
        )

    def _restart(self, explorer: Particle, *, at_far_end: bool) -> None:
        """Give an explorer new weights, and the best plan known for them."""
        far_end = {"cost": 1, "time": 0}.get(self._prefer or "", explorer.rng.integers(2))
        explorer.weights = self._weights(float(far_end) if at_far_end else explorer.rng.random())
        explorer.best = self._best_for(explorer.weights)
        explorer.position = deepcopy(explorer.best)

    def _best_for(self, weights: Weights) -> PackedSolution:
        def rank(entry: tuple[Score, PackedSolution]) -> tuple[float, ...]:
            return weights.rank(entry[0], weighs_service=self._has_tanks)

        return min(self.archive.entries, key=rank)[1]

    def _iteration(self, particle: Particle, generation: Generation, steps: int) -> Iteration:
        parameters, rng, done = self._parameters, particle.rng, generation.begins
        leader = self._leader(particle)
        inertia = float(np.interp(done, (0, 1), parameters.inertia))
        own, social = particle.velocity
        own = inertia * own + parameters.own_acceleration * rng.random() * solution_distance(
            particle.position, particle.best
        )
        social = inertia * social + parameters.leader_acceleration * rng.random() * solution_distance(
            particle.position, leader
        )
        particle.velocity = own, social
        mutation = 0.0
        if rng.random() < (1 - done) ** parameters.mutation_decay:
            mutation = (
                parameters.mutation_size
                * len(self._model.neighbours)
                * (1 - rng.random() ** ((1 - done) ** 2))
            )
        mutation = min(mutation, steps / parameters.steps_per_mutation)
        if self._size == 1 and particle not in self._explorers and not self._has_tanks:
            own = social = mutation = 0.0  # A single plan has nobody to learn from, or to differ from.
        if not parameters.local_search:  # every step is a move toward a guide
            own, social = 0.5, 0.5
        return Iteration(
            steps=steps,
            start_temperature=self._temperature(done),
            end_temperature=self._temperature(generation.ends),
            pbest_chance=own,
            gbest_chance=social,
            mutation=mutation,
            leader=leader,
            focus=self._focus_stops(rng, steps),
        )

    def _leader(self, particle: Particle) -> PackedSolution:
        """One of the archive's least crowded members or, as often, its best for this particle."""
        if self._prefer is not None and particle.rng.random() < 0.5:
            leaders = self.archive.least_crowded(self._parameters.leaders)
            return leaders[particle.rng.integers(len(leaders))]
        return self._best_for(particle.weights)

    def _temperature(self, done: float) -> float:
        parameters = self._parameters
        levels = np.log([self._start_temperature, parameters.coldest, parameters.coldest / 10])
        return float(np.exp(np.interp(done, [0, 1 - parameters.quench, 1], levels)))

    def _focus_stops(self, rng: np.random.Generator, steps: int) -> Ints:
        """The stops to ruin around first, while the news has not had its share of the steps."""
        count = min(self._focus_steps, int(steps * self._parameters.focus_share))
        self._focus_steps -= count
        return rng.choice(self._focus, count)
