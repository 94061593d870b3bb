"""Drivers keep to their shifts, their limits on work and driving, and their breaks.

The limits bind what is planned at a departure: a truck that is delayed on the road may finish its trip, and
an empty one may always go home. Breaks are due whatever happens.
"""

from itertools import pairwise
from math import inf

from scenarios.model.events import Waiver
from scenarios.model.scenario import ALWAYS, Scenario, Span, Truck
from scenarios.roads.graph import FERRY
from sim.model.records import Depart, Drive, Return, Stand
from sim.results.audit.common import Faults, Log, differs, exceeds
from sim.results.audit.schedule import trips_with_no_news
from sim.results.figures.driven import driven_edges


def shift_faults(scenario: Scenario, log: Log) -> Faults:
    """Find work outside a shift, trips planned past a limit, and breaks that were missed or not due."""
    waivers = [event for event in scenario.events if isinstance(event, Waiver)]
    drivers = {key: _Driver(scenario, truck, waivers) for key, truck in scenario.trucks.items()}
    as_planned: dict[int, Depart] = {id(end): start for start, end in trips_with_no_news(scenario, log)}
    for record in log:
        if record["type"] == "depart":
            yield from drivers[record["truck"]].depart(record)
        elif record["type"] == "drive":
            yield from drivers[record["truck"]].drive(record)
        elif record["type"] == "stand" and record["cause"] == "break":
            yield from drivers[record["truck"]].rest(record)
        elif record["type"] == "return" and id(record) in as_planned:
            yield from drivers[record["truck"]].end_as_planned(as_planned[id(record)], record)
        elif record["type"] == "load" and (shifts := scenario.trucks[record["truck"]].shifts) is not None:
            is_manned = any(_covers(shift, record["start"]) for shift in shifts)
            if not is_manned:
                yield record, f"{record['truck']} loaded with no driver on shift"
        if record["type"] == "load" or record["type"] == "deliver":
            drivers[record["truck"]].work(record["start"], record["t"])


def _covers(span: Span, time: float) -> bool:
    return not exceeds(span.start, time) and not exceeds(time, span.end)


class _Driver:
    """Follows the shifts of one truck. Its methods enter a record, and yield the faults in it."""

    def __init__(self, scenario: Scenario, truck: Truck, waivers: list[Waiver]) -> None:
        self._day, self._truck, self._waivers = scenario.day, truck, waivers
        self._roads = scenario.roads
        self._span: Span | None = None
        self._began = self._stopped = -inf
        self._driven = self._unbroken = 0.0
        start, now = truck.start, scenario.day.start
        if start and start.since is not None:
            self._span = next((span for span in truck.shift_spans if span.start <= now), None)
            self._began = start.since
            self._stopped = (start.free_at or now) if start.resting_since is None else start.resting_since
            self._driven, self._unbroken = start.driven_minutes, start.since_break_minutes

    def depart(self, record: Depart) -> Faults:
        truck, time = self._truck, record["t"]
        if "under_way" in record:
            if not truck.start or truck.start.node != record["under_way"] or time != self._day.start:
                yield record, f"{truck.id} was not under way there at the start"
            return
        span = Span(*record["shift"]) if "shift" in record else ALWAYS
        if span not in ((ALWAYS,) if truck.shifts is None else truck.shifts) or exceeds(span.start, time):
            yield record, f"{truck.id} left with no driver on shift"
        if span != self._span:
            if record["depot"] != truck.home or (self._span and span.start < self._span.end):
                yield record, f"{truck.id} changed drivers away from home, or out of turn"
            self._span, self._began, self._driven, self._unbroken = span, time, 0.0, 0.0
        latest = min(self._day.end, span.end, self._began + self._limit("max_shift_minutes", time))
        if record["loaded"] and exceeds(record["planned_end"], latest):
            yield record, f"{truck.id} began a trip planned to end after the day or its shift"

    def drive(self, record: Drive) -> Faults:
        rule, breaks = self._truck.type.break_rule, record.get("breaks", [])
        if rule is None and self._truck.type.max_driving_minutes == inf and not breaks:
            return
        for edge, (entered, left) in zip(driven_edges(record), pairwise(record["times"]), strict=True):
            road = self._roads.get_edge_data(*edge)
            if road and road["road"].kind == FERRY:
                continue
            along = [time for span in breaks if entered <= span[0] < left for time in span]
            times = [entered, *along, left]
            for start, end in zip(times[::2], times[1::2], strict=True):
                yield from self._at_the_wheel(record, start, end)
                if end < left and (not rule or differs(self._unbroken, rule.after_minutes)):
                    yield record, f"{self._truck.id} stopped between junctions, though no break was due"
        if rule and any(differs(end - start, rule.minutes) for start, end in breaks):
            yield record, f"{self._truck.id} took a break of the wrong length"

    def work(self, start: float, end: float) -> None:
        rule = self._truck.type.break_rule
        if rule and not rule.work_counts and end > start:
            self._unbroken, self._stopped = self._unbroken_at(start), end

    def rest(self, record: Stand) -> Faults:
        """It must make a whole break of the rest that the driver had begun, and no more."""
        rule = self._truck.type.break_rule
        if not rule or not self._unbroken or differs(record["t"] - self._stopped, rule.minutes):
            yield record, f"{self._truck.id} took a break that was not due, or of the wrong length"

    def _at_the_wheel(self, record: Drive, start: float, end: float) -> Faults:
        self._driven += end - start
        if (rule := self._truck.type.break_rule) and end > start:
            self._unbroken, self._stopped = self._unbroken_at(start) + end - start, end
            if exceeds(self._unbroken, rule.after_minutes):
                yield record, f"{self._truck.id} drove for {self._unbroken} minutes with no break"

    def _unbroken_at(self, time: float) -> float:
        rule = self._truck.type.break_rule
        return self._unbroken if rule and exceeds(rule.minutes, time - self._stopped) else 0.0

    def end_as_planned(self, departure: Depart, record: Return) -> Faults:
        if departure["loaded"] and exceeds(self._driven, self._limit("max_driving_minutes", departure["t"])):
            yield record, f"{self._truck.id} began a trip planned to pass its limit on driving"

    def _limit(self, name: str, depart: float) -> float:
        granted = (waiver for waiver in self._waivers if waiver.holds(depart) and waiver.reported <= depart)
        return float(max(getattr(owner, name) for owner in (self._truck.type, *granted)))
