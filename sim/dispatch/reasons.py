"""Why a plan leaves an order, or part of one, out."""

from collections.abc import Mapping

from optimizer.loading import fits
from scenarios.model import Station, Volumes
from sim.dispatch.snapshot import Snapshot
from sim.dispatch.solo import allied_trucks, solo_trips
from sim.dispatch.trips import Plan, less, total, visits_by_station
from sim.dispatch.visits import is_oversize


def reasons_left_out(snapshot: Snapshot, plan: Plan, *, searched: bool) -> dict[str, str]:
    """By station. A plan that was given, not `searched`, leaves out what its author chose to."""
    planned, stock, reasons = visits_by_station(plan), dict(snapshot.stock), {}
    for trip in plan:
        if trip.depot and (held := stock[trip.depot]) is not None:
            stock[trip.depot] = less(held, total(visit.volumes for visit in trip.visits))
    for name, order in snapshot.orders.items():
        visits, station = planned.get(name, []), snapshot.scenario.stations[name]
        if not (lacking := less(order, total(visit.volumes for _, visit in visits))):
            continue
        sources = [trip.depot or snapshot.trucks[trip.truck].loaded_at for trip, _ in visits]
        if not searched:
            sources = [trip.depot for trip in snapshot.scenario.plan if name in trip.stops]
        if any(depot and _runs_out(stock[depot], lacking) for depot in sources):
            reasons[name] = "no_stock"
        else:
            reasons[name] = _diagnose(snapshot, station, lacking, stock) if searched else "not_dispatched"
    return reasons


def _runs_out(stock: Volumes | None, lacking: Volumes) -> bool:
    return stock is not None and bool(less(lacking, stock))


def _diagnose(
    snapshot: Snapshot, station: Station, lacking: Volumes, stock: Mapping[str, Volumes | None]
) -> str:
    scenario, solos = snapshot.scenario, list(solo_trips(snapshot, station))
    if not is_oversize(scenario, station, lacking):
        solos = [solo for solo in solos if fits(lacking.values(), solo.truck.type.compartments)]
    if not solos:
        return "unreachable" if allied_trucks(scenario, station.depot) else "no_truck"
    supplied = [solo for solo in solos if not _runs_out(stock[solo.depot.id], lacking)]
    if not supplied:
        return "no_stock"
    able = [solo.truck for solo in supplied if solo.obstacle is None]
    if not able:
        obstacles = {solo.obstacle for solo in supplied}
        return next(reason for reason in ("window", "closed", "no_truck") if reason in obstacles)
    # Alone it could be served, so other orders have taken the time. Name the limit that comes first.
    last_return = max(scenario.depots[truck.home].hours.end for truck in able)
    if scenario.penalties.hard_windows and station.window.end < min(last_return, scenario.day.end):
        return "window"
    unlimited = all(truck.type.max_shift_minutes >= last_return - scenario.day.start for truck in able)
    return "closed" if last_return < scenario.day.end and unlimited else "no_truck"
