"""The rules of a station's tanks: how they drain, when a delivery fits, and when they run dry."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum, inf
from operator import attrgetter, itemgetter
from typing import NamedTuple

from scenarios.model.events import Event, GaugeReading, Volumes
from scenarios.model.sales import GaugedSales, Sales, SalesChanges, normal_sales
from scenarios.model.scenario import TOLERANCE, Scenario, Span, Station, Tank, merged
from sim.model.records import Deliver
from sim.model.trips import Visit

_EVEN = Sales()
MOMENT = 1e-3  # minutes; a tank that is dry for no longer was filled just in time


class _Step(NamedTuple):
    time: float
    is_reading: bool
    volume: float  # that is read, or else delivered


@dataclass(frozen=True)
class TankLevel:
    """The level of one tank from `start` on, under these sales, with its deliveries so far and no more.

    `turned_away` is the demand that comes while its pumps have no power, which is no part of `sales`.
    """

    tank: Tank
    start: float
    sales: Sales = _EVEN
    deliveries: tuple[tuple[float, float], ...] = ()  # each a time and a volume, in order
    critical: bool = False
    turned_away: Sales | None = None
    readings: tuple[tuple[float, float], ...] = ()  # of its gauge so far: each a time and a level, in order

    def read(self, time: float, level: float) -> "TankLevel":
        """The same, found to hold that level at that time. A reading before `start` counts for then."""
        return replace(self, readings=(*self.readings, (max(time, self.start), level)))

    def found_to_hold(self, time: float, level: float) -> "TankLevel":
        """As `read`, for a level that includes the deliveries of that instant."""
        if abs(self.level_at(time) - level) <= TOLERANCE:
            return self
        return self.read(time, max(0.0, level - fsum(volume for at, volume in self.deliveries if at == time)))

    def filled(self, time: float, volume: float) -> "TankLevel":
        """The same with one more delivery, which comes no earlier than the others."""
        filled = TankLevel(
            self.tank,
            self.start,
            self.sales,
            (*self.deliveries, (time, volume)),
            self.critical,
            self.turned_away,
            self.readings,
        )
        # Or every delivery of a long period would work through all those before it.
        vars(filled)["_levels"] = [*self._levels, self._level_at(time, self._levels[-1], volume)]
        return filled

    @cached_property
    def dry_at(self) -> float:
        """When it runs dry after the last delivery; infinite if never."""
        return self._time_to_sell(*self._levels[-1])

    def level_at(self, time: float) -> float:
        """The level at that time, after any delivery that starts then."""
        index = max(0, bisect_right(self._levels, (time, inf)) - 1)
        return self._level_at(time, self._levels[index], 0.0)[1]

    def room_at(self, volume: float) -> float:
        """The first time, from the last delivery on, at which this much more fits; infinite if never."""
        time, level = self._levels[-1]
        if volume > self.tank.capacity + TOLERANCE:
            return inf
        excess = level + volume - self.tank.capacity
        return time if excess <= TOLERANCE else self._time_to_sell(time, excess)

    def reserve(self, hours: float) -> float:
        """The volume of so many hours' normal sales, but at most half the capacity.

        At a critical site it is half the capacity, if that is stated.
        """
        half = self.tank.capacity / 2
        return half if self.critical and half < inf else min(hours * self.tank.sales_per_hour, half)

    def periods_below(self, volume: float, end: float, begin: float = -inf) -> list[tuple[float, float]]:
        """Between `begin` and `end`: when it falls to that volume, and when it is next filled."""
        first = max(0, bisect_right(self._levels, (begin, inf)) - 1)
        levels = self._levels[first : max(first + 1, bisect_right(self._levels, (end, inf)))]
        refills = [*(time for time, _ in levels[1:]), end]
        falls = (max(begin, self._time_to_sell(time, level - volume)) for time, level in levels)
        return [(low, min(up, end)) for low, up in zip(falls, refills, strict=True) if low < min(up, end)]

    def dry_periods(self, end: float, begin: float = -inf) -> list[tuple[float, float]]:
        """Between `begin` and `end`: when it runs dry, and when it is next filled."""
        return self.periods_below(0.0, end, begin)

    def demand(self, begin: float, end: float) -> float:
        """What would be drawn between the two times, whether or not the tank has it."""
        return self.sales.demand(self.tank.sales_per_hour, begin, end)

    def unpowered_demand(self, begin: float, end: float) -> float:
        """What customers ask for besides, while the pumps have no power. All of it is lost."""
        return self.turned_away.demand(self.tank.sales_per_hour, begin, end) if self.turned_away else 0.0

    def whole_demand(self, begin: float, end: float) -> float:
        """The sum of those two."""
        return self.demand(begin, end) + self.unpowered_demand(begin, end)

    def lost_sales(self, begin: float, end: float) -> float:
        """The part of that which is not sold, because the tank is dry or has no power."""
        return self.demand_below(0.0, begin, end) + self.unpowered_demand(begin, end)

    def dark_periods(self, end: float, begin: float = -inf) -> list[tuple[float, float]]:
        """The parts of `dry_periods` in which it lacks fuel that would be drawn."""
        parts = (part for period in self.dry_periods(end, begin) for part in self.sales.drawing(*period))
        return [part for part in parts if self.tank.sales_per_hour or self.demand(*part)]

    def demand_below(self, volume: float, begin: float, end: float) -> float:
        """The part of `demand` that comes while the level is below `volume`, or with zero is dry."""
        return fsum(self.demand(*period) for period in self.periods_below(volume, end, begin))

    def curve(self, end: float) -> list[tuple[float, float]]:
        """The times and levels at the corners of the line that the level follows. A delivery has two."""
        bends = {end, *self.sales.bends(self.start, end), *(dry for dry, _ in self.dry_periods(end))}
        steps = [*self._steps(), *(_Step(time, False, 0.0) for time in bends if self.start < time <= end)]
        corners = [(self.start, self.tank.level)]
        for step in sorted(steps, key=attrgetter("time")):
            before = corners[-1]
            corners += dict.fromkeys([self._level_at(step.time, before, 0.0), self._after(step, before)])
        return corners

    @cached_property
    def _levels(self) -> list[tuple[float, float]]:
        """The time and level at the start, and just after each delivery or reading."""
        levels = [(self.start, self.tank.level)]
        for step in self._steps():
            levels.append(self._after(step, levels[-1]))
        return levels

    def _steps(self) -> list[_Step]:
        """A reading comes before a delivery of the same instant."""
        steps = [_Step(time, True, level) for time, level in self.readings]
        steps += [_Step(time, False, volume) for time, volume in self.deliveries]
        return sorted(steps, key=attrgetter("time"))

    def _after(self, step: _Step, before: tuple[float, float]) -> tuple[float, float]:
        return (step.time, step.volume) if step.is_reading else self._level_at(step.time, before, step.volume)

    def _level_at(self, time: float, before: tuple[float, float], delivered: float) -> tuple[float, float]:
        since, level = before
        return time, min(self.tank.capacity, max(0.0, level - self.demand(since, time)) + delivered)

    def _time_to_sell(self, begin: float, volume: float) -> float:
        return self.sales.time_to_sell(self.tank.sales_per_hour, begin, volume)


TankLevels = dict[str, dict[str, TankLevel]]  # by station and product; a station with no tank is left out


def shortage(lost: float, demand: float) -> float:
    """How a tank's lost sales out of its whole demand count in a plan's rank, before its station's priority.

    It grows faster than the loss, so a loss shared among equals ranks better than one borne alone.
    """
    return lost * (1 + lost / (2 * demand)) if lost > TOLERANCE else 0.0


def dark_minutes(tanks: Iterable[TankLevel], begin: float, end: float) -> float:
    """The time for which a site with these tanks lacks any fuel that it would draw."""
    spans = merged(Span(*period) for tank in tanks for period in tank.dark_periods(end, begin))
    return fsum(span.end - span.start for span in spans)


def initial_levels(scenario: Scenario) -> TankLevels:
    """All tanks before any delivery, and with no event. Their demand is the true one, if gauges tell it."""
    by_hour = Sales(scenario.sales_by_hour, clock_changes=scenario.clock.changes)
    histories = scenario.actual.histories if scenario.actual else {}

    def level(station: Station, product: str) -> TankLevel:
        sales = normal_sales(by_hour, station, product)
        if history := histories.get((station.id, product)):
            sales = GaugedSales(sales, history.demand)
        return TankLevel(station.tanks[product], scenario.day.start, sales, critical=station.critical)

    stations = (station for station in scenario.stations.values() if station.tanks)
    return under_events({site.id: {name: level(site, name) for name in site.tanks} for site in stations}, ())


def under_events(levels: TankLevels, events: Iterable[Event]) -> TankLevels:
    """The same tanks and deliveries, under the surges and power cuts among these events and no others."""
    changes = SalesChanges(events)

    def under(station: str, product: str, level: TankLevel) -> TankLevel:
        sales, turned_away = changes.applied(level.sales, station, product, level.tank)
        if sales is level.sales and turned_away is level.turned_away:
            return level
        return replace(level, sales=sales, turned_away=turned_away)

    return {
        station: {product: under(station, product, level) for product, level in tanks.items()}
        for station, tanks in levels.items()
    }


def fill_tanks(levels: TankLevels, station: str, time: float, volumes: Volumes) -> None:
    """Enter a delivery that starts at `time` into `levels`. A product with no tank is passed over."""
    if tanks := levels.get(station):
        levels[station] = tanks | {
            name: tanks[name].filled(time, part) for name, part in volumes.items() if name in tanks
        }


def read_tanks(levels: TankLevels, reading: GaugeReading) -> None:
    """Enter a reading of a station's gauges into `levels`."""
    tanks = levels[reading.station]
    read = {name: tanks[name].read(reading.at, level) for name, level in reading.levels.items()}
    levels[reading.station] = tanks | read


def unexplained_rises(scenario: Scenario) -> list[tuple[float, str, Volumes]]:
    """The time, station and volume of all fuel that the gauges show and no ticket does."""
    tanks = scenario.actual.tanks if scenario.actual else ()
    return [(time, tank.station, {tank.product: volume}) for tank in tanks for time, volume in tank.rises]


def levels_after(scenario: Scenario, deliveries: Iterable[Deliver]) -> TankLevels:
    """All tanks through a day with the scenario's events and these logged deliveries."""
    levels = under_events(initial_levels(scenario), scenario.events)
    drops = [(visit["start"], visit["station"], visit["volumes"]) for visit in deliveries]
    for time, station, volumes in sorted([*unexplained_rises(scenario), *drops], key=itemgetter(0)):
        fill_tanks(levels, station, time, volumes)
    for event in sorted(scenario.events, key=attrgetter("at")):
        if isinstance(event, GaugeReading):
            read_tanks(levels, event)
    return levels


class TankTimes(NamedTuple):
    """The times that a station's tanks set for one visit."""

    room: float  # when the visit's volumes fit
    dry: float  # when the first of the tanks that it fills runs dry


def tank_times(levels: TankLevels, visit: Visit) -> TankTimes:
    """When a visit fits the tanks, and when it is needed."""
    room, dry = -inf, inf
    for product, level in levels.get(visit.station, {}).items():
        if product in visit.volumes:
            room, dry = max(room, level.room_at(visit.volumes[product])), min(dry, level.dry_at)
    return TankTimes(room, dry)
