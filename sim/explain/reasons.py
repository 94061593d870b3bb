"""Why an order, or part of one, is left out, and which field is behind that. docs/model.md lists them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

from scenarios.model.calendar import next_open
from scenarios.model.events import Volumes
from scenarios.model.scenario import TOLERANCE, Depot, Scenario, Station, Truck, TruckType
from scenarios.model.schedule import Conditions, Limit, Start, Stop, broken_limits
from scenarios.model.serving import candidates, evaluate_direct, remoteness
from scenarios.model.shifts import Shift, shift_limits
from sim.model.records import Record, RecordsByType, Shortfall
from sim.model.trips import Plan, Visit, total_volumes, visits_by_station
from sim.model.volumes import stock_after, subtract
from sim.roads.open_roads import OpenRoads
from sim.roads.router import Router
from sim.rules.costs import shift_of, wheel_minutes
from sim.rules.direct_trip import DirectTrip, direct_trips
from sim.rules.snapshot import Snapshot
from sim.rules.stops import stop_for

_OF_SITES = Limit.WINDOW, Limit.DAY, Limit.DEPOT_HOURS, Limit.STATION_HOURS
_Driven = Mapping[tuple[str, float], float]  # minutes, by shift as `shift_of` names it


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


def name_rules(scenario: Scenario, open_roads: OpenRoads, log: Sequence[Record]) -> None:
    """Add `rule` to each shortfall of the log that hours or a driver's, truck's or site's limit caused."""
    if not (shortfalls := RecordsByType(log)[Shortfall]):
        return
    driven = defaultdict[tuple[str, float], float](float)
    shifts: dict[str, tuple[str, float]] = {}
    for record in log:
        if record["type"] == "depart":
            shifts[record["truck"]] = shift_of(record)
        elif record["type"] == "drive":
            driven[shifts[record["truck"]]] += wheel_minutes(record)
    for shortfall in shortfalls:
        if rule := _rule(scenario, open_roads, shortfall, driven):
            shortfall["rule"] = rule


def _rule(scenario: Scenario, open_roads: OpenRoads, shortfall: Shortfall, driven: _Driven) -> str | None:
    station, dispatch = scenario.stations[shortfall["station"]], scenario.dispatch
    alliance = scenario.depots[station.depot].alliance
    if shortfall["reason"] == "closed":
        if station.closed or all(scenario.depots[key].closed for key in alliance):
            return "hours"
        return "loading_hours" if all(scenario.depots[key].no_loading for key in alliance) else None
    if shortfall["reason"] == "window":
        return "hours" if next_open(station.closed, station.window.start) > station.window.end else None
    if shortfall["reason"] == "no_stock":
        return "min_drop" if dispatch.allows_parts(station) and dispatch.min_drop else None
    if shortfall["reason"] != "no_truck":
        return None
    allied = [truck for truck in scenario.trucks.values() if truck.home in alliance]
    lacking = shortfall["volumes"]
    admitted, carriers, uncarried = candidates(allied, station, lacking)
    if admitted and uncarried:
        return "products"
    rules = (_drivers_rule(scenario, open_roads, station, truck, driven) for truck in carriers)
    if rule := next(filter(None, rules), None):
        return rule
    if len(carriers) < len(allied):
        return "truck_types" if len(admitted) < len(allied) else "products"
    ordered = sum(max(volume, station.demand.get(name, 0.0)) for name, volume in lacking.items())
    types = {truck.type for truck in carriers}
    is_heavy = any(kind.full_load(lacking) < min(ordered, sum(kind.compartments)) for kind in types)
    return "payload_kg" if is_heavy else None


def _drivers_rule(
    scenario: Scenario, open_roads: OpenRoads, station: Station, truck: Truck, driven: _Driven
) -> str | None:
    """Tries one more trip from home on open roads, in each shift."""
    kind, home = truck.type, scenario.depots[truck.home]
    if truck.shifts is None and kind.break_rule is None and kind.max_driving_minutes == inf:
        return None
    open_roads = open_roads.for_size(kind.size)
    trip_minutes = open_roads.minutes(home.node, station.node) + open_roads.minutes(station.node, home.node)
    if trip_minutes == inf and open_roads.use.barred:
        return None
    roads = Router(open_roads)
    sailing = roads.sailing(home.node, station.node, 0) + roads.sailing(station.node, home.node, 0)
    least = min((driven.get((truck.id, span.start), 0.0) for span in truck.shift_spans), default=-inf)
    if least + trip_minutes - sailing > kind.max_driving_minutes + TOLERANCE:
        return "max_driving_minutes"
    known = Conditions(
        scenario.day.end,
        False,
        lambda source, site, time: time + open_roads.minutes(source, site),
        sailing=roads.sailing,
    )
    stop = Stop(station, 0.0, -inf, inf)

    def fits(driven_as: TruckType) -> bool:
        starts = (Start(home.node, scenario.day.start, Shift(span=span)) for span in truck.shift_spans)
        timings = (evaluate_direct(driven_as, start, stop, home, home, known) for start in starts)
        return any({Limit.SHIFT, Limit.DAY}.isdisjoint(broken_limits(each)) for each in timings)

    if kind.break_rule and not fits(kind) and fits(replace(kind, break_rule=None)):
        return "break"
    return "shifts" if truck.shifts is not None else None
