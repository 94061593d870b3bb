"""Whether trucks could carry out a plan that did not come from the optimiser."""

from collections.abc import Iterator, Sequence
from math import inf, isfinite

from scenarios.model.scenario import TOLERANCE
from sim.model.orders import NO_ORDER
from sim.model.trips import Trip, Visit, total_volumes
from sim.model.volumes import subtract
from sim.rules.cargo import aboard, can_carry, can_give_out, fill, payload_fault
from sim.rules.snapshot import Snapshot


def plan_fault(snapshot: Snapshot, plan: Sequence[Trip]) -> str | None:
    """The first rule on loads, cargo, alliances or whole orders that the plan breaks, in words.

    None if it breaks none. Times are not judged here, since a driver refuses a trip that breaks a limit.
    Nor is what stays as it is in the snapshot's plan, which events may have cut down.
    """
    if lost := next((trip for trip in snapshot.plan if trip.locked and trip not in plan), None):
        stops = ", ".join(visit.station for visit in lost.visits)
        return f"the trip of {lost.truck} to {stops} is locked, so it must stay as it is in `snapshot.plan`"
    begun: set[str] = set()
    for trip in plan:
        if trip.truck not in snapshot.trucks:
            return f"there is no truck {trip.truck!r}"
        if trip.depot is None and trip.truck in begun:
            return f"only the first trip of {trip.truck} can be on the cargo aboard"
        begun.add(trip.truck)
        if trip not in snapshot.plan and (
            fault := _reference_fault(snapshot, trip) or _load_fault(snapshot, trip)
        ):
            return f"{trip.truck} {fault}"
    current = _by_order(snapshot.plan)
    changed = (visits for key, visits in _by_order(plan).items() if visits != current.get(key))
    return next(filter(None, (_order_fault(snapshot, visits) for visits in changed)), None)


def _by_order(plan: Sequence[Trip]) -> dict[tuple[str, str | None], list[Visit]]:
    by_order: dict[tuple[str, str | None], list[Visit]] = {}
    for visit in (visit for trip in plan for visit in trip.visits):
        by_order.setdefault((visit.station, visit.order), []).append(visit)
    return by_order


def _order_fault(snapshot: Snapshot, visits: Sequence[Visit]) -> str | None:
    """The visits are all those for one order."""
    scenario, name, key = snapshot.scenario, visits[0].station, visits[0].order
    station, dispatch = scenario.stations[name], scenario.dispatch
    open_order = snapshot.orders.get(name, NO_ORDER)
    order = snapshot.announced[key].demand if key else open_order.volumes
    beyond = subtract(total_volumes(visits), order)
    if any(not dispatch.replenishes(station) or product not in station.tanks for product in beyond):
        return f"{name} would get more than it has ordered"
    if open_order.merged and not key:  # the visits may have been planned for its parts
        return None
    is_whole = not subtract(order, total_volumes(visits))
    if dispatch.allows_parts(station):
        small = sum(visit.volume < dispatch.min_drop - TOLERANCE for visit in visits)
        return f"{name} would get less than `min_drop`" if small > (bool(order) and is_whole) else None
    types = {truck.type for truck in snapshot.allied_trucks(station.depot, scenario.trucks.values())}
    may_split = not all(can_carry(kind, order) for kind in types if kind.full_load(order))
    may_split |= any(snapshot.stock[ally] is not None for ally in scenario.depots[station.depot].alliance)
    return (
        None
        if may_split or (len(visits) == 1 and is_whole)
        else f"{name} must get its whole order in one visit"
    )


def _reference_fault(snapshot: Snapshot, trip: Trip) -> str | None:
    scenario = snapshot.scenario
    alliance = scenario.depots[scenario.trucks[trip.truck].home].alliance
    if trip.depot is not None and trip.depot not in alliance:
        return f"cannot load at {trip.depot!r}, which is no depot of its alliance"
    if not trip.visits or not all(map(isfinite, (trip.depart, trip.set_off or 0, trip.load_at or 0))):
        return "has a trip with no visit, or with a time that is not finite"
    for visit in trip.visits:
        station = scenario.stations.get(visit.station)
        if station is None or not _is_wanted(snapshot, visit) or station.depot not in alliance:
            return f"cannot serve {visit.station!r}, which has no open order in its alliance"
        if not station.admits(scenario.trucks[trip.truck].type):
            return f"is not of the `truck_types` of {visit.station}"
        if not visit.volumes or not all(0 < volume < inf for volume in visit.volumes.values()):
            return f"brings {visit.station} a volume that is not above zero"
        if visit.top_up and not visit.volumes.keys() <= station.tanks.keys():
            return f"tops up a product for which {visit.station} has no tank"
    if any(scenario.dispatch.allows_parts(scenario.stations[name]) for name in _repeated(snapshot, trip)):
        return "visits a station twice on one trip"
    return None


def _repeated(snapshot: Snapshot, trip: Trip) -> Iterator[str]:
    """The stations that it comes back to, other than for an order that is placed in between."""
    served = () if trip.depot else snapshot.trucks[trip.truck].visited
    for index, visit in enumerate(trip.visits):
        earlier = [other for other in trip.visits[:index] if other.station == visit.station]
        if visit.order is None and (earlier or visit.station in served):
            yield visit.station
        if any(other.top_up or other.order == visit.order for other in earlier):
            yield visit.station


def _is_wanted(snapshot: Snapshot, visit: Visit) -> bool:
    replenished = snapshot.scenario.dispatch.replenishes(snapshot.scenario.stations[visit.station])
    if visit.top_up:
        return replenished and visit.order is None
    if visit.order:
        return visit.order in snapshot.announced and snapshot.announced[visit.order].station == visit.station
    return replenished or visit.station in snapshot.orders


def _load_fault(snapshot: Snapshot, trip: Trip) -> str | None:
    truck_type, cargo = snapshot.scenario.trucks[trip.truck].type, snapshot.trucks[trip.truck].cargo
    if trip.depot is not None:
        unfit = None if fill(truck_type, trip.visits) else "has a trip that does not fit its compartments"
        return payload_fault(truck_type, total_volumes(trip.visits)) or unfit
    if subtract(total_volumes(trip.visits), aboard(cargo)):
        return "does not have that fuel aboard"
    if not can_give_out(truck_type, cargo, trip.visits):
        return "has no meter, and its compartments do not add up to those visits"
    return None
