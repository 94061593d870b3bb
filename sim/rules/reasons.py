"""Why a plan leaves an order, or part of one, out."""

from collections.abc import Mapping

from optimizer.loading import fits
from scenarios.events import Volumes
from scenarios.model import Station, Truck
from sim.model.trips import Plan, Visit, visits_by_station
from sim.model.volumes import subtract, total
from sim.rules.cargo import is_oversize
from sim.rules.direct_trip import Solo, allied_trucks, solo_trips, unlike_trucks
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import delivery_window


def reasons_left_out(snapshot: Snapshot, plan: Plan, *, searched: bool) -> dict[str, str]:
    """By station. A plan that was given, not `searched`, leaves out what its author chose to."""
    planned, stock, reasons = visits_by_station(plan), dict(snapshot.stock), {}
    fleet = unlike_trucks(snapshot)
    for trip in plan:
        if trip.depot and (held := stock[trip.depot]) is not None:
            stock[trip.depot] = subtract(held, total(visit.volumes for visit in trip.visits))
    for name, order in snapshot.orders.items():
        if name in snapshot.deferred and name not in planned:
            reasons[name] = "not_dispatched"
            continue
        visits, station = planned.get(name, []), snapshot.scenario.stations[name]
        if not (lacking := subtract(order.volumes, total(visit.volumes for _, visit in visits))):
            continue
        sources = [trip.depot or snapshot.trucks[trip.truck].loaded_at for trip, _ in visits]
        if not searched:
            sources = [trip.depot for trip in snapshot.scenario.plan if name in trip.stops]
        if any(depot and _runs_out(stock[depot], lacking) for depot in sources):
            reasons[name] = "no_stock"
        else:
            reasons[name] = (
                _diagnose(snapshot, fleet, station, lacking, stock) if searched else "not_dispatched"
            )
    return reasons


def _runs_out(stock: Volumes | None, lacking: Volumes) -> bool:
    return stock is not None and bool(subtract(lacking, stock))


def _diagnose(
    snapshot: Snapshot,
    fleet: list[Truck],
    station: Station,
    lacking: Volumes,
    stock: Mapping[str, Volumes | None],
) -> str:
    scenario, order = snapshot.scenario, snapshot.orders[station.id]
    trucks = allied_trucks(snapshot, station.depot, fleet)
    solos = list(solo_trips(snapshot, station, trucks))
    if not is_oversize(trucks, lacking):
        solos = [solo for solo in solos if fits(lacking.values(), solo.truck.type.compartments)]
    if not solos:
        return "unreachable" if trucks else "no_truck"
    planned = subtract(order.volumes, lacking)
    room = delivery_window(order, snapshot.levels, Visit(station.id, lacking)).room
    if room > scenario.day.end or _overfills(snapshot, station, planned, lacking):
        return "tank_full"
    supplied = [solo for solo in solos if not _runs_out(stock[solo.depot.id], lacking)]
    if not supplied:
        return "no_stock"
    able = [solo.truck for solo in supplied if solo.obstacle is None]
    if not able:
        obstacles = {solo.obstacle for solo in supplied}
        return next(reason for reason in ("window", "closed", "no_truck") if reason in obstacles)
    if (
        room > snapshot.now
        and room + station.service_minutes + _way_back(snapshot, supplied, station) > scenario.day.end
    ):
        return "tank_full"
    # Alone it could be served, so other orders have taken the time. Name the limit that comes first.
    last_return = max(scenario.depots[truck.home].hours.end for truck in able)
    if scenario.penalties.hard_windows and delivery_window(
        order, snapshot.levels, Visit(station.id, lacking)
    ).closes < min(last_return, scenario.day.end):
        return "window"
    if not any(_round_trip(snapshot, solo, station) for solo in supplied):
        return "unreachable"  # by the time a truck could go
    downtime = snapshot.known.downtime
    if downtime.of("station", station.id) or all(downtime.of("depot", solo.depot.id) for solo in supplied):
        return "closed"
    unlimited = all(truck.type.max_shift_minutes >= last_return - scenario.day.start for truck in able)
    return "closed" if last_return < scenario.day.end and unlimited else "no_truck"


def _overfills(snapshot: Snapshot, station: Station, planned: Volumes, lacking: Volumes) -> bool:
    """Whether the rest of an order has no room by the day's end, once its planned pieces are in."""
    tanks, end = snapshot.levels.get(station.id, {}), snapshot.scenario.day.end
    return any(
        tanks[product]
        .filled(max(snapshot.now, tanks[product].room_at(planned[product])), planned[product])
        .room_at(volume)
        > end
        for product, volume in lacking.items()
        if product in tanks and product in planned and tanks[product].room_at(planned[product]) <= end
    )


def _way_back(snapshot: Snapshot, solos: list[Solo], station: Station) -> float:
    return min(snapshot.travel.minutes(station.node, solo.depot.node) for solo in solos)


def _round_trip(snapshot: Snapshot, solo: Solo, station: Station) -> bool:
    """Whether there is a way there and back even under all that is announced."""
    roads = snapshot.known.roads.worst_case
    return roads.reaches(solo.depot.node, station.node) and roads.reaches(station.node, solo.depot.node)
