"""How a particle's keys move and mutate. `done` is the share of the search that is over, t/T."""

import numpy as np

from optimizer.problem import Floats

INERTIA = 0.9, 0.4
LEARNING = 2.0  # c1 and c2
MAX_VELOCITY = 0.2  # of the keys' range
MUTATION_DECAY = 5  # k
STEP_DECAY = 2  # b


def inertia(done: float) -> float:
    """Return the inertia weight w, which falls linearly as `done` goes from 0 to 1."""
    return INERTIA[0] + (INERTIA[1] - INERTIA[0]) * done


def initial_velocities(keys: Floats, rng: np.random.Generator) -> Floats:
    """Return a uniform random velocity within the speed limit for each key."""
    return rng.uniform(-MAX_VELOCITY, MAX_VELOCITY, keys.shape)


def move(
    keys: Floats, velocities: Floats, pbest: Floats, gbest: Floats, done: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return the keys and velocities, [particle, key], after one PSO update.

    A key that meets a bound stays there, and its velocity is reversed.
    """
    own, social = LEARNING * rng.random((2, *keys.shape))
    velocities = inertia(done) * velocities + own * (pbest - keys) + social * (gbest - keys)
    velocities = velocities.clip(-MAX_VELOCITY, MAX_VELOCITY)
    moved = keys + velocities
    return moved.clip(0, 1), np.where((moved < 0) | (moved > 1), -velocities, velocities)


def mutate(keys: Floats, done: float, rng: np.random.Generator) -> Floats:
    """Return a copy of the keys after non-uniform mutation of one key in some particles.

    Mutations grow rarer and smaller as `done` nears 1.
    """
    rows = np.flatnonzero(rng.random(len(keys)) < (1 - done) ** MUTATION_DECAY)
    columns = rng.integers(keys.shape[1], size=len(rows))
    bounds = rng.integers(2, size=len(rows))
    shares = 1 - rng.random(len(rows)) ** ((1 - done) ** STEP_DECAY)
    mutated = keys.copy()
    mutated[rows, columns] += shares * (bounds - keys[rows, columns])
    return mutated.clip(0, 1)
