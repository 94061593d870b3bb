"""The trips written under `plan:`, with the volumes that they carry."""

from collections.abc import Mapping
from dataclasses import replace

from scenarios.faults.errors import Fault, Findings, ScenarioError
from scenarios.model.events import Volumes
from scenarios.model.given_plan import GivenTrip
from scenarios.model.scenario import TOLERANCE, Scenario, TruckType
from sim.model.orders import NO_ORDER
from sim.model.trips import Plan, Trip, Visit, total_volumes
from sim.model.volumes import capped, stock_after, subtract
from sim.rules.cargo import can_give_out, fill, is_oversize, payload_fault, within_payload
from sim.rules.opening import opening_cargo
from sim.rules.snapshot import Snapshot
from sim.rules.splitting import split_order


def given_plan(scenario: Scenario) -> Plan:
    """The scenario's own plan, in fleet order. Orders and stock go to the trips in order of departure.

    Raises `ScenarioError` if a trip does not fit its truck, or stops where nothing is left to deliver.
    """
    orders: dict[str, Volumes] = {station.id: station.demand for station in scenario.stations.values()}
    for stop in (stop for given in scenario.plan for stop in given.each_stop if not stop.order):
        orders[stop.station] = subtract(orders[stop.station], stop.volumes)  # Bare stops get what is left.
    stock = {depot.id: depot.stock for depot in scenario.depots.values()}
    trips, findings = list[Trip](), Findings()
    for given in sorted(scenario.plan, key=lambda trip: trip.depart):
        with findings.collecting():
            whole = _whole_visits(scenario, given, orders)
            truck, is_first = scenario.trucks[given.truck], all(trip.truck != given.truck for trip in trips)
            if is_first and not given.reload and can_give_out(truck.type, opening_cargo(truck), whole):
                depot, visits = None, whole
            else:
                depot, visits = given.depot, _loaded_visits(scenario, given, whole, stock[given.depot])
                stock[given.depot] = stock_after(stock[given.depot], total_volumes(visits))
            for visit in (visit for visit in visits if visit.station in _bare_stops(given)):
                orders[visit.station] = subtract(orders[visit.station], visit.volumes)
            if visits:
                trip = Trip(given.truck, depot, given.depart, tuple(visits), given.set_off, given.load_at)
                trips.append(trip.with_lock(given.locked))
    if findings.faults:
        raise findings.error()
    fleet = list(scenario.trucks)
    return tuple(sorted(trips, key=lambda trip: fleet.index(trip.truck)))


def _whole_visits(scenario: Scenario, given: GivenTrip, orders: Mapping[str, Volumes]) -> list[Visit]:
    """Each stop with its written volumes, or else with all that is left of its order."""
    visits, bare = [], _bare_stops(given)
    for index, (name, written, order, top_up) in enumerate(given.each_stop):
        if not (written or orders[name]) or (name in bare and name in given.stops[:index]):
            raise ScenarioError(
                Fault(given.where, f"plan: {name} is a stop again, but its order is already planned")
            )
        if top_up is None:
            top_up = (
                bool(written) and not order and scenario.dispatch.tops_up(scenario.stations[name], written)
            )
        visits.append(Visit(name, written or orders[name], order, top_up))
    return visits


def _bare_stops(given: GivenTrip) -> set[str]:
    """The stations at which no volumes are written."""
    return {stop.station for stop in given.each_stop if not stop.volumes}


def _loaded_visits(
    scenario: Scenario, given: GivenTrip, whole: list[Visit], stock: Volumes | None
) -> list[Visit]:
    """Written volumes and whole orders load first. An order that no truck can carry gets what is left."""
    truck_type, stations = scenario.trucks[given.truck].type, scenario.stations
    orders = {visit.station: visit.volumes for visit in whole if visit.station in _bare_stops(given)}
    alliance = scenario.depots[given.depot].alliance
    allied = [truck for truck in scenario.trucks.values() if truck.home in alliance]
    oversize = {
        name: is_oversize(
            (truck for truck in allied if stations[name].admits(truck.type)), stations[name].demand
        )
        for name in orders
    }
    visits = [visit for visit in whole if visit.station not in orders]
    for name in sorted(orders, key=lambda stop: oversize[stop]):
        volumes: Volumes = capped(orders[name], stock_after(stock, total_volumes(visits)))
        if oversize[name]:
            volumes = _part_that_fits(truck_type, visits, Visit(name, volumes))
        visits += [Visit(name, volumes)] if volumes else []
    if fault := payload_fault(truck_type, total_volumes(visits)):
        raise ScenarioError(Fault(given.where, f"plan: for {', '.join(given.stops)}, {given.truck} {fault}"))
    if fill(truck_type, visits) is None:
        sizes = ", ".join(f"{size:g}" for size in truck_type.compartments)
        stops, meter = ", ".join(given.stops), "" if truck_type.metered else ", no meter"
        cause = f"plan: the orders of {stops} do not fit the compartments of {given.truck} ({sizes}{meter})"
        raise ScenarioError(Fault(given.where, cause))
    loaded = {visit.station: visit for visit in visits if visit.station in orders}
    return [
        loaded.get(visit.station, visit)
        for visit in whole
        if visit.station in loaded or visit.station not in orders
    ]


def _part_that_fits(truck_type: TruckType, loaded: list[Visit], visit: Visit) -> Volumes:
    """All of the visit's volumes if there is no room for any, so that the trip is refused."""
    volumes = {
        product: volume for product, volume in visit.volumes.items() if truck_type.full_load([product])
    }
    light = within_payload(truck_type, volumes, total_volumes(loaded))
    if light and fill(truck_type, [*loaded, Visit(visit.station, light)]) is None:
        compartments = zip(truck_type.compartments, fill(truck_type, loaded) or (), strict=False)
        free = tuple(size for size, held in compartments if held is None)
        piece = split_order(volumes, {free: 0.0} if free else {})[0]
        light = within_payload(truck_type, piece, total_volumes(loaded))
    return light or visit.volumes


def still_ordered(plan: Plan, snapshot: Snapshot) -> Plan:
    """Without the products that events have replaced overnight, and the visits for orders that are over."""
    scenario, unplanned = snapshot.scenario, dict[str, Volumes]()

    def left_of(visit: Visit) -> Visit:
        if visit.top_up or visit.order in snapshot.announced:
            return visit
        order, station = snapshot.orders.get(visit.station, NO_ORDER), scenario.stations[visit.station]
        if visit.order:  # That order is placed, and so is the open one.
            left = unplanned.get(station.id, order.volumes)
            kept = {
                product: volume
                for product, volume in visit.volumes.items()
                if volume <= left.get(product, 0.0) + TOLERANCE
                or scenario.dispatch.tops_up(station, {product: volume})
            }
            unplanned[station.id] = subtract(left, kept)
            return replace(visit, order=None, volumes=kept)
        stay = [p for p, left in order.volumes.items() if order.merged and left == station.demand.get(p)]
        replaced = station.demand.keys() - (order.volumes if order.event is None else stay)
        return replace(visit, volumes={p: volume for p, volume in visit.volumes.items() if p not in replaced})

    trips = (replace(trip, visits=tuple(v for v in map(left_of, trip.visits) if v.volumes)) for trip in plan)
    return tuple(trip for trip in trips if trip.visits)
