"""The rules of a station's tanks: how they drain, when a delivery fits, and when they run dry."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum, inf
from typing import NamedTuple

from scenarios.events import Event, Surge, Volumes
from scenarios.model import TOLERANCE, Scenario, Tank
from sim.model.records import Deliver
from sim.model.trips import Visit
from sim.rules.sales import Sales

_EVEN = Sales()


@dataclass(frozen=True)
class TankLevel:
    """The level of one tank from `start` on, under these sales, with its deliveries so far and no more."""

    tank: Tank
    start: float
    sales: Sales = _EVEN
    deliveries: tuple[tuple[float, float], ...] = ()  # each a time and a volume, in order

    def filled(self, time: float, volume: float) -> "TankLevel":
        """The same with one more delivery, which comes no earlier than the others."""
        filled = TankLevel(self.tank, self.start, self.sales, (*self.deliveries, (time, volume)))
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
        """The volume of so many hours' normal sales, but at most half the capacity."""
        return min(hours * self.tank.sales_per_hour, self.tank.capacity / 2)

    def periods_below(self, volume: float, end: float, begin: float = -inf) -> list[tuple[float, float]]:
        """Between `begin` and `end`: when it falls to that volume, and when it is next filled."""
        first = max(0, bisect_right(self._levels, (begin, inf)) - 1)
        levels, refills = self._levels[first:], [*(time for time, _ in self.deliveries[first:]), end]
        falls = (max(begin, self._time_to_sell(time, level - volume)) for time, level in levels)
        return [(low, min(up, end)) for low, up in zip(falls, refills, strict=True) if low < min(up, end)]

    def dry_periods(self, end: float, begin: float = -inf) -> list[tuple[float, float]]:
        """Between `begin` and `end`: when it runs dry, and when it is next filled."""
        return self.periods_below(0.0, end, begin)

    def demand(self, begin: float, end: float) -> float:
        """What customers ask for between the two times, whether or not the tank has it."""
        return self.sales.demand(self.tank.sales_per_hour, begin, end)

    def demand_below(self, volume: float, begin: float, end: float) -> float:
        """The part of that which comes while the level is below `volume`. With zero, that is lost sales."""
        return fsum(self.demand(*period) for period in self.periods_below(volume, end, begin))

    def lost_by(self, time: float) -> float:
        """The sales lost from the start to that time."""
        delivered = fsum(volume for at, volume in self.deliveries if at <= time)
        return max(0.0, self.demand(self.start, time) - (self.tank.level + delivered - self.level_at(time)))

    def curve(self, end: float) -> list[tuple[float, float]]:
        """The times and levels at the corners of the line that the level follows. A delivery has two."""
        bends = {end, *self.sales.bends(self.start, end), *(dry for dry, _ in self.dry_periods(end))}
        steps = [*self.deliveries, *((time, 0.0) for time in bends if self.start < time <= end)]
        corners = [(self.start, self.tank.level)]
        for time, volume in sorted(steps):
            before = corners[-1]
            corners += [self._level_at(time, before, added) for added in dict.fromkeys((0.0, volume))]
        return corners

    @cached_property
    def _levels(self) -> list[tuple[float, float]]:
        """The time and level at the start, and just after each delivery."""
        levels = [(self.start, self.tank.level)]
        for time, volume in self.deliveries:
            levels.append(self._level_at(time, levels[-1], volume))
        return levels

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


def initial_levels(scenario: Scenario) -> TankLevels:
    """All tanks before any delivery, and with no surge."""
    sales = Sales(scenario.sales_by_hour).under(())
    return {
        station.id: {
            product: TankLevel(tank, scenario.day.start, sales) for product, tank in station.tanks.items()
        }
        for station in scenario.stations.values()
        if station.tanks
    }


def with_surges(levels: TankLevels, events: Iterable[Event]) -> TankLevels:
    """The same tanks and deliveries, under the surges among these events and no others."""
    surges: dict[tuple[str, str], list[Surge]] = {}
    for surge in (event for event in events if isinstance(event, Surge)):
        for tank in surge.tanks:
            surges.setdefault(tank, []).append(surge)
    return {
        station: {name: _under(level, surges.get((station, name), ())) for name, level in tanks.items()}
        for station, tanks in levels.items()
    }


def _under(level: TankLevel, surges: Iterable[Surge]) -> TankLevel:
    sales = level.sales.under(surges)
    return level if sales is level.sales else replace(level, sales=sales)


def fill_tanks(levels: TankLevels, station: str, time: float, volumes: Volumes) -> None:
    """Enter a delivery that starts at `time` into `levels`. A product with no tank is passed over."""
    if tanks := levels.get(station):
        levels[station] = tanks | {
            name: tanks[name].filled(time, part) for name, part in volumes.items() if name in tanks
        }


def levels_after(scenario: Scenario, deliveries: Iterable[Deliver]) -> TankLevels:
    """All tanks through a day with the scenario's surges and these logged deliveries."""
    levels = with_surges(initial_levels(scenario), scenario.events)
    for visit in sorted(deliveries, key=lambda visit: visit["start"]):
        fill_tanks(levels, visit["station"], visit["start"], visit["volumes"])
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
