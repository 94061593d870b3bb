"""Unloading starts as soon as the window, the tanks and the station allow, and no tank overflows."""

from collections.abc import Sequence
from math import inf

from scenarios.events import Event, Outage, Surge, Volumes
from scenarios.model import Scenario, Span, Station
from sim.model.records import Deliver
from sim.results.audit.common import TOLERANCE, Faults, differs, exceeds

_MOMENT = 0.01  # minutes; how far before a start the audit looks for what held the truck up
_BISECTION_MINUTES = TOLERANCE / 10


class StationTanks:
    """Follows the levels of one station's tanks, to check when each of its deliveries starts."""

    def __init__(self, scenario: Scenario, station: Station, events: Sequence[Event]) -> None:
        """`events` are those at this station."""
        self._scenario, self._station = scenario, station
        # By product, the time of the last delivery or the day's start, and the level just after it.
        self._levels = {product: (scenario.day.start, tank.level) for product, tank in station.tanks.items()}
        self._surges = [event for event in events if isinstance(event, Surge)]
        self._outages = [event for event in events if isinstance(event, Outage)]

    def enter(self, visit: Deliver, window: Span, placed: float = -inf) -> Faults:
        """Yield the faults of a delivery to an order with this window, and add its fuel to the tanks.

        `placed` is when that order came. Deliveries must be entered in the order of their starts.
        """
        name, start, truck = self._station.id, visit["start"], visit["truck"]
        volumes = {product: volume for product, volume in visit["volumes"].items() if product in self._levels}
        earliest = max(visit["arrived"], window.start, placed)
        if exceeds(earliest, start) or not self._had_to_wait(volumes, earliest, start):
            yield visit, f"{truck} did not start at {name} on arrival or when the window opened"
        if any(outage.holds(start) for outage in self._outages):
            yield visit, f"{truck} unloaded at {name} while it was closed"
        if any(exceeds(over, 0) for over in self._overflows(volumes, min(start, self._scenario.day.end))):
            yield visit, f"{truck} overfilled a tank of {name}, or found no room in it within the day"
        closes = window.end
        for product in volumes:
            closes = min(closes, max(window.start, self._dry_at(product, closes)))
        if differs(visit["opens"], window.start) or differs(visit["closes"], closes):
            yield visit, f"the window of {name} is {window.start} to {closes}"
        if self._scenario.penalties.hard_windows and exceeds(start, closes):
            yield visit, f"{truck} was late for the hard window of {name}"
        for product, volume in volumes.items():
            self._levels[product] = start, self._level(product, start) + volume

    def _had_to_wait(self, volumes: Volumes, since: float, until: float) -> bool:
        """Whether outages and full tanks explain all of a wait."""
        before = until - _MOMENT
        if before <= since or any(over > 0 for over in self._overflows(volumes, before)):
            return True
        outages = (outage for outage in self._outages if outage.at < until and before < outage.until)
        began = min((outage.at for outage in outages), default=None)
        # The levels before the last delivery are not kept, so the search goes no further back than that.
        since = max([since, *(self._levels[product][0] for product in volumes)])
        return began is not None and self._had_to_wait(volumes, since, began)

    def _overflows(self, volumes: Volumes, time: float) -> list[float]:
        """By how much each volume would overfill its tank at this time; negative if there is room left."""
        tanks = self._station.tanks
        return [self._level(key, time) + volume - tanks[key].capacity for key, volume in volumes.items()]

    def _dry_at(self, product: str, latest: float) -> float:
        """When the tank runs dry, by bisection; `latest` if it lasts until then."""
        early, late = self._levels[product][0], latest
        while late - early > _BISECTION_MINUTES:
            middle = (early + late) / 2
            early, late = (middle, late) if self._level(product, middle) > 0 else (early, middle)
        return late

    def _level(self, product: str, time: float) -> float:
        """The level at `time`, with no further delivery."""
        since, level = self._levels[product]
        surges = [surge for surge in self._surges if (self._station.id, product) in surge.tanks]
        for step in sorted({time, *(t for surge in surges for t in (surge.at, surge.until) if t < time)}):
            if step > since:
                factor = max((surge.factor for surge in surges if surge.holds(since)), default=1.0)
                level -= (step - since) / 60 * factor * self._station.tanks[product].sales_per_hour
                since = step
        return max(0.0, level)
