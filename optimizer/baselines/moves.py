"""How a particle's keys move and mutate. `done` is the share of the search that is over, t/T."""

import numpy as np

from optimizer.problem import Floats

INERTIA = 0.9, 0.4
LEARNING = 2.0  # c1 and c2
TOP_SPEED = 0.2  # of the keys' range
MUTATION_DECAY = 5  # k
STEP_DECAY = 2  # b


def inertia(done: float) -> float:
    return INERTIA[0] + (INERTIA[1] - INERTIA[0]) * done


def first_velocities(keys: Floats, random: np.random.Generator) -> Floats:
    return random.uniform(-TOP_SPEED, TOP_SPEED, keys.shape)


def move(
    keys: Floats, velocities: Floats, pbest: Floats, gbest: Floats, done: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The new keys and velocities. A key that meets a bound stays there and turns back."""
    own, social = LEARNING * random.random((2, *keys.shape))
    velocities = inertia(done) * velocities + own * (pbest - keys) + social * (gbest - keys)
    velocities = velocities.clip(-TOP_SPEED, TOP_SPEED)
    moved = keys + velocities
    return moved.clip(0, 1), np.where((moved < 0) | (moved > 1), -velocities, velocities)


def mutate(keys: Floats, done: float, random: np.random.Generator) -> Floats:
    """Non-uniform mutation of one key in each particle that is drawn for it."""
    rows = np.flatnonzero(random.random(len(keys)) < (1 - done) ** MUTATION_DECAY)
    columns = random.integers(keys.shape[1], size=len(rows))
    bounds = random.integers(2, size=len(rows))
    shares = 1 - random.random(len(rows)) ** ((1 - done) ** STEP_DECAY)
    mutated = keys.copy()
    mutated[rows, columns] += shares * (bounds - keys[rows, columns])
    return mutated.clip(0, 1)
