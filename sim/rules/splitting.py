"""The visits that the open orders call for."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from math import inf

from optimizer.loading import Amounts
from optimizer.splitting import split
from scenarios.events import Volumes
from scenarios.model import TOLERANCE, Station
from sim.model.trips import Plan, Trip, Visit, visits_by_station
from sim.model.volumes import subtract, total
from sim.rules.cargo import aboard, is_oversize
from sim.rules.direct_trip import allied_trucks, solo_trips
from sim.rules.snapshot import Snapshot


def pieces(
    order: Volumes, trucks: Mapping[Amounts, float], stocks: Sequence[Volumes] | None = None
) -> list[Volumes]:
    held = (
        None if stocks is None else [tuple(stock.get(product, 0.0) for product in order) for stock in stocks]
    )
    loads = split(tuple(order.values()), trucks, held) if order else []
    return [
        {product: volume for product, volume in zip(order, load, strict=True) if volume > 0} for load in loads
    ]


def wanted_visits(snapshot: Snapshot) -> list[Visit]:
    """One visit for each order, or for each piece of one that no allied truck can carry."""
    planned, visits = visits_by_station(snapshot.plan), []
    for name, order in snapshot.orders.items():
        station = snapshot.scenario.stations[name]
        oversize = is_oversize(allied_trucks(snapshot, station.depot), order.volumes)
        parts = _cut(snapshot, station, planned.get(name, [])) if oversize else [order.volumes]
        visits += [Visit(name, volumes) for volumes in parts]
    return visits


def _cut(snapshot: Snapshot, station: Station, planned: list[tuple[Trip, Visit]]) -> list[Volumes]:
    """Pieces for the trucks and depots that can serve the station now."""
    order = snapshot.orders[station.id].volumes
    solos = list(solo_trips(snapshot, station, allied_trucks(snapshot, station.depot)))
    solos = [solo for solo in solos if solo.obstacle is None] or solos
    trucks: dict[Amounts, float] = {}
    for solo in solos:
        trucks[solo.truck.type.compartments] = min(solo.price, trucks.get(solo.truck.type.compartments, inf))
    stock = {solo.depot.id: snapshot.stock[solo.depot.id] for solo in solos}
    fewest = pieces(order, trucks, _limited(stock))
    # Pieces may be aboard already, so the plan's own stay if they are as few.
    able = {solo.truck.id for solo in solos}
    kept = [(trip, visit.volumes) for trip, visit in planned if trip.depot is None or trip.truck in able]
    if not kept:
        return fewest
    for trip, volumes in kept:
        if trip.depot and (held := stock.get(trip.depot)) is not None:
            stock[trip.depot] = subtract(held, volumes)
    own = [volumes for _, volumes in kept]
    own += pieces(subtract(order, total(own)), trucks, _limited(stock))
    return own if len(own) <= len(fewest) or not trucks else fewest


def _limited(stock: Mapping[str, Volumes | None]) -> list[Volumes] | None:
    limited = [held for held in stock.values() if held is not None]
    return limited if len(limited) == len(stock) else None


def joined(plan: Plan, with_tanks: Container[str]) -> Plan:
    """Make one visit of those that a trip pays to one station in a row, as short pieces of an order may.

    Where there are tanks, the pieces stay apart: together they might not fit.
    """

    def visits(trip: Trip) -> tuple[Visit, ...]:
        merged: list[Visit] = []
        for station, run in groupby(trip.visits, lambda visit: visit.station):
            parts = list(run)
            merged += (
                parts if station in with_tanks else [Visit(station, total(visit.volumes for visit in parts))]
            )
        return tuple(merged)

    return tuple(replace(trip, visits=visits(trip)) for trip in plan)


def rationed_stations(snapshot: Snapshot) -> set[str]:
    """Those whose depots within reach lack the fuel for their orders, or that the plan leaves short."""
    scenario, planned, rationed = snapshot.scenario, visits_by_station(snapshot.plan), set()
    by_sources: dict[tuple[str, ...], list[str]] = {}
    for name, order in snapshot.orders.items():
        station = scenario.stations[name]
        allies = scenario.depots[station.depot].alliance
        if any(snapshot.stock[ally] is not None for ally in allies):
            sources = (
                ally for ally in allies if snapshot.travel.reaches(scenario.depots[ally].node, station.node)
            )
            by_sources.setdefault(tuple(sources), []).append(name)
            if (
                name in planned
                and sum(order.volumes.values()) > sum(visit.volume for _, visit in planned[name]) + TOLERANCE
            ):
                rationed.add(name)
    for depots, stations in by_sources.items():
        if stocks := _limited({depot: snapshot.stock[depot] for depot in depots}):
            cargoes = [
                aboard(snapshot.trucks[truck.id].cargo) for truck in allied_trucks(snapshot, depots[0])
            ]
            lacking = subtract(
                total(snapshot.orders[name].volumes for name in stations), total([*stocks, *cargoes])
            )
            rationed |= {
                name for name in stations if not lacking.keys().isdisjoint(snapshot.orders[name].volumes)
            }
    return rationed
