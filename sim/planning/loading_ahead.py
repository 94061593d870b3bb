"""Trips that load before an outage or the end of loading hours, and wait for a later shift or a far order.

The search loads each trip in its other shift and within the look-ahead. So these trips are chosen first, and
the search plans around them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from optimizer.problem import MARGIN
from scenarios.model.calendar import next_open
from scenarios.model.events import Breakdown, Volumes
from scenarios.model.scenario import ALWAYS, Depot, Truck
from scenarios.model.schedule import Start, earliest_loading
from scenarios.model.shifts import Shift, shift_at
from sim.model.orders import Booking
from sim.model.trips import Trip, Visit, total_volumes
from sim.model.volumes import stock_after, subtract, total
from sim.planning.top_ups_ahead import top_up_trip
from sim.rules.cargo import fill
from sim.rules.downtime import Downtime
from sim.rules.driver import Driver
from sim.rules.snapshot import Snapshot
from sim.rules.splitting import cut_order


def orders_up_to(snapshot: Snapshot, time: float) -> tuple[Snapshot, tuple[Trip, ...]]:
    """As `Snapshot.up_to`, but also with the later orders that must be loaded ahead, and with their trips."""
    trips = _loads_ahead(snapshot, time)
    return replace(replace(snapshot, plan=(*snapshot.plan, *trips)).up_to(time), plan=snapshot.plan), trips


def within_horizon(snapshot: Snapshot) -> Snapshot:
    """The snapshot with only the orders and tanks that are planned, or that are due within the horizon."""
    return orders_up_to(snapshot, snapshot.now + snapshot.scenario.dispatch.horizon_minutes)[0]


def _loads_ahead(snapshot: Snapshot, horizon: float) -> tuple[Trip, ...]:
    """At most one trip for each truck. Whole orders come first, by their weight, and then tanks."""
    stations, downtime = snapshot.scenario.stations, snapshot.known.downtime
    depots = snapshot.scenario.depots.values()
    if not any(downtime.of("depot", depot.id) or depot.outside_loading_hours for depot in depots):
        return ()
    trips = {trip.truck: trip for trip in snapshot.plan if _waits_loaded(snapshot, trip)}
    aboard = {
        (visit.station, visit.order) for trip in snapshot.plan if trip.depot is None for visit in trip.visits
    }
    orders = [order for order in snapshot.bookings() if order.key not in aboard]
    orders.sort(
        key=lambda order: (not stations[order.station].critical, -stations[order.station].priority, order.due)
    )
    for order in orders:
        trips = _with_order(snapshot, trips, order, order.window.start > horizon) or trips
    for truck in (truck for truck in snapshot.working.values() if truck.shifts and truck.id not in trips):
        trip = top_up_trip(snapshot, truck, trips, _stock_left(snapshot, trips, truck))
        if trip and (trip := _timed(snapshot, trips, trip, is_far=False)):
            trips[truck.id] = trip
    return tuple(trips.values())


def planned_around(snapshot: Snapshot, trips: Sequence[Trip]) -> Snapshot:
    """The snapshot without the orders, the stock and the trucks' time that these trips take."""
    busy = []
    for trip in trips:
        begins = snapshot.now if trip.load_at is None else trip.load_at
        back = _back_home(snapshot, trip)
        busy.append(
            Breakdown(
                id=f"load of {trip.truck}", at=begins, until=back, reported=snapshot.now, truck=trip.truck
            )
        )
    known = replace(snapshot.known, downtime=Downtime([*snapshot.known.events, *busy]))
    return replace(without_trips(snapshot, trips), known=known)


def without_trips(snapshot: Snapshot, trips: Sequence[Trip]) -> Snapshot:
    """The snapshot without these trips, and without the orders and the stock that they take."""
    stock, orders, announced = dict(snapshot.stock), dict(snapshot.orders), dict(snapshot.announced)
    for trip in trips:
        if trip.depot:
            stock[trip.depot] = stock_after(stock[trip.depot], total_volumes(trip.visits))
        for visit in (visit for visit in trip.visits if not visit.top_up):
            if visit.order:
                event = announced[visit.order]
                announced[visit.order] = replace(event, demand=subtract(event.demand, visit.volumes))
            elif visit.station in orders:
                order = orders[visit.station]
                orders[visit.station] = replace(order, volumes=subtract(order.volumes, visit.volumes))
    return replace(
        snapshot,
        stock=stock,
        orders={name: order for name, order in orders.items() if order.volumes},
        announced=announced,
        plan=tuple(trip for trip in snapshot.plan if trip not in trips),
    )


def _back_home(snapshot: Snapshot, trip: Trip) -> float:
    """When the driver who makes the trip is free for the next. With no shifts, the next plan decides that."""
    truck = snapshot.scenario.trucks[trip.truck]
    if truck.shifts is None:
        return inf
    node = snapshot.scenario.depots[truck.home].node
    start = Start(node, trip.depart, shift_at(truck.shifts, Shift(), trip.depart))
    return Driver.in_snapshot(snapshot, truck).time_trip(start, trip.visits, ()).end


def _waits_loaded(snapshot: Snapshot, trip: Trip) -> bool:
    state = snapshot.trucks[trip.truck]
    is_later = trip.depart > min(snapshot.horizon, state.shift.span.end)
    is_ordered = all(visit.top_up or visit.order or visit.station in snapshot.orders for visit in trip.visits)
    return (
        trip.depot is None
        and state.standing_at is not None
        and is_later
        and is_ordered
        and trip.truck in snapshot.working
    )


def _with_order(
    snapshot: Snapshot, trips: dict[str, Trip], order: Booking, is_far: bool
) -> dict[str, Trip] | None:
    """The trips with all of the order on them, or None. A trip that is there already is tried first."""
    station, trips = snapshot.scenario.stations[order.station], dict(trips)
    trucks = [truck for truck in snapshot.trucks_for(station) if _departure(snapshot, truck, order) < inf]
    if not trucks:
        return None
    whole = Visit(order.station, order.volumes, order.event)
    for volumes in cut_order(snapshot, whole):
        trucks.sort(
            key=lambda truck: (truck.id not in trips, truck.type.fixed_cost + truck.type.cost_per_hour)
        )
        options = (
            _trip(snapshot, trips, truck, order, replace(whole, volumes=volumes), is_far) for truck in trucks
        )
        if (trip := next(filter(None, options), None)) is None:
            return None
        trips[trip.truck] = trip
    return trips


def _departure(snapshot: Snapshot, truck: Truck, order: Booking) -> float:
    """When the truck leaves home to be there as the window opens. Infinite if a depot can load it then."""
    scenario, driver = snapshot.scenario, Driver.in_snapshot(snapshot, truck)
    home, station = scenario.depots[truck.home], scenario.stations[order.station]
    opens = next_open(station.closed, order.window.start)
    time = max(snapshot.now, opens - snapshot.roads_of(truck).best_case.minutes(home.node, station.node))
    time = next_open(home.closed, max(time, shift_at(truck.shifts, Shift(), time).span.start))
    stocked = (
        key
        for key in home.alliance
        if (stock := snapshot.stock_by(key, time)) is None or not subtract(order.volumes, stock)
    )
    return time if all(driver.loads_from(scenario.depots[key], time) > time for key in stocked) else inf


def _trip(
    snapshot: Snapshot, trips: dict[str, Trip], truck: Truck, order: Booking, visit: Visit, is_far: bool
) -> Trip | None:
    """The truck's trip with this visit too, if it can be made and is beyond the search."""
    home, driver = snapshot.scenario.depots[truck.home], Driver.in_snapshot(snapshot, truck)
    before = trips.get(truck.id, Trip(truck.id, home.id, _departure(snapshot, truck, order), ()))
    if before.depot is None or any(other.station == visit.station for other in before.visits):
        return None
    trip, stock = replace(before, visits=(*before.visits, visit)), _stock_left(snapshot, trips, truck)
    if fill(truck.type, trip.visits) is None or (stock is not None and subtract(visit.volumes, stock)):
        return None
    start = Start(home.node, trip.depart, shift_at(truck.shifts, Shift(), trip.depart))
    timing = driver.time_trip(start, trip.visits, ())
    if timing.broken or len(timing.visits) < len(trip.visits):
        return None
    last = timing.visits[-1]
    if before.visits and last.start - last.arrival > last.arrival - trip.depart:
        return None  # it would wait longer than it has driven
    return _timed(snapshot, trips, trip, is_far=is_far)


def _stock_left(snapshot: Snapshot, trips: dict[str, Trip], truck: Truck) -> Volumes | None:
    loads = (total_volumes(trip.visits) for trip in trips.values() if trip.depot == truck.home)
    return stock_after(snapshot.stock[truck.home], total(loads))


def _timed(snapshot: Snapshot, trips: dict[str, Trip], trip: Trip, *, is_far: bool) -> Trip | None:
    """The trip with the last time at which it can load, if the search could not load it then."""
    truck = snapshot.scenario.trucks[trip.truck]
    home, driver = snapshot.scenario.depots[truck.home], Driver.in_snapshot(snapshot, truck)
    others = (other for other in trips.values() if other.depot == home.id and other.truck != truck.id)
    # With few bays, each truck loads before the one that was given its time earlier.
    latest = min([trip.depart, *(other.load_at or inf for other in others if home.bays)])
    load_at = max(_loading_times(snapshot, driver, home, driver.loading_minutes(trip), latest), default=inf)
    is_beyond_search = is_far or load_at < shift_at(truck.shifts, Shift(), trip.depart).span.start
    return replace(trip, load_at=load_at) if is_beyond_search and load_at <= snapshot.horizon else None


def _loading_times(
    snapshot: Snapshot, driver: Driver, depot: Depot, minutes: float, latest: float
) -> Iterator[float]:
    """The times at which a loading can start, and end just as a shift, the opening hours or the supply do."""
    truck, free = driver.truck, snapshot.free_from(driver.truck.id)
    shifts = [ALWAYS] if truck.shifts is None else truck.shifts
    ends = [latest, *(span.end for span in shifts), *(span.start for span in depot.no_loading)]
    ends += [event.at for event in snapshot.known.downtime.of("depot", depot.id)]
    for start in (max(free, end - minutes - MARGIN) for end in ends if free < end <= latest):
        has_driver = any(span.start <= start < span.end for span in shifts)
        if has_driver and earliest_loading(depot, start, driver.conditions, minutes) == start:
            yield start
