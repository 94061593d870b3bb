"""The trucks at the period's start."""

from scenarios.faults.errors import Fault, ScenarioError
from scenarios.model.scenario import Scenario, Truck
from scenarios.model.shifts import opening_shift
from sim.model.trips import Visit
from sim.model.trucks import Cargo, Compartment, TruckState
from sim.rules.cargo import fill, payload_fault


def opening_states(scenario: Scenario) -> dict[str, TruckState]:
    """By truck. Raises `ScenarioError` for each cargo that its truck cannot carry."""
    faults = []
    for truck in scenario.trucks.values():
        if truck.start and (cause := _cargo_fault(truck)):
            faults.append(Fault(truck.start.where, f"{truck.id} {cause}"))
    if faults:
        raise ScenarioError(*faults)
    return {key: _state(scenario, truck) for key, truck in scenario.trucks.items()}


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
    now = (truck.start and truck.start.free_at) or now
    if truck.start and truck.start.node:
        return TruckState(truck.start.node, now, None, cargo, loaded_at, shift)
    return TruckState(home.node, max(now, home.hours.start), home.id, cargo, loaded_at, shift)
