"""IMOPSO, memetic: the paper's swarm, archive, leaders and mutation, with particles that anneal."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cmp_to_key
from math import ceil
from typing import Any

import numpy as np

from optimizer import tuning
from optimizer.budget import Budget, Generation, generations
from optimizer.decode import decode_plan, score_of
from optimizer.encode import encode_problem, encode_trips
from optimizer.explorers import Explorers
from optimizer.halves import can_halve, joined, second_half
from optimizer.kernel.layout import Model, PackedSolution
from optimizer.parameters import (
    DEFAULT,
    Parameters,
    annealing_share,
    expected_steps,
    for_trips_of,
    generation_count,
    geometric,
    start_temperature,
    swarm_size,
)
from optimizer.pareto import Archive, Preference, serves_orders_better
from optimizer.particle import Iteration, Particle, ParticlePool, Weights, differing_orders
from optimizer.plan import Plan, Score
from optimizer.problem import Depot, Problem
from optimizer.search import Solution, WarmStart
from optimizer.weighting import Weighting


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
        swarm = _Swarm(problem, model, pool, parameters, budget, prefer, np.random.default_rng(seed))
        swarm.start(warm)
        if problem.stops:
            for generation in generations(budget, started, generation_count(model, budget, parameters)):
                swarm.advance(generation)
                progress(generation.ends)
        swarm.finish()
    front = [solution for _, solution in swarm.archive.entries]
    return Solution(
        front=tuple(decode_plan(model, solution) for solution in (front[:1] if problem.cost_only else front)),
        swarm=tuple(decode_plan(model, particle.best) for particle in swarm.core),
    )


@cache
def load_kernel() -> None:
    """Compile the kernel or read it from the cache, so that no timed search has to."""
    zeros = np.zeros((1, 1))
    solve(Problem(zeros, zeros, (), (Depot(0),), ()), Budget(0), np.random.SeedSequence(0))


def _copied(solution: PackedSolution) -> PackedSolution:
    return PackedSolution._make(array.copy() for array in solution)


class _Swarm:
    """A search in three phases: the particles anneal, they move toward each other, and explorers go on.

    The main particles, the `core`, have the weights of the preference. A single one makes no moves.
    """

    def __init__(
        self, problem: Problem, model: Model, pool: ParticlePool, parameters: Parameters, budget: Budget,
        prefer: Preference, rng: np.random.Generator,
    ) -> None:  # fmt: skip
        self._model, self._pool, self._parameters, self._rng = model, pool, parameters, rng
        self._weighting = Weighting(model, None if problem.cost_only else prefer)
        self._size, self._has_tanks = swarm_size(model, budget, parameters), bool(model.rules[0]["tanks"])
        self._in_halves = self._size == 1 and expected_steps(model, budget) >= parameters.halving_steps
        self._explorers = Explorers(model, budget, parameters, self._weighting)
        self._explores_from = 1.0 if problem.cost_only else 1 - self._explorers.share
        self._moves_from = self._explores_from * annealing_share(self._size, parameters)
        self._hottest = 0.0  # until `start`
        self._focus, self._focus_steps = np.zeros(0, np.int64), 0
        self._done = 0.0
        self.core: list[Particle] = []
        self.archive: Archive[PackedSolution] = Archive(parameters.archive_size)

    def start(self, warm: WarmStart | None) -> None:
        """Build or repair the first plans. Warm particles start from the best for their weights."""
        if warm is not None:
            self._focus = np.array(warm.focus, np.int64)
            self._focus_steps = int(self._parameters.steps_per_focus * len(warm.focus))
        starts, repairs = zip(*self._first_plans(warm), strict=True)
        repaired = self._pool.iterate([self._particle(each) for each in starts], repairs)
        for solution in repaired:
            self.archive.add(self._score(solution), solution)
        self._weighting.scale_by(self._score(repaired[0]))
        totals = repaired[0].totals[0]
        self._parameters = for_trips_of(float(totals["visits"] / max(1, totals["trips"])), self._parameters)
        if self._has_tanks or warm is not None:
            repaired = [self._leader_for(self._weighting.preferred())] * self._size
        self.core = [self._particle(each) for each in repaired]
        self._hottest = start_temperature(
            self._model, self._size, repaired[0], self._parameters, is_warm=warm is not None
        )

    def advance(self, generation: Generation) -> None:
        """Spend the generation's steps on the phases that it lies in."""
        # The clock may have jumped, but no phase must lose its end.
        generation = generation._replace(begins=min(self._done, generation.begins))
        self._done = generation.ends
        if part := generation.within(0.0, self._moves_from):
            self._anneal(part)
        if part := generation.within(self._moves_from, self._explores_from):
            for _ in range(self._parameters.moves):
                self._move(part._replace(steps=part.steps // self._parameters.moves))
        if part := generation.within(self._explores_from, 1.0):
            self._explore(part)

    def finish(self) -> None:
        """Replace each plan of the front by the same with its ties settled, if it can have any."""
        if (
            self._has_tanks
            or self._model.rules[0]["any_parts"]
            or self._model.trucks["later_shift_cost"].any()
        ):
            copies = [self._particle(solution) for _, solution in self.archive.entries]
            self.archive = Archive()
            self._iterate(copies, [Iteration(finish=True)] * len(copies))

    def _first_plans(self, warm: WarmStart | None) -> Iterator[tuple[PackedSolution, Iteration]]:
        model, parameters = self._model, self._parameters
        starts = [()] * self._size if warm is None else (warm.current, *warm.others)
        for trips in starts:
            yield encode_trips(model, trips), Iteration(clustered=warm is None and parameters.clustering)
        if self._has_tanks and model.rules[0]["any_parts"]:
            # More plans are built in order of time: on the current plan, and on the cargo aboard alone.
            current = warm.current if warm else ()
            yield encode_trips(model, current), Iteration(construct=1.0)
            aboard = encode_trips(model, [trip for trip in current if trip.depot is None])
            yield from ((aboard, Iteration(construct=urgency)) for urgency in parameters.urgencies)

    def _anneal(self, generation: Generation) -> None:
        """Cool each particle on its own, so that their plans differ."""
        first = self.core[0]
        if self._in_halves and can_halve(self._model, first.position):
            self._anneal_halves(first, generation)
        else:
            self._iterate(self.core, [self._cooling(each, generation, self._size) for each in self.core])

    def _anneal_halves(self, particle: Particle, generation: Generation) -> None:
        """Give the particle the work of both halves, or of the better one if they are in conflict."""
        second = self._particle(particle.position)
        held = second_half(self._model, particle.position, self._rng)
        both = [self._cooling(particle, generation, 2) for _ in range(2)]
        halves = [
            replace(each, held=half, combine=False) for each, half in zip(both, (held, ~held), strict=True)
        ]
        found = self._pool.iterate([particle, second], halves)
        # The join is priced as it is too, since its conflicts would not show once it is combined.
        join, pricings = joined(found[0], found[1], held), [Iteration()]
        if both[0].combine:
            pricings.append(Iteration(leader=particle.best, combine=True))
        found += self._pool.iterate([self._particle(join) for _ in pricings], pricings)
        one, other, whole = map(self._score, found[:3])
        if not serves_orders_better(one, whole) and not serves_orders_better(other, whole):
            particle.position = joined(particle.position, second.position, held)
        elif particle.weights.is_better(other, one):
            particle.position = second.position
        for solution in found:
            self._remember(particle, solution)

    def _move(self, generation: Generation) -> None:
        """Drop the worst particles. Move the others from their best plans, and anneal what that changes."""
        size = max(2, 2 * ceil(self._size * (1 - generation.begins) / 2))
        rank = self._rank(self._weighting.preferred())
        self.core = sorted(self.core, key=lambda each: rank(each.best))[:size]
        for particle in self.core:
            particle.position = _copied(particle.best)
        self._pool.iterate(self.core, [self._some_move(each, generation.begins) for each in self.core])
        steps, iterations = generation.steps // len(self.core), []
        first, last = (
            min(self._parameters.reheated, self._hottest),
            self._parameters.coldest / tuning.MOVE_END_DIVISOR,
        )
        for particle in self.core:
            changed = differing_orders(self._model, particle.position, particle.best)
            focus = particle.rng.choice(changed, steps) if len(changed) else None
            iterations.append(Iteration(steps, first, last, focus=focus))
        self._iterate(self.core, iterations)

    def _some_move(self, particle: Particle, done: float) -> Iteration:
        """Toward a leader, in an area where the two differ, or else a mutation."""
        parameters, rng, orders = self._parameters, particle.rng, len(self._model.neighbours)
        others = [each.best for each in self.core if each is not particle]
        leader = others[rng.integers(len(others))]
        if particle is not self.core[0] and rng.random() < parameters.gbest_chance:
            leader = self._leader_for(particle.weights)
        differing = differing_orders(self._model, leader, particle.best)
        if not len(differing) or rng.random() < parameters.mutation_chance * (1 - done):
            return Iteration(mutation=ceil(rng.random() * parameters.mutation_size * orders))
        size = ceil(rng.random() * parameters.move_size * orders)
        return Iteration(inherited=size, leader=leader, focus=rng.choice(differing, 1))

    def _explore(self, generation: Generation) -> None:
        """Let each explorer go on from the archive's best plan for its weights."""
        for aims, iteration in self._explorers.rounds(generation, self.archive, self._rng):
            explorers = [self._particle(self._leader_for(weights), weights) for weights in aims]
            self._iterate(explorers, [iteration] * len(explorers))

    def _particle(self, start: PackedSolution, weights: Weights | None = None) -> Particle:
        return Particle(weights or self._weighting.preferred(), self._rng.spawn(1)[0], _copied(start), start)

    def _iterate(self, particles: list[Particle], iterations: list[Iteration]) -> None:
        for particle, solution in zip(particles, self._pool.iterate(particles, iterations), strict=True):
            self._remember(particle, solution)

    def _remember(self, particle: Particle, found: PackedSolution) -> None:
        particle.best = self._best_of([particle.best, found], particle.weights)
        self.archive.add(self._score(found), found)

    def _best_of(self, solutions: list[PackedSolution], weights: Weights) -> PackedSolution:
        return min(solutions, key=self._rank(weights))

    def _rank(self, weights: Weights) -> Callable[[PackedSolution], Any]:
        """A sort key that puts the best solution for these weights first."""

        def compare(one: Score, other: Score) -> int:
            return weights.is_better(other, one) - weights.is_better(one, other)

        key = cmp_to_key(compare)
        return lambda solution: key(self._score(solution))

    def _score(self, solution: PackedSolution) -> Score:
        return score_of(self._model, solution)

    def _leader_for(self, weights: Weights) -> PackedSolution:
        """The archive's best plan for these weights (gbest)."""
        return self._best_of([solution for _, solution in self.archive.entries], weights)

    def _cooling(self, particle: Particle, generation: Generation, sharers: int) -> Iteration:
        """Its first steps work around the stops that the news touched, until those have had their share."""
        parameters, steps = self._parameters, round(generation.steps / sharers)
        levels = self._hottest, parameters.coldest, parameters.coldest / tuning.QUENCH_DIVISOR
        first, last = (geometric(done, (0, 1 - parameters.quench, 1), levels) for done in generation[1:])
        focused = min(self._focus_steps, int(steps * parameters.focus_share))
        self._focus_steps -= focused
        focus = particle.rng.choice(self._focus, focused)
        return Iteration(steps, first, last, combine=last < parameters.combining_below, focus=focus)
