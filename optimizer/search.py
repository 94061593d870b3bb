"""The interface that every search method shares."""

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
    """Earlier plans for a re-plan to start from. Their trips may no longer be feasible."""

    current: Sequence[Trip]
    others: Sequence[Sequence[Trip]] = ()  # the earlier archive and swarm
    focus: Sequence[int] = ()  # the stops whose legs the news touched


@dataclass(frozen=True)
class Solution:
    """The result of a search: its non-dominated plans, of which there is at least one, and its particles'
    best plans for a later warm start.
    """

    front: tuple[Plan, ...]  # cheapest first
    swarm: tuple[Plan, ...]
    bound: float | None = None  # a proven lower bound on the least cost, in the units of Score.cost
    proven: bool = False  # the cheapest plan is proven optimal


class Search(Protocol):
    """A search method: it takes a problem, a budget and a seed, and returns a `Solution`.

    `prefer` is the part of the front to search hardest, and `warm` is None for a cold start. `progress` is
    called with the share of the work done, from 0 to 1.
    """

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
