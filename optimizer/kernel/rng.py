"""Random numbers from a state that belongs to one particle (SplitMix64), so threads share nothing."""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compiler import inlined


@inlined
def uniform(rng: NDArray[np.uint64]) -> float:
    """Return a random number from 0 up to, not including, 1, and advance `rng`."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) / 2.0**53


@inlined
def random_index(rng: NDArray[np.uint64], count: int) -> int:
    """Return a random whole number from 0 up to, not including, `count`, and advance `rng`."""
    return int(uniform(rng) * count)


def thresholds(shares: Iterable[float]) -> tuple[float, ...]:
    """Return for each share the number below which `uniform` falls into it or an earlier one."""
    return tuple(round(total, 9) for total in accumulate(shares))
