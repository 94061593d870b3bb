"""Why a plan leaves an order, or part of one, out. docs/model.md explains each reason."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from scenarios.model.events import Volumes
from scenarios.model.scenario import Depot, Station, Truck
from scenarios.model.schedule import Limit
from scenarios.model.serving import candidates, remoteness
from scenarios.model.shifts import Shift, shift_limits
from sim.model.trips import Plan, Visit, total_volumes, visits_by_station
from sim.model.volumes import stock_after, subtract
from sim.rules.direct_trip import DirectTrip, direct_trips
from sim.rules.snapshot import Snapshot
from sim.rules.stops import stop_for

_OF_SITES = Limit.WINDOW, Limit.DAY, Limit.DEPOT_HOURS, Limit.STATION_HOURS


def reasons_left_out(snapshot: Snapshot, plan: Plan, *, searched: bool) -> dict[str, str]:
    """The reason for each station whose open order the plan does not serve in full.

    A plan that the scenario gave, and that was not `searched` for, leaves out what its author chose to.
    """
    planned, reasons = visits_by_station(plan), {}
    stock = {depot: snapshot.stock_by(depot, snapshot.horizon) for depot in snapshot.stock}
    fleet = distinct_trucks(snapshot)
    for trip in plan:
        if trip.depot:
            stock[trip.depot] = stock_after(stock[trip.depot], total_volumes(trip.visits))
    for name, order in snapshot.orders.items():
        if name in snapshot.deferred and name not in planned:
            reasons[name] = "not_dispatched"
            continue
        visits = [(trip, visit) for trip, visit in planned.get(name, []) if visit.order is None]
        if not (lacking := subtract(order.volumes, total_volumes(visit for _, visit in visits))):
            continue
        if searched:
            sources = [trip.depot or snapshot.trucks[trip.truck].loaded_at for trip, _ in visits]
        else:
            sources = [trip.depot for trip in snapshot.scenario.plan if name in trip.stops]
        if any(depot and _runs_out(stock[depot], lacking) for depot in sources):
            reasons[name] = "no_stock"
        elif searched:
            reasons[name] = _diagnose(snapshot, fleet, Visit(name, lacking), stock)
        else:
            reasons[name] = "not_dispatched"
    return reasons


def _runs_out(stock: Volumes | None, lacking: Volumes) -> bool:
    return stock is not None and bool(subtract(lacking, stock))


def _diagnose(
    snapshot: Snapshot, fleet: list[Truck], lacking: Visit, stock: Mapping[str, Volumes | None]
) -> str:
    """Tries a trip for this station alone, with the `stock` that the plan leaves."""
    station = snapshot.scenario.stations[lacking.station]
    _, trucks, uncarried = candidates(snapshot.allied_trucks(station.depot, fleet), station, lacking.volumes)
    if uncarried:
        return "no_truck"
    if not (trips := list(direct_trips(snapshot, station, trucks, lacking.volume, lacking.volumes))):
        return "unreachable"
    stop = stop_for(snapshot.scenario, snapshot.orders[station.id], snapshot.levels, lacking)
    if stop.room > snapshot.scenario.day.end or _overfills(snapshot, lacking):
        return "tank_full"
    if not (supplied := [trip for trip in trips if not _runs_out(stock[trip.depot.id], lacking.volumes)]):
        return "no_stock"
    if not (able := [trip.truck for trip in supplied if trip.is_possible]):
        return min(map(obstacle, supplied), key=remoteness).reason
    if all(Limit.DAY in trip.broken(trip.stop._replace(room=stop.room)) for trip in supplied):
        return "tank_full"
    return _first_limit(snapshot, station, supplied, able, stop.closes)


def obstacle(trip: DirectTrip) -> Limit:
    """The limit that is to blame for a trip that is not possible.

    A trip can end too late because of the truck, of a window that opens late, or of an outage. The blame goes
    to the first of the three that is enough by itself.
    """
    if trip.snapshot.free_from(trip.truck.id) == inf:
        return Limit.DAY
    if _is_kept_out_by_hours(trip):
        return Limit.STATION_HOURS
    if Limit.DAY in trip.broken(trip.stop._replace(opens=-inf), outages=False):
        return Limit.DAY
    in_window = trip.broken(trip.stop, outages=False)
    if of_truck := [limit for limit in in_window if limit not in _OF_SITES]:
        return of_truck[0]
    is_window = Limit.DAY in in_window or trip.broken(trip.stop) == [Limit.WINDOW]
    return Limit.WINDOW if is_window else Limit.OUTAGE


def _is_kept_out_by_hours(trip: DirectTrip) -> bool:
    """Whether the trip would do if its sites never closed between their first and last hours."""
    if not (trip.station.closed or trip.depot.no_loading or trip.end.closed):
        return False
    depot = replace(trip.depot, closed=(), outside_loading_hours=())
    always = replace(trip, depot=depot, end=replace(trip.end, closed=()))
    return not always.broken(trip.stop._replace(station=replace(trip.station, closed=())))


def _first_limit(
    snapshot: Snapshot, station: Station, trips: Sequence[DirectTrip], able: Sequence[Truck], closes: float
) -> str:
    """The order could be served alone, so other orders have taken the time. Names what cuts that short."""
    scenario, downtime = snapshot.scenario, snapshot.known.downtime
    last_return = max(scenario.depots[truck.home].hours.end for truck in able)
    if scenario.penalties.hard_windows and closes < min(last_return, scenario.day.end):
        return "window"
    ways = dict.fromkeys((snapshot.roads_of(trip.truck).worst_case, trip.depot.node) for trip in trips)
    if not any(
        roads.reaches(node, station.node) and roads.reaches(station.node, node) for roads, node in ways
    ):
        return "unreachable"  # by the time a truck could go
    if downtime.of("station", station.id) or all(downtime.of("depot", trip.depot.id) for trip in trips):
        return "closed"
    shift_ends = min(
        truck.shifts[-1].end if truck.shifts else shift_limits(truck.type, Shift(scenario.day.start)).deadline
        for truck in able
    )
    if any(truck.type.max_driving_minutes < inf for truck in able):
        return "no_truck"
    shuts = min(last_return, max(_last_loading(trip.depot) for trip in trips))
    return "closed" if shuts < scenario.day.end and shuts <= shift_ends else "no_truck"


def _last_loading(depot: Depot) -> float:
    return next((span.start for span in depot.outside_loading_hours if span.end == inf), inf)


def _overfills(snapshot: Snapshot, lacking: Visit) -> bool:
    """Whether the rest of an order has no room by the day's end, once its planned pieces are in."""
    planned = subtract(snapshot.orders[lacking.station].volumes, lacking.volumes)
    end = snapshot.scenario.day.end
    for product, tank in snapshot.levels.get(lacking.station, {}).items():
        if product in planned and product in lacking.volumes:
            room = tank.room_at(planned[product])
            filled = tank.filled(max(snapshot.now, room), planned[product])
            if room <= end < filled.room_at(lacking.volumes[product]):
                return True
    return False


def distinct_trucks(snapshot: Snapshot) -> list[Truck]:
    """One working truck for each group whose direct trips are the same."""
    groups = {}
    for truck in snapshot.working.values():
        state = snapshot.trucks[truck.id]
        groups[
            truck.type, truck.shifts, truck.home, state.position, snapshot.free_from(truck.id), state.shift
        ] = truck
    return list(groups.values())
