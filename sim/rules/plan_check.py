"""Whether trucks could carry out a plan that did not come from the optimiser."""

from collections.abc import Sequence
from math import isfinite

from sim.model.trips import Trip, total_volumes, visits_by_station
from sim.model.volumes import subtract
from sim.rules.cargo import aboard, drain, fill, is_oversize
from sim.rules.snapshot import Snapshot


def plan_fault(snapshot: Snapshot, plan: Sequence[Trip]) -> str | None:
    """The first rule on compartments, cargo, alliances or whole orders that the plan breaks, in words.

    None if it breaks none. Times are not judged here, since a driver refuses a trip that breaks a limit.
    """
    begun: set[str] = set()
    for trip in plan:
        if trip.truck not in snapshot.trucks:
            return f"there is no truck {trip.truck!r}"
        if trip.depot is None and trip.truck in begun:
            return f"only the first trip of {trip.truck} can be on the cargo aboard"
        begun.add(trip.truck)
        if fault := _reference_fault(snapshot, trip) or _load_fault(snapshot, trip):
            return f"{trip.truck} {fault}"
    for station, visits in visits_by_station(tuple(plan)).items():
        order, planned = snapshot.orders[station].volumes, total_volumes(visit for _, visit in visits)
        if subtract(planned, order):
            return f"{station} would get more than it has ordered"
        owner = snapshot.scenario.depots[snapshot.scenario.stations[station].depot]
        may_split = is_oversize(snapshot.allied_trucks(owner.id), order)
        may_split |= any(snapshot.stock[ally] is not None for ally in owner.alliance)
        if not may_split and (len(visits) > 1 or subtract(order, planned)):
            return f"{station} must get its whole order in one visit"
    return None


def _reference_fault(snapshot: Snapshot, trip: Trip) -> str | None:
    scenario = snapshot.scenario
    alliance = scenario.depots[scenario.trucks[trip.truck].home].alliance
    if trip.depot is not None and trip.depot not in alliance:
        return f"cannot load at {trip.depot!r}, which is no depot of its alliance"
    if not trip.visits or not all(map(isfinite, (trip.depart, trip.set_off or 0, trip.load_at or 0))):
        return "has a trip with no visit, or with a time that is not finite"
    for visit in trip.visits:
        if visit.station not in snapshot.orders or scenario.stations[visit.station].depot not in alliance:
            return f"cannot serve {visit.station!r}, which has no open order in its alliance"
        if not visit.volumes or not all(volume > 0 for volume in visit.volumes.values()):
            return f"brings {visit.station} a volume that is not above zero"
    return None


def _load_fault(snapshot: Snapshot, trip: Trip) -> str | None:
    truck_type, cargo = snapshot.scenario.trucks[trip.truck].type, snapshot.trucks[trip.truck].cargo
    if trip.depot is not None:
        return None if fill(truck_type, trip.visits) else "has a trip that does not fit its compartments"
    if subtract(total_volumes(trip.visits), aboard(cargo)):
        return "does not have that fuel aboard"
    try:
        drain(truck_type, cargo, trip.visits[0], trip.visits[1:])
    except ValueError:
        return "has no meter, and its compartments do not add up to those visits"
    return None
