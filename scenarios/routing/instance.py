"""A routing benchmark: least cost, hard windows, one trip for each vehicle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Instance:
    """A benchmark instance. Arrays are indexed by node, from 0, and travel time equals distance."""

    name: str
    ids: tuple[str, ...]  # as written in the file
    rounding: str
    distances: Floats
    demand: Floats
    service: Floats
    windows: Floats  # [node, (opens, closes)]
    depots: tuple[int, ...]
    homes: tuple[int, ...]  # by vehicle
    capacities: tuple[float, ...]  # by vehicle
    max_duration: float
    fixed_costs: tuple[float, ...]  # by vehicle, if it is used
    distance_costs: tuple[float, ...]  # by vehicle, for each unit
    allowed: tuple[frozenset[int], ...] = ()  # by vehicle, the nodes that it may serve; empty if all may

    def barred(self, node: int) -> tuple[int, ...]:
        """The vehicles that may not serve this node."""
        return tuple(vehicle for vehicle, nodes in enumerate(self.allowed) if node not in nodes)

    @property
    def customers(self) -> list[int]:
        return [node for node in range(len(self.ids)) if node not in self.depots]
