"""The rules of a station's tanks: how they drain, when a delivery fits, and when they run dry."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

from scenarios.events import Event, Surge, Volumes
from scenarios.model import TOLERANCE, Scenario, Tank
from sim.model.orders import Order
from sim.model.records import Deliver
from sim.model.trips import Visit


@dataclass(frozen=True)
class TankLevel:
    """The level of one tank from `start` on, under these surges, with its deliveries so far and no more."""

    tank: Tank
    start: float
    surges: tuple[Surge, ...] = ()
    deliveries: tuple[tuple[float, float], ...] = ()  # each a time and a volume, in order

    def filled(self, time: float, volume: float) -> "TankLevel":
        """The same with one more delivery, which comes no earlier than the others."""
        return replace(self, deliveries=(*self.deliveries, (time, volume)))

    @cached_property
    def dry_at(self) -> float:
        """When it runs dry after the last delivery; infinite if never."""
        return self._time_to_sell(*self._levels[-1])

    def room_at(self, volume: float) -> float:
        """The first time, from the last delivery on, at which this much more fits; infinite if never."""
        time, level = self._levels[-1]
        if volume > self.tank.capacity + TOLERANCE:
            return inf
        excess = level + volume - self.tank.capacity
        return time if excess <= TOLERANCE else self._time_to_sell(time, excess)

    def dry_periods(self, end: float) -> list[tuple[float, float]]:
        """When it runs dry and when it is next filled, each time up to `end`."""
        refills = [*(time for time, _ in self.deliveries), end]
        periods = zip((self._time_to_sell(*level) for level in self._levels), refills, strict=True)
        return [(dry, min(refill, end)) for dry, refill in periods if dry < min(refill, end)]

    def demand(self, begin: float, end: float) -> float:
        """What customers ask for between the two times, whether or not the tank has it."""
        return sum(rate * (min(last, end) - first) for first, last, rate in self._rates(begin) if first < end)

    def curve(self, end: float) -> list[tuple[float, float]]:
        """The times and levels at the corners of the line that the level follows. A delivery has two."""
        surges = (time for surge in self.surges for time in (surge.at, surge.until))
        bends = {end, *surges, *(dry for dry, _ in self.dry_periods(end))}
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
        if volume <= 0:
            return begin
        for first, last, rate in self._rates(begin) if self.tank.sales_per_hour else ():
            if volume <= rate * (last - first):
                return first + volume / rate
            volume -= rate * (last - first)
        return inf

    def _rates(self, begin: float) -> Iterator[tuple[float, float, float]]:
        """Periods of even sales, with the sales a minute. Where surges overlap, the largest counts."""
        changes = {time for surge in self.surges for time in (surge.at, surge.until) if time > begin}
        for first, last in pairwise(sorted({begin, inf, *changes})):
            factor = max((surge.factor for surge in self.surges if surge.holds(first)), default=1.0)
            yield first, last, factor * self.tank.sales_per_hour / 60


TankLevels = dict[str, dict[str, TankLevel]]  # by station and product; a station with no tank is left out


def initial_levels(scenario: Scenario) -> TankLevels:
    """All tanks before any delivery, and with no surge."""
    return {
        station.id: {product: TankLevel(tank, scenario.day.start) for product, tank in station.tanks.items()}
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
        station: {
            name: replace(level, surges=tuple(surges.get((station, name), ())))
            for name, level in tanks.items()
        }
        for station, tanks in levels.items()
    }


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


class DeliveryWindow(NamedTuple):
    """The times that a station's tanks set for one visit."""

    room: float  # when the visit's volumes fit
    closes: float  # the end of the order's window, or sooner if a tank that the visit fills runs dry


def delivery_window(order: Order, levels: TankLevels, visit: Visit) -> DeliveryWindow:
    """When a visit that serves `order` fits the tanks, and by when it should start."""
    room, closes = -inf, order.window.end
    for product, level in levels.get(visit.station, {}).items():
        if product in visit.volumes:
            room = max(room, level.room_at(visit.volumes[product]))
            closes = min(closes, max(order.window.start, level.dry_at))
    return DeliveryWindow(room, closes)
