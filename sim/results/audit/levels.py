"""A tank's level, worked out step by step from the scenario and the deliveries, and the sales it allows."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import floor, gcd, inf
from operator import itemgetter
from typing import Any

from scenarios.model.events import Event, GaugeReading, PowerCut, Surge
from scenarios.model.scenario import Scenario, Span, Station
from sim.model.records import Deliver, RecordsByType
from sim.results.audit.common import TOLERANCE, Log, differs

_BISECTION_MINUTES = TOLERANCE / 10
_TRACE = 1e-7  # a level that rounding leaves in a dry tank


class Gauge:
    """Follows one tank. `since` is the time of its last delivery or reading.

    Up to then, it has `sold` and `lost` so much, and in the spans of `lacking` it was empty and drawn on.
    """

    def __init__(self, scenario: Scenario, station: Station, product: str, events: Sequence[Event]) -> None:
        self._tank = tank = station.tanks[product]
        self._surges = [e for e in events if isinstance(e, Surge) and (station.id, product) in e.tanks]
        self._cuts = [e for e in events if isinstance(e, PowerCut) and station.id in e.stations]
        self._by_hour = () if station.critical or tank.generator else scenario.sales_by_hour
        self._clock = scenario.clock
        self._needs_mains = not (station.critical or station.backup_power or tank.generator)
        self.since, self._level = scenario.day.start, tank.level
        readings = (e for e in events if isinstance(e, GaugeReading) and e.station == station.id)
        history = scenario.actual and scenario.actual.histories.get((station.id, product))
        self._gauged, rises = (history.demand, history.rises) if history else ((), ())
        # Each a time, whether it is a rise, and its volume or else the level read.
        jumps = [(e.at, False, e.levels[product]) for e in readings if product in e.levels]
        self._jumps = deque(
            sorted([*jumps, *((at, True, volume) for at, volume in rises)], key=itemgetter(0, 1))
        )
        self.sold = self.lost = 0.0
        self.lacking: list[Span] = []

    def level(self, time: float) -> float:
        """The level at that time, with no further delivery."""
        drawn = sum((span.end - span.start) * rate for span, rate, pumps in self._steps(time) if pumps)
        return max(0.0, self._level - drawn)

    def overflow(self, volume: float, time: float) -> float:
        """By how much the volume would overfill the tank at that time; negative if there is room left."""
        return self.level(time) + volume - self._tank.capacity

    def read_up_to(self, time: float) -> float:
        """Enter the readings and rises up to then. Returns the time of the last, or minus infinity."""
        read = -inf
        while self._jumps and self._jumps[0][0] <= time:
            read, is_rise, volume = self._jumps.popleft()
            self._sell(max(read, self.since))
            self._level = min(self._tank.capacity, self._level + volume) if is_rise else volume
        return read

    def fill(self, volume: float, time: float) -> None:
        """Sell up to that time, and then add the volume."""
        self.read_up_to(time)
        self._sell(time)
        self._level = min(self._tank.capacity, self._level + volume)

    def _sell(self, time: float) -> None:
        for span, rate, pumps in self._steps(time):
            demand = (span.end - span.start) * rate
            sold = min(demand, self._level) if pumps else 0.0
            if pumps and sold < demand:
                self.lacking.append(Span(span.start + sold / rate, span.end))
            self.sold, self.lost, self._level = (
                self.sold + sold,
                self.lost + demand - sold,
                self._level - sold,
            )
        self.since = time

    def dry_at(self, latest: float) -> float:
        """When the tank runs dry, by bisection; `latest` if it lasts until then."""
        early, late = self.since, latest
        while late - early > _BISECTION_MINUTES:
            middle = (early + late) / 2
            early, late = (middle, late) if self.level(middle) > _TRACE else (early, middle)
        return late

    def _steps(self, until: float) -> Iterator[tuple[Span, float, bool]]:
        """Each span of steady demand from `since` on, its demand a minute, and whether the pumps work."""
        since = self.since
        steps = {until, *(time for event in (*self._surges, *self._cuts) for time in (event.at, event.until))}
        gauged = [each for each in self._gauged if since < each.end and each.start < until]
        steps.update(time for each in gauged for time in (each.start, each.end))
        if self._by_hour:
            # Lord Howe Island's clocks move by half an hour.
            step_minutes = gcd(60, *(int(change.minutes) for change in self._clock.changes))
            steps.update(range(60 * floor(since / 60), floor(until) + 1, step_minutes))
        for step in sorted(step for step in steps if since < step <= until):
            factors = [1.0, *(surge.factor for surge in self._surges if surge.holds(since))]
            hourly = self._by_hour[floor(self._clock.local(since) / 60) % 24] if self._by_hour else 1.0
            is_cut = any(cut.holds(since) for cut in self._cuts)
            pumps, span = not (is_cut and self._needs_mains), Span(since, step)
            read = next((each for each in gauged if each.start <= since < each.end), None)
            if is_cut or not self._tank.generator:
                per_hour = read.per_hour * (not read.is_even) if read and pumps else self._tank.sales_per_hour
                yield span, max(factors) * min(factors) * hourly * per_hour / 60, pumps
            if read and read.is_even:
                yield span, read.per_hour / 60, True
            since = step


def gauges(scenario: Scenario, station: Station, events: Sequence[Event]) -> dict[str, Gauge]:
    """A new gauge for each of the station's tanks, by product, under those of the events that touch it."""
    return {product: Gauge(scenario, station, product, events) for product in station.tanks}


def sales_faults(scenario: Scenario, log: Log, summary: Mapping[str, Any]) -> Iterator[str]:
    """Find the stations whose sales or critical dry time in the summary do not follow from the deliveries."""
    events = [event for event in scenario.events if isinstance(event, Surge | PowerCut | GaugeReading)]
    tanks = {name: gauges(scenario, station, events) for name, station in scenario.stations.items()}
    end, all_dark = scenario.day.end, 0.0
    for visit in sorted(RecordsByType(log)[Deliver], key=lambda visit: visit["start"]):
        for product in visit["volumes"].keys() & tanks[visit["station"]].keys():
            tanks[visit["station"]][product].fill(visit["volumes"][product], min(end, visit["start"]))
    for name, by_product in tanks.items():
        for gauge in by_product.values():
            gauge.fill(0.0, end)
        sold, lost = (
            sum(gauge.sold for gauge in by_product.values()),
            sum(gauge.lost for gauge in by_product.values()),
        )
        figures = summary["stations"][name]
        if differs(figures["sold_volume"], sold) or differs(figures["lost_sales"], lost):
            yield f"{name} sold {sold} and lost {lost}, which the summary does not say"
        lacking = (span for gauge in by_product.values() for span in gauge.lacking)
        all_dark += (dark := _covered_minutes(lacking) if scenario.stations[name].critical else 0.0)
        if differs(figures.get("critical_dry_minutes", 0.0), dark):
            yield f"{name} has {dark} critical dry minutes, which the summary does not say"
    if differs(summary.get("critical_dry_minutes", 0.0), all_dark):
        yield f"the critical sites were dry for {all_dark} minutes in all, which the summary does not say"


def _covered_minutes(spans: Iterable[Span]) -> float:
    minutes, reached = 0.0, -inf
    for span in sorted(spans, key=lambda span: span.start):
        minutes, reached = minutes + max(0.0, span.end - max(span.start, reached)), max(reached, span.end)
    return minutes
