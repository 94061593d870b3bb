"""Unloading starts as soon as the window, the tanks and the station allow, and no tank overflows."""

from collections.abc import Sequence

from scenarios.events import Event, Outage, Surge
from scenarios.model import Scenario, Station
from sim.results.audit.terms import MARGIN, Faults, Record, differs

_MOMENT = 0.01  # minutes


class StationTanks:
    """Fed a station's deliveries in order."""

    def __init__(self, scenario: Scenario, station: Station, events: Sequence[Event]) -> None:
        """`events` are those at this station."""
        self._scenario, self._station = scenario, station
        self._levels = {name: (scenario.day.start, tank.level) for name, tank in station.tanks.items()}
        self._surges = [event for event in events if isinstance(event, Surge)]
        self._outages = [event for event in events if isinstance(event, Outage)]

    def visit_faults(self, visit: Record, opens: float, closes: float) -> Faults:
        name, start, truck = self._station.id, visit["start"], visit["truck"]
        filled = {product: volume for product, volume in visit["volumes"].items() if product in self._levels}
        earliest = max(visit["arrived"], opens)
        if start < earliest - MARGIN or (
            start > earliest + _MOMENT and not self._held(filled, start - _MOMENT)
        ):
            yield visit, f"{truck} did not start at {name} on arrival or when the window opened"
        if any(outage.holds(start) for outage in self._outages):
            yield visit, f"{truck} unloaded at {name} while it was closed"
        if self._overflows(filled, min(start, self._scenario.day.end), MARGIN):
            yield visit, f"{truck} overfilled a tank of {name}, or found no room in it within the day"
        for product in filled:
            closes = min(closes, max(opens, self._dry_at(product, closes)))
        if differs(visit["opens"], opens) or differs(visit["closes"], closes):
            yield visit, f"the window of {name} is {opens} to {closes}"
        if self._scenario.penalties.hard_windows and start > closes + MARGIN:
            yield visit, f"{truck} was late for the hard window of {name}"
        for product, volume in filled.items():
            self._levels[product] = start, max(0.0, self._level(product, start)) + volume

    def _held(self, filled: dict[str, float], time: float) -> bool:
        closed = any(outage.at < time + _MOMENT and time < outage.until for outage in self._outages)
        return closed or self._overflows(filled, time, 0.0)

    def _overflows(self, filled: dict[str, float], time: float, margin: float) -> bool:
        tanks = self._station.tanks
        return any(max(0.0, self._level(p, time)) + v > tanks[p].capacity + margin for p, v in filled.items())

    def _dry_at(self, product: str, latest: float) -> float:
        """By bisection; `latest` if it lasts until then."""
        early, late = self._levels[product][0], latest
        while late - early > MARGIN / 10:
            middle = (early + late) / 2
            early, late = (middle, late) if self._level(product, middle) > 0 else (early, middle)
        return late

    def _level(self, product: str, time: float) -> float:
        """Below zero once it is dry."""
        since, level = self._levels[product]
        surges = [surge for surge in self._surges if (self._station.id, product) in surge.tanks]
        for step in sorted({time, *(t for surge in surges for t in (surge.at, surge.until) if t < time)}):
            if step > since:
                factor = max([1.0, *(surge.factor for surge in surges if surge.at <= since < surge.until)])
                level -= (step - since) / 60 * factor * self._station.tanks[product].sales_per_hour
                since = step
        return level
