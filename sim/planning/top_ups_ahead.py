"""What a truck should have aboard when a shift begins in which no depot can load it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import floor
from typing import NamedTuple

from optimizer import tuning
from optimizer.problem import MARGIN
from scenarios.model.calendar import next_closed, next_open
from scenarios.model.events import Volumes
from scenarios.model.scenario import Span, Truck
from scenarios.model.schedule import Start
from scenarios.model.shifts import Shift
from sim.model.trips import Trip, Visit, total_volumes
from sim.model.volumes import total
from sim.planning.tank_outlook import replenishes
from sim.rules.cargo import fill
from sim.rules.driver import Driver
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevel


class _Need(NamedTuple):
    rank: tuple[bool, bool, float]  # the least comes first
    station: str
    product: str
    brim: TankLevel  # the tank, if the shift before leaves it full where it can deliver


def top_up_trip(
    snapshot: Snapshot, truck: Truck, others: Mapping[str, Trip], stock: Volumes | None
) -> Trip | None:
    """A trip for the tanks that would run dry before a depot loads, out of `stock`. It has no `load_at` yet.

    `others` are the trips that other trucks load ahead.
    """
    scenario, home = snapshot.scenario, snapshot.scenario.depots[truck.home]
    driver = Driver.in_snapshot(snapshot, truck)
    spans = [shift.span for shift in snapshot.shifts_of(truck)]
    for before, shift in pairwise(spans):
        works = min(driver.loads_from(scenario.depots[key], shift.start) for key in home.alliance)
        if works > shift.start:
            until = min(scenario.day.end, works + tuning.LEAD)
            needs = sorted(_needs(snapshot, truck, others, before, until), key=lambda need: need[:3])
            return _trip(snapshot, truck, shift, needs, stock) if needs else None
    return None


def _needs(
    snapshot: Snapshot, truck: Truck, others: Mapping[str, Trip], before: Span, until: float
) -> Iterator[_Need]:
    scenario = snapshot.scenario
    for name, tanks in snapshot.levels.items():
        station = scenario.stations[name]
        if not replenishes(scenario, station) or not snapshot.trucks_for(station, [truck]):
            continue
        coming = [
            (trip.depart, visit.volumes)
            for trip in others.values()
            for visit in trip.visits
            if visit.station == name
        ]
        filled, is_served = before.end, next_open(station.closed, before.start) < before.end
        for product, level in tanks.items():
            brim = level.filled(filled, level.tank.capacity) if is_served else level
            for time, volumes in sorted(coming, key=lambda each: each[0]):
                brim = brim.filled(max(filled, time), volumes.get(product, 0.0))
            held = level.level_at(snapshot.now) + sum(volumes.get(product, 0.0) for _, volumes in coming)
            if (lack := level.demand(snapshot.now, until) - held) > 0:
                runs_dry = brim.dry_at < until
                rank = not (runs_dry and station.critical), not runs_dry, -station.priority * lack
                yield _Need(rank, name, product, brim)


def _trip(
    snapshot: Snapshot, truck: Truck, shift: Span, needs: list[_Need], stock: Volumes | None
) -> Trip | None:
    """It comes as the neediest tank falls to its reserve, when the most fits."""
    scenario, driver = snapshot.scenario, Driver.in_snapshot(snapshot, truck)
    home, first = scenario.depots[truck.home], needs[0]
    station, roads = scenario.stations[first.station], driver.roads.best_case
    out, back = roads.minutes(home.node, station.node), roads.minutes(station.node, home.node)
    lowest = tuning.AHEAD_RESERVE * first.brim.reserve(scenario.dispatch.reserve_hours)
    low = first.brim.periods_below(lowest, shift.end, shift.start)
    latest = min(shift.end, scenario.day.end) - tuning.AHEAD_ROUND_TRIPS * (
        out + back + station.service_minutes
    )
    depart = min(latest, (low[0][0] if low else shift.end) - out)
    if shift.start + out <= (closes := next_closed(station.closed, depart + out).start) < depart + out:
        depart = closes - out - MARGIN
    trip = Trip(truck.id, home.id, max(shift.start, depart), ())
    for name in list(dict.fromkeys(need.station for need in needs))[: tuning.AHEAD_STATIONS]:
        visit = Visit(name, {}, top_up=True)
        for need in (need for need in needs if need.station == name):
            arrival = trip.depart + roads.minutes(home.node, scenario.stations[name].node)
            most = need.brim.tank.capacity - need.brim.level_at(arrival)
            if stock is not None:
                taken = total_volumes(trip.visits).get(need.product, 0.0)
                most = min(most, stock.get(need.product, 0.0) - taken)
            visit = _with_most(truck, trip, visit, need, most)
        longer = replace(trip, visits=(*trip.visits, visit))
        if visit.volumes and visit.volume >= scenario.dispatch.min_drop:
            timing = driver.time_trip(Start(home.node, trip.depart, Shift(span=shift)), longer.visits, ())
            trip = trip if timing.broken or len(timing.visits) < len(longer.visits) else longer
    return trip if trip.visits else None


def _with_most(truck: Truck, trip: Trip, visit: Visit, need: _Need, most: float) -> Visit:
    """The visit with as much of the product as fits aboard, unless that is a token."""
    smallest = min(truck.type.compartments)
    step = min(smallest, need.brim.tank.capacity) / tuning.AHEAD_VOLUME_STEPS

    def with_steps(count: int) -> Visit:
        return replace(visit, volumes=total([visit.volumes, {need.product: count * step}]))

    if not most > 0:
        return visit
    low, high = 0, floor(min(most, sum(truck.type.compartments)) / step + 1e-9) + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fill(truck.type, [*trip.visits, with_steps(middle)]) else (low, middle)
    return with_steps(low) if low >= tuning.LEAST_SHARE * tuning.AHEAD_VOLUME_STEPS else visit
