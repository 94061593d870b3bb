"""The trips written under `plan:`, with the volumes that they carry."""

from collections.abc import Mapping
from dataclasses import replace

from scenarios.faults.errors import Fault, Findings, ScenarioError
from scenarios.model.events import Volumes
from scenarios.model.scenario import GivenTrip, Scenario, Truck, TruckType
from sim.model.orders import NO_ORDER, Order
from sim.model.trips import Plan, Trip, Visit, total_volumes
from sim.model.volumes import capped, stock_after, subtract
from sim.rules.cargo import can_give_out, fill, is_oversize
from sim.rules.opening import opening_cargo
from sim.rules.payload import payload_fault, within_payload
from sim.rules.splitting import split_order


def given_plan(scenario: Scenario) -> Plan:
    """The scenario's own plan, in fleet order. Orders and stock go to the trips in order of departure.

    Raises `ScenarioError` if a trip does not fit its truck, or stops where nothing is left to deliver.
    """
    orders: dict[str, Volumes] = {station.id: station.demand for station in scenario.stations.values()}
    stock = {depot.id: depot.stock for depot in scenario.depots.values()}
    trips, findings = list[Trip](), Findings()
    for given in sorted(scenario.plan, key=lambda trip: trip.depart):
        with findings.collecting():
            is_first = all(trip.truck != given.truck for trip in trips)
            visits = _from_cargo(scenario.trucks[given.truck], given, orders) if is_first else []
            depot = None if visits else given.depot
            if depot:
                visits = _visits(scenario, given, orders, stock[depot])
                stock[depot] = stock_after(stock[depot], total_volumes(visits))
            orders |= {visit.station: subtract(orders[visit.station], visit.volumes) for visit in visits}
            trips += [Trip(given.truck, depot, given.depart, tuple(visits))] if visits else []
    if findings.faults:
        raise findings.error()
    fleet = list(scenario.trucks)
    return tuple(sorted(trips, key=lambda trip: fleet.index(trip.truck)))


def _from_cargo(truck: Truck, given: GivenTrip, orders: Mapping[str, Volumes]) -> list[Visit]:
    """The trip's visits if the cargo that the truck starts with makes up their whole orders, or else none."""
    visits, cargo = [Visit(name, orders[name]) for name in dict.fromkeys(given.stops)], opening_cargo(truck)
    is_ordered = len(visits) == len(given.stops) and all(visit.volumes for visit in visits)
    return visits if is_ordered and can_give_out(truck.type, cargo, visits) else []


def _visits(
    scenario: Scenario, given: GivenTrip, orders: dict[str, Volumes], stock: Volumes | None
) -> list[Visit]:
    """Whole orders are loaded first. One that no truck can carry gets the compartments and payload left."""
    truck_type, stations = scenario.trucks[given.truck].type, scenario.stations
    for index, name in enumerate(given.stops):
        if not orders[name] or name in given.stops[:index]:
            raise ScenarioError(
                Fault(given.where, f"plan: {name} is a stop again, but its order is already planned")
            )
    alliance = scenario.depots[given.depot].alliance
    allied = [truck for truck in scenario.trucks.values() if truck.home in alliance]
    oversize = {
        name: is_oversize(
            (truck for truck in allied if stations[name].admits(truck.type)), stations[name].demand
        )
        for name in given.stops
    }
    visits: list[Visit] = []
    for name in sorted(given.stops, key=lambda stop: oversize[stop]):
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
    return sorted(visits, key=lambda visit: given.stops.index(visit.station))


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


def still_ordered(plan: Plan, scenario: Scenario, orders: Mapping[str, Order]) -> Plan:
    """Without the products that events have replaced overnight."""

    def left_of(visit: Visit) -> Visit:
        order, station = (
            orders.get(visit.station, NO_ORDER),
            scenario.stations[visit.station],
        )
        stay = [p for p, left in order.volumes.items() if order.merged and left == station.demand.get(p)]
        kept = order.volumes if order.event is None else stay
        return replace(visit, volumes={p: volume for p, volume in visit.volumes.items() if p in kept})

    trips = (replace(trip, visits=tuple(v for v in map(left_of, trip.visits) if v.volumes)) for trip in plan)
    return tuple(trip for trip in trips if trip.visits)
