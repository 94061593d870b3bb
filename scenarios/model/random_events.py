"""The scenario's `random` section, and the noise in the travel times of one sampled day."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import exp, log1p, sqrt
from statistics import NormalDist
from typing import TYPE_CHECKING, TypeAlias

from scenarios.model.events import Edge, Event, NewOrder

if TYPE_CHECKING:
    from scenarios.model.scenario import RoadGraph

Range: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class EventDistribution:
    """How to sample `count` events, each at a time in `between`.

    Each lasts for a time in the range `minutes`, and is reported after a delay in the range `report_minutes`.
    """

    count: int = 0
    between: Range = (0.0, 0.0)
    minutes: Range | None = None  # None is for good
    report_minutes: Range = (0.0, 0.0)


@dataclass(frozen=True)
class PossibleEvent:
    """The `event` happens with this `chance`, at `times` that are drawn in place of its own."""

    event: Event
    chance: float
    times: EventDistribution
    goes_with_last: bool = False  # it shares the draw of the one before, as the parts of a flood do


@dataclass(frozen=True)
class Sample:
    """The orders of one past period. `sites` has the key in `Scenario.past_sites` of each new site's id."""

    name: str
    orders: tuple[NewOrder, ...]
    sites: Mapping[str, str]


@dataclass(frozen=True)
class RandomEvents:
    """What to sample for each random day. `travel_noise` is the `spread` of its `TravelNoise`."""

    blocks: EventDistribution = EventDistribution()
    orders: EventDistribution = EventDistribution()  # `minutes` is the length of the window
    breakdowns: EventDistribution = EventDistribution()
    travel_noise: float = 0.0
    events: tuple[PossibleEvent, ...] = ()
    history: tuple[Sample, ...] = ()
    replaced: tuple[str, ...] = ()  # the ids of the events in whose place a sample comes

    @property
    def has_events(self) -> bool:
        """Whether anything but travel noise is drawn."""
        counts = self.blocks.count, self.orders.count, self.breakdowns.count
        return bool(any(counts) or self.events or self.history)


@dataclass(frozen=True)
class TravelNoise:
    """Multiplies each road's time, all day, by a log-normal factor of mean 1 that the planner cannot see."""

    spread: float  # its standard deviation
    key: str

    def factor(self, graph: "RoadGraph", edge: Edge) -> float:
        """Return the factor of the edge's road. It depends only on the road, `key` and `spread`."""
        # By road and not by edge, or the noise would cancel out along a route of many short edges.
        road = graph.get_edge_data(*edge)["road"]
        return _log_normal(f"{self.key} {road.label or road.ways[:1] or sorted(edge[:2])}", self.spread)


@lru_cache(10_000)  # Trucks drive the same roads all day.
def _log_normal(seed: str, spread: float) -> float:
    digest = hashlib.blake2b(seed.encode(), digest_size=6).digest()
    return noise_factor(spread, (int.from_bytes(digest) + 0.5) / 2**48)


def noise_factor(spread: float, share: float) -> float:
    """The factor of `TravelNoise` below which that share of the roads lie."""
    normal, variance = NormalDist().inv_cdf(share), log1p(spread**2)
    return exp(sqrt(variance) * normal - variance / 2)
