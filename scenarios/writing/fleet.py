"""Truck types, trucks and their trips, as a scenario file has them."""

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.given_plan import GivenStop, GivenTrip
from scenarios.model.scenario import Scenario, Truck, TruckStart
from scenarios.model.size import size_for
from scenarios.schema.scenario import StopSpec, TripSpec
from scenarios.schema.sites import BreakSpec, StartSpec, TruckSpec, TruckTypeSpec
from scenarios.writing.hours import written_shifts
from scenarios.writing.values import Times, Written, amount, amounts, section


def written_types(scenario: Scenario) -> dict[str, Written]:
    """By name. Of a type that only a station names, no more is known."""
    types = {
        name: {"compartments": [1]} for site in scenario.stations.values() for name in site.truck_types or ()
    }
    for kind in dict.fromkeys(truck.type for truck in scenario.trucks.values()):
        rule = kind.break_rule and section(BreakSpec, kind.break_rule)
        fields = section(TruckTypeSpec, kind, break_rule=rule, **dict.fromkeys(kind.size._fields))
        is_usual = kind.size == size_for({}, sum(kind.compartments), scenario.units.volume)
        types[kind.name] = fields if is_usual else fields | kind.size._asdict()
    return types


def written_truck(scenario: Scenario, truck: Truck, times: Times) -> Written:
    """An item of its depot's `trucks`."""
    start = truck.start and _start(scenario, truck, truck.start, times)
    shifts = written_shifts(truck.shifts, times)
    return section(TruckSpec, id=truck.id, type=truck.type.name, shifts=shifts, start=start or None)


def _start(scenario: Scenario, truck: Truck, start: TruckStart, times: Times) -> Written:
    compartments = [held and amounts(dict([held])) for held in start.compartments]
    since = start.since
    if since is not None and since < 0 and since + MINUTES_PER_DAY > scenario.day.start:
        since += MINUTES_PER_DAY  # which is read as the evening before
    return section(
        StartSpec,
        start,
        node=None if start.depot else start.node,
        cargo=compartments or amounts(start.cargo),
        since=times(since),
        driven_minutes=amount(start.driven_minutes),
        since_break_minutes=amount(start.since_break_minutes) if truck.type.break_rule else None,
        free_at=times(start.free_at),
        under_way=not start.depot and start.node == scenario.depots[truck.home].node,
        shift_over=bool(truck.shifts and truck.shifts[0].end <= scenario.day.start),
        resting_since=times(start.resting_since),
        queued_since=times(start.queued_since),
        trapped_since=times(start.trapped_since),
    )


def written_trip(scenario: Scenario, trip: GivenTrip, times: Times) -> Written:
    """An item of `plan`."""
    return section(
        TripSpec,
        trip,
        depot=None if trip.depot == scenario.trucks[trip.truck].home else trip.depot,
        depart=times(trip.depart),
        set_off=times(trip.set_off),
        load_at=times(trip.load_at),
        stops=[_stop(scenario, stop) for stop in trip.each_stop],
    )


def _stop(scenario: Scenario, stop: GivenStop) -> Written | str:
    if not stop.volumes:
        return stop.station
    by_default = not stop.order and scenario.dispatch.tops_up(scenario.stations[stop.station], stop.volumes)
    top_up = None if stop.top_up == by_default else stop.top_up
    return section(StopSpec, stop, volumes=amounts(stop.volumes), top_up=top_up)
