"""A tank's level, worked out step by step from the scenario and the deliveries."""

from collections.abc import Sequence
from math import floor

from scenarios.events import Surge
from scenarios.model import Scenario, Tank
from sim.results.audit.common import TOLERANCE

_BISECTION_MINUTES = TOLERANCE / 10
_TRACE = 1e-7  # a level that rounding leaves in a dry tank


class Gauge:
    """Follows one tank. `since` is the time of its last delivery, and `sold` and `lost` count up to then."""

    def __init__(self, scenario: Scenario, tank: Tank, surges: Sequence[Surge]) -> None:
        self._tank, self._surges, self._by_hour = tank, surges, scenario.sales_by_hour
        self.since, self._level = scenario.day.start, tank.level
        self.sold = self.lost = 0.0

    def level(self, time: float) -> float:
        """The level at that time, with no further delivery."""
        return max(0.0, self._level - self._demand(time))

    def overflow(self, volume: float, time: float) -> float:
        """By how much the volume would overfill the tank at that time; negative if there is room left."""
        return self.level(time) + volume - self._tank.capacity

    def fill(self, volume: float, time: float) -> None:
        """Sell up to that time, and then add the volume."""
        demand = self._demand(time)
        sold = min(demand, self._level)
        self.sold, self.lost = self.sold + sold, self.lost + demand - sold
        self.since, self._level = time, self._level - sold + volume

    def dry_at(self, latest: float) -> float:
        """When the tank runs dry, by bisection; `latest` if it lasts until then."""
        early, late = self.since, latest
        while late - early > _BISECTION_MINUTES:
            middle = (early + late) / 2
            early, late = (middle, late) if self.level(middle) > _TRACE else (early, middle)
        return late

    def _demand(self, until: float) -> float:
        since, demand = self.since, 0.0
        steps = {until, *(time for surge in self._surges for time in (surge.at, surge.until))}
        steps.update(range(60 * floor(since / 60), floor(until) + 1, 60) if self._by_hour else ())
        for step in sorted(step for step in steps if since < step <= until):
            factors = [1.0, *(surge.factor for surge in self._surges if surge.holds(since))]
            hourly = self._by_hour[floor(since / 60) % 24] if self._by_hour else 1.0
            demand += (step - since) / 60 * max(factors) * min(factors) * hourly * self._tank.sales_per_hour
            since = step
        return demand


def gauges(scenario: Scenario, station: str, surges: Sequence[Surge]) -> dict[str, Gauge]:
    """A new gauge for each of the station's tanks, by product."""
    return {
        product: Gauge(scenario, tank, [surge for surge in surges if (station, product) in surge.tanks])
        for product, tank in scenario.stations[station].tanks.items()
    }
