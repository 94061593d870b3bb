"""Seeded random numbers that stay the same from one Python release to the next."""

import random
from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


class Rng:
    """A random number generator for one seed and one named stream.

    It is built on `random()` alone, the one method whose sequence Python promises to keep.
    """

    def __init__(self, seed: int, stream: str) -> None:
        self.random = random.Random(f"{seed}/{stream}").random

    def uniform(self, low: float, high: float) -> float:
        return low + (high - low) * self.random()

    def choice(self, choices: Sequence[T]) -> T:
        return choices[int(self.random() * len(choices))]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return sorted(items, key=lambda _: self.random())
