"""Random numbers from a state that belongs to one particle (SplitMix64), so threads share nothing."""

import numpy as np

from optimizer.jit.compiler import inlined
from optimizer.kernel.layout import RngState


@inlined
def uniform(rng: RngState) -> float:
    """Return a random number from 0 up to, not including, 1, and advance `rng`."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) / 2.0**53


@inlined
def random_index(rng: RngState, count: int) -> int:
    """Return a random whole number from 0 up to, not including, `count`, and advance `rng`."""
    return int(uniform(rng) * count)
