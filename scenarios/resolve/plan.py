"""The trips written under `plan`."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from frozendict import frozendict
from numpy.typing import NDArray

from scenarios.model.clock import format_clock
from scenarios.model.given_plan import GivenTrip
from scenarios.model.scenario import Depot, Station
from scenarios.model.size import Size
from scenarios.resolve.context import Context
from scenarios.resolve.fleet import truck_homes, truck_sizes, truck_type_names
from scenarios.resolve.network import Network
from scenarios.schema.scenario import TripSpec


def resolve_plan(
    context: Context, depots: Mapping[str, Depot], stations: Mapping[str, Station], network: Network | None
) -> tuple[GivenTrip, ...]:
    """Return the trips under `plan`, with their references checked. Faults go to `context.findings`."""
    homes, types, sizes = truck_homes(context), truck_type_names(context), truck_sizes(context)
    last_time: dict[str, float] = {}
    trips: list[GivenTrip] = []

    @cache
    def minutes_from(node: str, size: Size) -> NDArray[np.float64]:
        assert network is not None
        return network.reach.for_size(size).nearest([node])

    for spec in context.spec.plan:
        time = _checked_time(context, spec, last_time.get(spec.truck))
        last_time[spec.truck] = time
        _check_stops(context, spec, types.get(spec.truck), stations)
        _check_top_ups(context, spec, stations)
        if spec.depot is not None:
            context.exists("depot", spec.depot, depots, spec.where("depot"))
        if context.exists("truck", spec.truck, homes, spec.where("truck")):
            home = depots[homes[spec.truck]]
            if context.is_valid("depots", "cooperation"):
                _check_alliance(context, spec, set(depots) - set(home.alliance), stations)
            depot, depart = spec.depot or home.id, context.clock.elapsed(time)
            if spec.depart is None and network and not context.findings.faults:
                minutes = minutes_from(depots[depot].node, sizes[home.id, types[spec.truck]])
                depart -= float(minutes[network.reach.number[stations[spec.stations[0]].node]])
                before = (trip.depart for trip in reversed(trips) if trip.truck == spec.truck)
                depart = max(depart, next(before, context.day.start))
            trips.append(_given_trip(context, spec, depot, depart))
    return tuple(trips)


def _given_trip(context: Context, spec: TripSpec, depot: str, depart: float) -> GivenTrip:
    return GivenTrip(
        truck=spec.truck,
        depot=depot,
        depart=depart,
        stops=tuple(spec.stations),
        where=spec.where(),
        volumes=tuple(map(frozendict, spec.volumes)) if any(spec.volumes) else (),
        locked=spec.locked,
        orders=tuple(spec.orders),
        top_ups=tuple(spec.top_ups),
        set_off=None if spec.set_off is None else context.clock.elapsed(spec.set_off),
        load_at=None if spec.load_at is None else context.clock.elapsed(spec.load_at),
        reload=spec.reload,
    )


def _checked_time(context: Context, trip: TripSpec, previous: float | None) -> float:
    field, time = ("arrive", trip.arrive or 0.0) if trip.depart is None else ("depart", trip.depart)
    day, departs = context.day, f"{trip.truck} {field}s at {format_clock(time)}"
    if not day.start <= context.clock.elapsed(time) < day.end and context.is_valid("day"):
        cause = (
            f"{departs}, outside the day ({context.clock.text(day.start)} to {context.clock.text(day.end)})"
        )
        context.findings.fault(trip.where(field), cause)
    if previous is not None and time < previous:
        cause = f"{departs}, before its trip of {format_clock(previous)}; list a truck's trips in order"
        context.findings.fault(trip.where(field), cause)
    return time


def _check_stops(
    context: Context, trip: TripSpec, type_name: str | None, stations: Mapping[str, Station]
) -> None:
    for position, stop in enumerate(trip.stations):
        where = trip.where("stops", position)
        exists = context.exists("station", stop, stations, where)
        if exists and type_name and type_name not in (stations[stop].truck_types or [type_name]):
            context.findings.fault(where, f"{trip.truck} is of type {type_name}, which may not serve {stop}")
        if exists and not (stations[stop].demand or trip.volumes[position]) and context.is_valid("stations"):
            context.findings.fault(where, f"{trip.truck} stops at station {stop}, which has no order")


def _check_top_ups(context: Context, trip: TripSpec, stations: Mapping[str, Station]) -> None:
    for position, (name, volumes, top_up) in enumerate(
        zip(trip.stations, trip.volumes, trip.top_ups, strict=True)
    ):
        if top_up and name in stations and not context.dispatch.tops_up(stations[name], volumes):
            cause = f"{name} has no tank that is kept supplied for these volumes, so this is no `top_up`"
            context.findings.fault(trip.where("stops", position), cause)


def _check_alliance(
    context: Context, trip: TripSpec, outsiders: set[str], stations: Mapping[str, Station]
) -> None:
    if trip.depot in outsiders:
        cause = f"{trip.truck} cannot load at depot {trip.depot}, which is outside its alliance"
        context.findings.fault(trip.where("depot"), cause)
    for position, stop in enumerate(trip.stations):
        if stop in stations and (owner := stations[stop].depot) in outsiders:
            cause = f"{trip.truck} cannot serve station {stop}: its owner, {owner}, is not an ally"
            context.findings.fault(trip.where("stops", position), cause)
