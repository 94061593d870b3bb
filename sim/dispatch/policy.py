"""What the simulated world and whoever decides tell each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import Any, Protocol

from scenarios.model.events import Volumes
from scenarios.model.scenario import ALWAYS, Span
from sim.model.records import Precaution, Record, Release
from sim.model.trips import Plan
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevels, dark_minutes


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
    shortage: float = 0.0  # that is added within the look-ahead
    look_ahead: Span = ALWAYS
    released: tuple[Release, ...] = ()  # the locked trips that cannot be driven
    log: Sequence[Record] = field(default=(), compare=False, repr=False)  # with only what its figures need

    @property
    def lost_sales(self) -> float:
        """The volume that dry tanks turn away within the look-ahead."""
        span = self.look_ahead
        return fsum(
            tank.lost_sales(span.start, span.end) for tanks in self.levels.values() for tank in tanks.values()
        )

    @property
    def critical_dry_minutes(self) -> float:
        """The minutes that critical sites are without fuel within the look-ahead, added up over the sites."""
        span, sites = self.look_ahead, self.levels.values()
        return fsum(
            dark_minutes((tank for tank in tanks.values() if tank.critical), span.start, span.end)
            for tanks in sites
        )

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
    # Those that were made on the way, with every order that is known.
    forecasts: tuple[tuple[Plan, Forecast], ...] = ()
    is_unchanged: bool = False  # the news did not matter, so the plan was not looked at again
    precautions: tuple[Precaution, ...] = ()  # for the log


class Policy(Protocol):
    """Whoever decides. It is asked for the first plan and for each routine plan, and else as it says."""

    answers_news: bool
    every_minutes: float | None  # how often it is asked by the clock

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        """The plan that the day starts with."""

    def replan(self, snapshot: Snapshot) -> Proposal | None:
        """A plan for the rest of the day, or None to do nothing."""
