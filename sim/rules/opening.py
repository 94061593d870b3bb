"""The trucks at the period's start."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

from scenarios.faults.errors import Fault, ScenarioError
from scenarios.model.scenario import Scenario, Truck
from scenarios.model.shifts import opening_shift
from scenarios.roads.graph import edges_along
from sim.model.trips import Visit
from sim.model.trucks import Cargo, Compartment, TruckState
from sim.rules.cargo import fill, payload_fault

if TYPE_CHECKING:
    from sim.roads.positions import Positions


def opening_states(scenario: Scenario) -> dict[str, TruckState]:
    """By truck. Raises `ScenarioError` for each cargo that its truck cannot carry."""
    faults = []
    for truck in scenario.trucks.values():
        if truck.start and (cause := _cargo_fault(truck)):
            faults.append(Fault(truck.start.where, f"{truck.id} {cause}"))
    if faults:
        raise ScenarioError(*faults)
    return {key: _state(scenario, truck) for key, truck in scenario.trucks.items()}


def facing_onward(
    scenario: Scenario, states: Mapping[str, TruckState], positions: Positions
) -> dict[str, TruckState]:
    """The opening states, with the turns that the way of each truck so far leaves it."""
    found = dict(states)
    for key, state in states.items():
        if state.trail and (start := scenario.trucks[key].start) and not start.may_turn:
            facing = reduce(positions.after, state.trail, state.trail[0][0])
            found[key] = replace(state, facing=None if facing == state.node else facing)
    return found


def opening_cargo(truck: Truck) -> Cargo:
    """What each compartment holds. It is empty also if a cargo by product does not fit."""
    if truck.start is None or not truck.start.cargo:
        return ()
    if truck.start.compartments:
        return tuple(held and Compartment(*held) for held in truck.start.compartments)
    return fill(truck.type, [Visit("", truck.start.cargo)]) or ()


def _cargo_fault(truck: Truck) -> str | None:
    if truck.start is None or not truck.start.cargo:
        return None
    sizes = ", ".join(f"{size:g}" for size in truck.type.compartments)
    unfit = f"has a cargo that does not fit its compartments ({sizes}), with one product in each"
    return payload_fault(truck.type, truck.start.cargo) or (None if opening_cargo(truck) else unfit)


def _state(scenario: Scenario, truck: Truck) -> TruckState:
    home, now, cargo = scenario.depots[truck.home], scenario.day.start, opening_cargo(truck)
    shift, loaded_at = opening_shift(truck, now), home.id if cargo else None
    state = TruckState(home.node, max(now, home.hours.start), home.id, cargo, loaded_at, shift)
    if (start := truck.start) is None:
        return state
    free_at = start.free_at or now
    # One that is loaded and free has left its bay.
    asked = None if cargo and not start.free_at else start.queued_since
    if start.node is None:
        return replace(state, available=max(state.available, free_at), asked_for_bay=asked)
    return replace(
        state,
        node=start.node,
        available=free_at,
        standing_at=start.depot,
        asked_for_bay=asked,
        trail=tuple(edges_along(scenario.roads, [*start.came_by, start.node])),
        trapped_since=start.trapped_since,
    )
