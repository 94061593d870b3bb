"""What every search method takes and gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from optimizer.budget import Budget
from optimizer.pareto import Preference
from optimizer.plan import Plan, Trip
from optimizer.problem import Problem


@dataclass(frozen=True)
class WarmStart:
    """Plans from before the news, as trips that may no longer fit."""

    current: Sequence[Trip]
    others: Sequence[Sequence[Trip]] = ()  # the earlier archive and swarm
    focus: Sequence[int] = ()  # the stops whose legs the news touched


@dataclass(frozen=True)
class Solution:
    front: tuple[Plan, ...]  # cheapest first
    swarm: tuple[Plan, ...]
    bound: float | None = None  # a proven lower bound on the least cost, in the units of Score.cost
    proven: bool = False  # the cheapest plan is proven optimal


class Search(Protocol):
    def __call__(
        self,
        problem: Problem,
        budget: Budget,
        seed: np.random.SeedSequence,
        *,
        prefer: Preference = ...,
        warm: WarmStart | None = ...,
        threads: int = ...,
        progress: Callable[[float], None] = ...,
    ) -> Solution: ...
