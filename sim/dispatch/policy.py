"""The seam between the world and whoever decides."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from sim.dispatch.forecast import Forecast
from sim.dispatch.snapshot import Snapshot
from sim.dispatch.trips import Plan


@dataclass(frozen=True)
class Proposal:
    plan: Plan
    front: tuple[tuple[Plan, Forecast], ...] = ()  # what it was chosen from, cheapest first
    population: tuple[Plan, ...] = ()  # plans worth starting a later search from
    search_seconds: float = 0.0
    proof: Mapping[str, Any] = field(default_factory=dict)


class Policy(Protocol):
    def replan(self, snapshot: Snapshot) -> Proposal | None:
        """Answer a piece of news with a plan for the rest of the day, or with None to do nothing."""
