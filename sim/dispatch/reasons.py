"""Why a plan leaves an order, or part of one, out."""

from collections.abc import Mapping

from scenarios.model import Depot, Station, Truck, Volumes
from sim.dispatch.snapshot import Snapshot
from sim.dispatch.trips import SLACK, Plan, less, total, visits_by_station
from sim.dispatch.visits import allied_trucks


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
    scenario, travel = snapshot.scenario, snapshot.travel
    trucks = allied_trucks(scenario, station.depot)
    ways = [
        (truck, depot)
        for truck in trucks
        for depot in (scenario.depots[ally] for ally in scenario.depots[station.depot].alliance)
        if travel.reaches(snapshot.trucks[truck.id].node, depot.node)
        and travel.reaches(depot.node, station.node)
        and _has_way_back(snapshot, truck, depot, station)
    ]
    if not ways:
        return "unreachable" if trucks else "no_truck"
    if all(_runs_out(stock[depot.id], lacking) for _, depot in ways):
        return "no_stock"
    if all(_out_of_hours(snapshot, truck, depot, station) for truck, depot in ways):
        return "closed"
    way_back = min(travel.minutes(station.node, depot.node) for _, depot in ways)
    opens_too_late = station.window.start + station.service_minutes + way_back > scenario.day.end + SLACK
    binds = scenario.penalties.hard_windows and station.window.end < scenario.day.end
    return "window" if binds or (opens_too_late and station.window.start > snapshot.now) else "no_truck"


def _has_way_back(snapshot: Snapshot, truck: Truck, depot: Depot, station: Station) -> bool:
    home = snapshot.scenario.depots[truck.home]
    cut_off = not snapshot.travel.reaches(snapshot.trucks[truck.id].node, home.node)
    return snapshot.travel.reaches(station.node, (depot if cut_off else home).node)


def _out_of_hours(snapshot: Snapshot, truck: Truck, depot: Depot, station: Station) -> bool:
    """Whether depot hours shorter than the day rule out even a trip for this station alone."""
    travel, state, home = snapshot.travel, snapshot.trucks[truck.id], snapshot.scenario.depots[truck.home]
    loaded = (
        max(state.available + travel.minutes(state.node, depot.node), depot.hours.start) + depot.load_minutes
    )
    start = max(loaded + travel.minutes(depot.node, station.node), station.window.start)
    back = start + station.service_minutes + travel.minutes(station.node, home.node)
    day_end = snapshot.scenario.day.end
    return depot.hours.end < min(loaded, day_end) or home.hours.end < min(back, day_end)
