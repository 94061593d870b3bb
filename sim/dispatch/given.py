"""The trips written under `plan:`, with the volumes that they carry."""

from optimizer.loading import fits
from scenarios.errors import Fault, ScenarioError
from scenarios.model import GivenTrip, Scenario, Volumes
from sim.dispatch.cargo import fill
from sim.dispatch.trips import Plan, Trip, Visit, capped, less
from sim.dispatch.visits import compartment_sets, pieces


def given_plan(scenario: Scenario) -> Plan:
    """Orders and stock go to the trips in order of departure."""
    orders: dict[str, Volumes] = {station.id: station.demand for station in scenario.stations.values()}
    stock = {depot.id: depot.stock for depot in scenario.depots.values()}
    trips: list[Trip] = []
    faults: list[Fault] = []
    for given in sorted(scenario.plan, key=lambda trip: trip.depart):
        try:
            visits = _visits(scenario, given, orders)
        except ScenarioError as error:
            faults += error.faults
            continue
        supplied = []
        for visit in visits:
            orders[visit.station] = less(orders[visit.station], visit.volumes)
            held = stock[given.depot]
            if volumes := capped(visit.volumes, held):
                supplied.append(Visit(visit.station, volumes))
                stock[given.depot] = None if held is None else less(held, volumes)
        if supplied:
            trips.append(Trip(given.truck, given.depot, given.depart, tuple(supplied)))
    if faults:
        raise ScenarioError(*faults)
    fleet = list(scenario.trucks)
    return tuple(sorted(trips, key=lambda trip: fleet.index(trip.truck)))


def _visits(scenario: Scenario, given: GivenTrip, orders: dict[str, Volumes]) -> list[Visit]:
    kind = scenario.trucks[given.truck].type
    for index, station in enumerate(given.stops):
        if not orders[station] or station in given.stops[:index]:
            raise ScenarioError(
                Fault(given.where, f"plan: {station} is a stop again, but its order is already planned")
            )
    oversize = [station for station in given.stops if _is_oversize(scenario, station)]
    visits = {station: Visit(station, orders[station]) for station in given.stops if station not in oversize}
    for station in oversize:
        cargo = fill(kind, visits.values()) or ()
        free = tuple(size for size, held in zip(kind.compartments, cargo, strict=False) if held is None)
        visits[station] = Visit(station, orders[station])
        if free and fill(kind, visits.values()) is None:
            visits[station] = Visit(station, pieces(orders[station], (free,))[0])
    if fill(kind, visits.values()) is None:
        sizes = ", ".join(f"{size:g}" for size in kind.compartments)
        stops, meter = ", ".join(given.stops), "" if kind.metered else ", no meter"
        cause = f"plan: the orders of {stops} do not fit the compartments of {given.truck} ({sizes}{meter})"
        raise ScenarioError(Fault(given.where, cause))
    return [visits[station] for station in given.stops]


def _is_oversize(scenario: Scenario, name: str) -> bool:
    station = scenario.stations[name]
    return not any(
        fits(station.demand.values(), sizes) for sizes in compartment_sets(scenario, station.depot)
    )
