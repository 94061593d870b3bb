"""What is left to chance: the `random` section, and the noise in one drawn day's travel times."""

import hashlib
from dataclasses import dataclass
from math import exp, log1p, sqrt
from statistics import NormalDist
from typing import TYPE_CHECKING, TypeAlias

from scenarios.events import Edge

if TYPE_CHECKING:
    from scenarios.model import RoadGraph

Range: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class EventDistribution:
    """So many events, each at a time in `between`, lasting `minutes` and reported `report_minutes` late."""

    count: int = 0
    between: Range = (0.0, 0.0)
    minutes: Range | None = None  # None is for good
    report_minutes: Range = (0.0, 0.0)


@dataclass(frozen=True)
class RandomEvents:
    blocks: EventDistribution = EventDistribution()
    orders: EventDistribution = EventDistribution()  # `minutes` is the length of the window
    breakdowns: EventDistribution = EventDistribution()
    travel_noise: float = 0.0


@dataclass(frozen=True)
class TravelNoise:
    """Each road's time is multiplied all day by a log-normal factor of mean 1, which nobody knows."""

    spread: float  # its standard deviation
    key: str

    def factor(self, graph: "RoadGraph", edge: Edge) -> float:
        # By road and not by edge, or the noise would cancel out along a route of many short edges.
        road = graph.edges[edge]["road"]
        name = road.label or str(road.ways[:1] or sorted(edge[:2]))
        digest = hashlib.blake2b(f"{self.key} {name}".encode(), digest_size=6).digest()
        normal, variance = NormalDist().inv_cdf((int.from_bytes(digest) + 0.5) / 2**48), log1p(self.spread**2)
        return exp(sqrt(variance) * normal - variance / 2)
