"""The interface between the simulated world and whoever decides."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from scenarios.model.events import Volumes
from sim.model.trips import Plan
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevels


@dataclass(frozen=True)
class Forecast:
    """The rest of the day under a plan: its cost, delivery minutes, unserved volumes and stranded trucks."""

    cost: float  # all but the depots' fixed costs
    minutes: float
    unserved: Mapping[str, Volumes]
    stranded: int
    levels: TankLevels = field(default_factory=dict)  # with the plan's deliveries
    driving_minutes: float = 0.0
    held: Mapping[str, float] = field(default_factory=dict)  # minutes of waiting in open windows, by station
    late: Mapping[str, float] = field(default_factory=dict)  # minutes, by station
    returned: float = 0.0  # the volume that goes back into stock
    shortage: float = 0.0  # that is added from now to the end of the look-ahead

    @property
    def unserved_volume(self) -> float:
        """Over all stations and products, whatever their priority."""
        return sum(sum(volumes.values()) for volumes in self.unserved.values())


@dataclass(frozen=True)
class Proposal:
    """A policy's answer: the plan to follow, and what the search found on the way to it."""

    plan: Plan
    front: tuple[tuple[Plan, Forecast], ...] = ()  # what it was chosen from, cheapest first
    population: tuple[Plan, ...] = ()  # plans worth starting a later search from
    search_seconds: float = 0.0
    proof: Mapping[str, Any] = field(default_factory=dict)
    deferred: frozenset[str] = frozenset()  # stations that were not offered to the search
    # Those of the old plan and of this one, if they were made with every order that is known.
    forecasts: tuple[Forecast, Forecast] | None = None
    is_unchanged: bool = False  # the news did not matter, so the plan was not looked at again


class Policy(Protocol):
    """Whoever decides. The dispatcher calls `replan` on news or by the clock, as `every_minutes` says."""

    every_minutes: float | None  # how often it is asked; None is on each piece of news

    def replan(self, snapshot: Snapshot) -> Proposal | None:
        """Answer with a plan for the rest of the day, or with None to do nothing."""


class Detour:
    """The dispatcher does nothing. Drivers go round what is shut."""

    every_minutes: float | None = None

    def replan(self, snapshot: Snapshot) -> None:
        return None
