"""When trucks can get to a station, and at what cost, by what is known and without planning any route."""

from collections.abc import Iterable, Sequence
from functools import cache
from math import ceil, inf
from typing import NamedTuple

from scenarios.model.calendar import next_open
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import Depot, Span, Station, Truck
from scenarios.model.schedule import earliest_loading
from scenarios.model.shifts import shift_at, volume_in
from sim.roads.travel_times import TravelTimes
from sim.rules.cargo import aboard
from sim.rules.driver import Driver
from sim.rules.prices import Tariff
from sim.rules.snapshot import Snapshot


class RoundTrip(NamedTuple):
    """The driving from an allied depot and back. Infinite if no truck can ever come."""

    minutes: float
    km: float


class Access:
    """Answers for the stations of one snapshot."""

    def __init__(self, snapshot: Snapshot, tariff: Tariff) -> None:
        self._snapshot, self._scenario, self._tariff = snapshot, snapshot.scenario, tariff
        self.round_trip, self._fleet = cache(self._round_trip), cache(self._kinds_of_truck)
        self._kinds: dict[object, list[Truck]] = {}

    def is_reachable(self, station: str) -> bool:
        """Whether a way in and out is known, now or later."""
        return self.round_trip(station).minutes < inf

    def trip_cost(self, station: Station) -> float:
        """The least that a trip to it alone counts for, with the truck's fixed cost."""
        trip = self.round_trip(station.id)
        least = min(self._tariff.trip_cost(truck.type, *trip) for truck in self._fleet(station.id))
        return max(least, self._tariff.prices.cost_of_a_minute)

    def unit_cost(self, station: Station, drop: float) -> float:
        """The least cost of bringing it a unit, on trips of at most `drop` that fill the truck's shift."""
        trip, costs = self.round_trip(station.id), []
        handling = station.service_minutes + self._scenario.depots[station.depot].load_minutes
        for truck in self._fleet(station.id):
            kind, full = truck.type, truck.type.full_load(station.tanks)
            in_shift = (
                volume_in(truck, truck.shifts[-1], trip.minutes, handling, station.tanks)
                if truck.shifts
                else inf
            )
            if full:
                cost = self._tariff.trip_cost(kind, *trip) - kind.fixed_cost
                costs.append(cost / min(full, drop) + kind.fixed_cost / max(in_shift, full))
        return min(costs, default=0.0)

    def next_reachable(self, station: Station) -> float:
        """The end of the look-ahead or, if the station is known to be cut off then, when a truck can come."""
        snapshot, known, end = self._snapshot, self._snapshot.known, self._scenario.day.end
        if snapshot.horizon >= end:
            return end
        fleet = snapshot.all_roads(self._fleet(station.id))
        ends = sorted({event.until for event in known.events if snapshot.horizon < event.until < end})
        for time in [snapshot.horizon, *ends]:
            depots = (
                d for d in self._allies(station) if known.downtime.free_from("depot", d.id, time) == time
            )
            if known.downtime.free_from("station", station.id, time) == time and any(
                roads.at(time).reaches(depot.node, station.node) for depot in depots for roads in fleet
            ):
                return (
                    time if time == snapshot.horizon else min(end, time + self.round_trip(station.id).minutes)
                )
        return end

    def first_after_period(self, station: Station) -> float:
        """When a truck could next be there after the period, if shifts and opening hours go on."""
        day, fleet = self._scenario.day, self._fleet(station.id)
        driver = min(_next_daily(truck.shifts, day.end) for truck in fleet)
        loads = min(
            _next_open_daily(depot.no_loading, driver) + depot.load_minutes for depot in self._allies(station)
        )
        return _next_open_daily(station.closed, loads + self.round_trip(station.id).minutes)

    def first_arrivals(self, station: Station, product: str) -> Iterable[tuple[float, float]]:
        """For each way to rush the product there: the arrival with no pumping, and the minutes of that."""
        snapshot = self._snapshot
        for truck in snapshot.trucks_for(station):
            state, driver = snapshot.trucks[truck.id], Driver.in_snapshot(snapshot, truck)
            free = snapshot.free_from(truck.id)
            if state.standing_at == truck.home:
                free = max(free, shift_at(truck.shifts, state.shift, free).span.start)
            if free == inf or not (load := truck.type.full_load([product])):
                continue
            if product in aboard(state.cargo):
                yield driver.roads.arrival(state.position, station.node, free), 0.0
            for depot in self._allies(station):
                there = driver.roads.arrival(state.position, depot.node, free)
                loaded = earliest_loading(depot, there, driver.conditions) + depot.load_minutes
                stock = snapshot.stock_by(depot.id, loaded)
                if loaded < inf and (stock is None or stock.get(product)):
                    pumping = min(load, station.tanks[product].capacity) / truck.type.load_per_minute
                    yield driver.roads.arrival(depot.node, station.node, loaded), pumping

    def _allies(self, station: Station) -> list[Depot]:
        depots = self._scenario.depots
        return [depots[ally] for ally in depots[station.depot].alliance]

    def _kinds_of_truck(self, name: str) -> list[Truck]:
        station = self._scenario.stations[name]
        if (key := (station.depot, station.truck_types)) not in self._kinds:
            trucks = self._snapshot.trucks_for(station)
            self._kinds[key] = list({(truck.type.name, truck.shifts): truck for truck in trucks}.values())
        return self._kinds[key]

    def _round_trip(self, name: str) -> RoundTrip:
        snapshot, station = self._snapshot, self._scenario.stations[name]
        if not self._fleet(name) or snapshot.known.downtime.free_from("station", name, snapshot.now) == inf:
            return RoundTrip(inf, inf)
        nodes = [depot.node for depot in self._allies(station)]

        def on(travel: TravelTimes) -> RoundTrip:
            out = min(nodes, key=lambda node: travel.minutes(node, station.node))
            back = min(nodes, key=lambda node: travel.minutes(station.node, node))
            legs = (out, station.node), (station.node, back)
            return RoundTrip(sum(travel.minutes(*leg) for leg in legs), sum(travel.km(*leg) for leg in legs))

        return min(on(roads.best_case) for roads in snapshot.all_roads(self._fleet(name)))


def _next_daily(shifts: Sequence[Span] | None, time: float) -> float:
    """The first time from then on that a truck has a driver."""
    if not shifts or shifts[-1].end > time:
        return time
    return min(_repeat_from(shift.start, time) for shift in shifts)


def _next_open_daily(closed: Sequence[Span], time: float) -> float:
    if next_open(closed, time) == time:
        return time
    openings = [span.end for span in closed if span.end < inf]
    return min((_repeat_from(opens, time) for opens in openings), default=time + MINUTES_PER_DAY / 2)


def _repeat_from(moment: float, time: float) -> float:
    return moment + ceil((time - moment) / MINUTES_PER_DAY) * MINUTES_PER_DAY
