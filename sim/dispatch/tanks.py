"""The level of a station's tank through the day."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf

from scenarios.events import Event, Surge, Volumes
from scenarios.model import Scenario, Tank
from sim.dispatch.trips import SLACK


@dataclass(frozen=True)
class Gauge:
    """A tank with its deliveries so far. Its future is that with no further delivery."""

    tank: Tank
    start: float
    surges: tuple[Surge, ...] = ()
    fills: tuple[tuple[float, float], ...] = ()  # each a time and a volume, in order

    def filled(self, time: float, volume: float) -> "Gauge":
        return replace(self, fills=(*self.fills, (time, volume)))

    @cached_property
    def dry_at(self) -> float:
        return self._time_to_sell(*self._levels[-1])

    def room_at(self, volume: float) -> float:
        """The first time, from the last delivery on, that this much more fits."""
        time, level = self._levels[-1]
        if volume > self.tank.capacity + SLACK:
            return inf
        excess = level + volume - self.tank.capacity
        return time if excess <= SLACK else self._time_to_sell(time, excess)

    def dry_spells(self, end: float) -> list[tuple[float, float]]:
        refills = [*(time for time, _ in self.fills), end]
        spells = zip((self._time_to_sell(*level) for level in self._levels), refills, strict=True)
        return [(dry, min(refill, end)) for dry, refill in spells if dry < min(refill, end)]

    def sales(self, begin: float, end: float) -> float:
        """What customers ask for between the two times."""
        return sum(rate * (min(last, end) - first) for first, last, rate in self._rates(begin) if first < end)

    @cached_property
    def _levels(self) -> list[tuple[float, float]]:
        """At the start, and just after each delivery."""
        levels = [(self.start, self.tank.level)]
        for time, volume in self.fills:
            before, level = levels[-1]
            levels.append(
                (time, min(self.tank.capacity, max(0.0, level - self.sales(before, time)) + volume))
            )
        return levels

    def _time_to_sell(self, begin: float, volume: float) -> float:
        if volume <= 0:
            return begin
        for first, last, rate in self._rates(begin) if self.tank.sales_per_hour else ():
            if volume <= rate * (last - first):
                return first + volume / rate
            volume -= rate * (last - first)
        return inf

    def _rates(self, begin: float) -> Iterator[tuple[float, float, float]]:
        """Periods of even sales a minute. Where surges overlap, the largest counts."""
        changes = {time for surge in self.surges for time in (surge.at, surge.until) if time > begin}
        for first, last in pairwise(sorted({begin, inf, *changes})):
            factor = max((surge.factor for surge in self.surges if surge.holds(first)), default=1.0)
            yield first, last, factor * self.tank.sales_per_hour / 60


Gauges = dict[str, dict[str, Gauge]]  # by station and product


def gauges_of(scenario: Scenario) -> Gauges:
    """Before any delivery, and with no surge."""
    return {
        station.id: {product: Gauge(tank, scenario.day.start) for product, tank in station.tanks.items()}
        for station in scenario.stations.values()
        if station.tanks
    }


def under(gauges: Gauges, events: Iterable[Event]) -> Gauges:
    """The same tanks and deliveries, with the surges among these events."""
    surges: dict[tuple[str, str], list[Surge]] = {}
    for surge in (event for event in events if isinstance(event, Surge)):
        for tank in surge.tanks:
            surges.setdefault(tank, []).append(surge)
    return {
        station: {
            name: replace(gauge, surges=tuple(surges.get((station, name), ())))
            for name, gauge in tanks.items()
        }
        for station, tanks in gauges.items()
    }


def fill_tanks(gauges: Gauges, station: str, time: float, volumes: Volumes) -> None:
    if tanks := gauges.get(station):
        gauges[station] = tanks | {
            name: tanks[name].filled(time, part) for name, part in volumes.items() if name in tanks
        }
