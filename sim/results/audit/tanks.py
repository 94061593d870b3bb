"""Unloading starts as soon as the window, the tanks and the station allow, and no tank overflows."""

from collections.abc import Sequence
from math import inf

from scenarios.model.events import Event, Outage, Volumes
from scenarios.model.scenario import Scenario, Span, Station
from sim.model.records import Deliver
from sim.results.audit.common import Faults, differs, exceeds, is_closed
from sim.results.audit.levels import gauges

_MOMENT = 0.01  # minutes; how far before a start the audit looks for what held the truck up


class StationTanks:
    """Follows the levels of one station's tanks, to check when each of its deliveries starts."""

    def __init__(self, scenario: Scenario, station: Station, events: Sequence[Event]) -> None:
        """`events` are those at this station."""
        self._scenario, self._station = scenario, station
        self._gauges = gauges(scenario, station, events)
        self._outages = [Span(event.at, event.until) for event in events if isinstance(event, Outage)]

    def enter(self, visit: Deliver, window: Span, told: float = -inf) -> Faults:
        """Yield the faults of a delivery to an order with this window, and add its fuel to the tanks.

        `told` is when the driver last had a new order or plan. Enter deliveries in the order of their starts.
        """
        name, start, truck, day = self._station.id, visit["start"], visit["truck"], self._scenario.day
        volumes = {product: volume for product, volume in visit["volumes"].items() if product in self._gauges}
        # A truck that waited for the window tops up, if another completes the order as the window opens.
        awaited = -inf if differs(start, window.start) else window.start
        window = Span(day.start, max(start, day.end)) if visit.get("top_up") else window
        read = [self._gauges[product].read_up_to(start) for product in volumes]
        earliest = max(visit["arrived"], window.start, told, awaited, *read)
        if exceeds(earliest, start) or not self._had_to_wait(volumes, earliest, start):
            yield visit, f"{truck} did not start at {name} on arrival or when the window opened"
        if any(span.start <= start < span.end for span in self._outages) or is_closed(self._station, start):
            yield visit, f"{truck} unloaded at {name} while it was closed"
        if any(exceeds(over, 0) for over in self._overflows(volumes, min(start, day.end))):
            yield visit, f"{truck} overfilled a tank of {name}, or found no room in it within the day"
        due, penalties = window.end, self._scenario.penalties
        if not self._scenario.dispatch.replenishes(self._station):
            for product in volumes:
                due = min(due, max(window.start, self._gauges[product].dry_at(due)))
        if differs(visit["opens"], window.start) or differs(visit["closes"], due):
            yield visit, f"the window of {name} is {window.start} to {due}"
        if penalties.hard_windows and exceeds(start, window.end):
            yield visit, f"{truck} was late for the hard window of {name}"
        for product, volume in volumes.items():
            self._gauges[product].fill(volume, start)

    def _had_to_wait(self, volumes: Volumes, since: float, until: float) -> bool:
        """Whether outages, closed hours and full tanks explain all of a wait."""
        before = until - _MOMENT
        if before <= since or any(over > 0 for over in self._overflows(volumes, before)):
            return True
        closed = (*self._outages, *self._station.closed)
        began = min((span.start for span in closed if span.start < until and before < span.end), default=None)
        # The levels before the last delivery are not kept, so the search goes no further back than that.
        since = max([since, *(self._gauges[product].since for product in volumes)])
        return began is not None and self._had_to_wait(volumes, since, began)

    def _overflows(self, volumes: Volumes, time: float) -> list[float]:
        return [self._gauges[product].overflow(volume, time) for product, volume in volumes.items()]
