"""What a policy may know when it decides."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from scenarios.events import Edge, Volumes
from scenarios.model import Scenario, Truck
from sim.dispatch.cargo import Cargo
from sim.dispatch.orders import Order
from sim.dispatch.tanks import Gauges
from sim.dispatch.trips import Plan

if TYPE_CHECKING:  # checking a scenario must not wait for the compiler
    from sim.dispatch.knowledge import Knowledge
    from sim.roads.travel import Travel

Debts = Mapping[tuple[str, str], Volumes]  # by (debtor, lender), not netted


@dataclass(frozen=True)
class TruckState:
    """A truck once it has done what it cannot break off: the edge it is on, or a loading or unloading."""

    node: str
    available: float
    standing_at: str | None  # a depot; None on a trip
    cargo: Cargo = ()
    loaded_at: str | None = None
    first_departure: float | None = None
    committed_cost: float = 0.0  # of the rest of its edge
    asked_for_bay: float | None = None  # while it queues or loads
    trail: tuple[Edge, ...] = ()  # the way that it has come on this trip
    trapped_since: float | None = None

    @property
    def is_loading(self) -> bool:
        return self.asked_for_bay is not None and bool(self.cargo)


@dataclass(frozen=True)
class Snapshot:
    now: float
    scenario: Scenario  # without its events
    known: Knowledge
    trucks: Mapping[str, TruckState]
    orders: Mapping[str, Order]  # the open ones, by station
    gauges: Gauges  # with the surges that are known
    stock: Mapping[str, Volumes | None]
    debts: Debts
    plan: Plan = ()  # what is left of the current plan
    disturbed: Callable[[], tuple[str, ...]] = tuple  # finds the stations that the news has touched
    deferred: frozenset[str] = frozenset()  # stations whose open orders are left for later

    def only(self, stations: Iterable[str] | None) -> Snapshot:
        """With the orders of these stations, and those that are planned already."""
        if stations is None:
            return self
        kept = {*stations, *(visit.station for trip in self.plan for visit in trip.visits)}
        orders = {station: order for station, order in self.orders.items() if station in kept}
        return replace(self, orders=orders, deferred=self.deferred | (self.orders.keys() - kept))

    @property
    def travel(self) -> Travel:
        """The roads at their best: under only what holds now and has no known end."""
        return self.known.roads.best

    @cached_property
    def working(self) -> dict[str, Truck]:
        """The trucks that are not broken down with no known end."""
        free_from = self.known.stoppages.free_from
        return {
            key: truck
            for key, truck in self.scenario.trucks.items()
            if free_from("truck", key, self.now) < inf
        }


def without_events(scenario: Scenario) -> Scenario:
    return replace(scenario, events=(), expect=(), warnings=(), noise=None)
