"""What a policy may know when it decides."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from scenarios.model import Scenario, Volumes
from sim.dispatch.cargo import Cargo
from sim.dispatch.trips import Plan

if TYPE_CHECKING:  # checking a scenario must not wait for the compiler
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


@dataclass(frozen=True)
class Snapshot:
    now: float
    scenario: Scenario  # without its events
    travel: Travel  # under the closures that are known
    trucks: Mapping[str, TruckState]
    orders: Mapping[str, Volumes]  # what is still to deliver, by station
    stock: Mapping[str, Volumes | None]
    debts: Debts
    plan: Plan = ()  # what is left of the current plan
    disturbed: tuple[str, ...] = ()  # stations whose legs the news has changed


def without_events(scenario: Scenario) -> Scenario:
    return replace(scenario, closures=(), expect=())


def morning(scenario: Scenario, travel: Travel) -> Snapshot:
    """The start of the day, with every truck at home."""
    homes = {truck.id: scenario.depots[truck.home] for truck in scenario.trucks.values()}
    return Snapshot(
        now=scenario.day.start,
        scenario=without_events(scenario),
        travel=travel,
        trucks={
            truck: TruckState(home.node, max(scenario.day.start, home.hours.start), home.id)
            for truck, home in homes.items()
        },
        orders={station.id: station.demand for station in scenario.stations.values() if station.demand},
        stock={depot.id: depot.stock for depot in scenario.depots.values()},
        debts={},
    )
