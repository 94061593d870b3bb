"""Where a truck is, and what it has aboard."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.model.events import Edge
from scenarios.model.shifts import Shift


class Compartment(NamedTuple):
    """The fuel in one compartment."""

    product: str
    volume: float


Cargo = tuple[Compartment | None, ...]  # one entry for each compartment, or none at all when empty


class LockedWork(NamedTuple):
    """From taking up locked trips until it is next at home, a truck is not free. `driven` is in minutes."""

    start: float
    end: float
    driven: float


@dataclass(frozen=True)
class TruckState:
    """A truck at `node` at the time `available`, once it has done what it cannot break off.

    That is the edge that it is on, or a loading or unloading.
    """

    node: str
    available: float
    standing_at: str | None  # a depot; None on a trip
    cargo: Cargo = ()
    loaded_at: str | None = None  # the depot that the cargo came from
    shift: Shift = field(default_factory=Shift)
    committed_cost: float = 0.0  # of the rest of its edge
    asked_for_bay: float | None = None  # while it queues or loads
    trail: tuple[Edge, ...] = ()  # the way that it has come on this trip
    trapped_since: float | None = None  # while a closure holds it on a one-way road
    visited: tuple[str, ...] = ()  # the stations served on this trip
    facing: str | None = None  # its position at `node`, if the way that it came by limits its next turn

    @property
    def position(self) -> str:
        """Where searches for its way begin."""
        return self.facing or self.node

    @property
    def is_loading(self) -> bool:
        """Whether it holds a bay until `available`."""
        return self.asked_for_bay is not None and bool(self.cargo)
