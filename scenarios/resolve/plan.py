"""The trips written under `plan`."""

from collections.abc import Mapping

from scenarios.model.clock import format_clock
from scenarios.model.scenario import Depot, GivenTrip, Station
from scenarios.resolve.context import Context
from scenarios.resolve.fleet import truck_homes, truck_type_names
from scenarios.schema.scenario import TripSpec


def resolve_plan(
    context: Context, depots: Mapping[str, Depot], stations: Mapping[str, Station]
) -> tuple[GivenTrip, ...]:
    """Return the trips under `plan`, with their references checked. Faults go to `context.findings`."""
    homes, types = truck_homes(context), truck_type_names(context)
    last_departure: dict[str, float] = {}
    trips = []
    for spec in context.spec.plan:
        _check_departure(context, spec, last_departure.get(spec.truck))
        last_departure[spec.truck] = spec.depart
        _check_stops(context, spec, types.get(spec.truck), stations)
        if spec.depot is not None:
            context.exists("depot", spec.depot, depots, spec.where("depot"))
        if context.exists("truck", spec.truck, homes, spec.where("truck")):
            home = depots[homes[spec.truck]]
            if context.is_valid("depots", "cooperation"):
                _check_alliance(context, spec, set(depots) - set(home.alliance), stations)
            depart = context.clock.elapsed(spec.depart)
            trips.append(
                GivenTrip(spec.truck, spec.depot or home.id, depart, tuple(spec.stops), spec.where())
            )
    return tuple(trips)


def _check_departure(context: Context, trip: TripSpec, previous: float | None) -> None:
    day, departs = context.day, f"{trip.truck} departs at {format_clock(trip.depart)}"
    if not day.start <= context.clock.elapsed(trip.depart) < day.end and context.is_valid("day"):
        cause = (
            f"{departs}, outside the day ({context.clock.text(day.start)} to {context.clock.text(day.end)})"
        )
        context.findings.fault(trip.where("depart"), cause)
    if previous is not None and trip.depart <= previous:
        cause = f"{departs}, not after its trip of {format_clock(previous)}; list a truck's trips in order"
        context.findings.fault(trip.where("depart"), cause)


def _check_stops(
    context: Context, trip: TripSpec, type_name: str | None, stations: Mapping[str, Station]
) -> None:
    for position, stop in enumerate(trip.stops):
        where = trip.where("stops", position)
        exists = context.exists("station", stop, stations, where)
        if exists and type_name and type_name not in (stations[stop].truck_types or [type_name]):
            context.findings.fault(where, f"{trip.truck} is of type {type_name}, which may not serve {stop}")
        if exists and not stations[stop].demand and context.is_valid("stations"):
            context.findings.fault(where, f"{trip.truck} stops at station {stop}, which has no order")


def _check_alliance(
    context: Context, trip: TripSpec, outsiders: set[str], stations: Mapping[str, Station]
) -> None:
    if trip.depot in outsiders:
        cause = f"{trip.truck} cannot load at depot {trip.depot}, which is outside its alliance"
        context.findings.fault(trip.where("depot"), cause)
    for position, stop in enumerate(trip.stops):
        if stop in stations and (owner := stations[stop].depot) in outsiders:
            cause = f"{trip.truck} cannot serve station {stop}: its owner, {owner}, is not an ally"
            context.findings.fault(trip.where("stops", position), cause)
