"""When each tank was dry, and why, read from the log. docs/results.md explains each cause."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from math import inf
from typing import NamedTuple

import networkx as nx

from scenarios.calendar import next_open
from scenarios.events import Closure
from scenarios.model import ALWAYS, Scenario, Station, Truck
from scenarios.roads.restrictions import barred_edges, restricted_edges
from scenarios.shifts import Shift, shift_limits, waived_at
from scenarios.size import DEFAULT_SIZE, Size
from sim.model.records import Deliver, Record, RecordsByType
from sim.results.stock import stock_history
from sim.rules.costs import driving_minutes
from sim.rules.downtime import Downtime
from sim.rules.tanks import levels_after

CAUSES = {
    "closed": "a closed site",
    "no_road": "no road",
    "no_stock": "no stock",
    "no_driver_hours": "no driver hours",
    "no_truck": "no truck",
    "not_dispatched": "no planned delivery",
}
_SAMPLES = 9  # times within a dry period at which its cause is looked for


class DryPeriod(NamedTuple):
    """One tank is dry from `start` to `end`, and loses these sales. `cause` is a key of `CAUSES`."""

    station: str
    product: str
    start: float
    end: float
    lost_sales: float
    cause: str


def dry_periods(scenario: Scenario, log: Sequence[Record]) -> list[DryPeriod]:
    """Every period in which a tank was dry and lost sales, in order of time."""
    spans = [
        (name, product, start, end, lost)
        for name, tanks in levels_after(scenario, RecordsByType(log)[Deliver]).items()
        for product, tank in tanks.items()
        for start, end in tank.dry_periods(scenario.day.end)
        if (lost := tank.demand(start, end)) > 1e-3
    ]
    causes, found = _Causes(scenario, log if spans else ()), []
    for name, product, start, end, lost in spans:
        times = (start + (end - start) * (index + 0.5) / _SAMPLES for index in range(_SAMPLES))
        counts = Counter(causes.at(scenario.stations[name], product, time) for time in times)
        found.append(DryPeriod(name, product, start, end, lost, counts.most_common(1)[0][0]))
    return sorted(found, key=lambda period: period.start)


def lost_by_cause(periods: Sequence[DryPeriod]) -> dict[str, float]:
    """The sales that these periods lost, by their causes in words, the largest first."""
    lost: dict[str, float] = defaultdict(float)
    for period in periods:
        lost[CAUSES[period.cause]] += period.lost_sales
    return dict(sorted(lost.items(), key=lambda item: -item[1]))


class _Causes:
    """Says what kept fuel from a tank at one time: the first of `CAUSES` that holds."""

    def __init__(self, scenario: Scenario, log: Sequence[Record]) -> None:
        self._scenario, self._downtime = scenario, Downtime(scenario.events)
        self._stock, self._closures = stock_history(scenario, log), scenario.closures
        self._waivers = [event for event in scenario.events if event.kind == "waiver"]
        self._restricted = restricted_edges(scenario.roads)
        self._minutes_from = cache(self._find_minutes)
        # By truck, each time at which it takes up work or is free again, and its shift as it is then.
        self._work: dict[str, list[tuple[float, bool, Shift]]] = defaultdict(lambda: [(-inf, False, Shift())])
        for record in log:
            if record["type"] == "load":
                self._work[record["truck"]].append(
                    (record["asked"], True, self._work[record["truck"]][-1][2])
                )
            elif record["type"] == "depart" or record["type"] == "drive" or record["type"] == "return":
                own, shift = self._work[record["truck"]], self._work[record["truck"]][-1][2]
                if record["type"] == "depart":
                    span = self._shift_at(scenario.trucks[record["truck"]], record["t"])
                    shift = (shift if span is None or span.span == shift.span else span).departing(
                        record["t"]
                    )
                elif record["type"] == "drive":
                    shift = shift._replace(driven=shift.driven + driving_minutes(record))
                own.append((record["t"], record["type"] != "return", shift))

    def at(self, station: Station, product: str, time: float) -> str:
        scenario, free_from = self._scenario, self._downtime.free_from
        allies = [scenario.depots[key] for key in scenario.depots[station.depot].alliance]
        working = [depot for depot in allies if free_from("depot", depot.id, time) == time]
        if not working or free_from("station", station.id, time) > time:
            return "closed"
        trucks = [
            t for t in scenario.trucks.values() if t.home in allies[0].alliance and station.admits(t.type)
        ]
        shut = tuple(closure for closure in self._closures if closure.holds(time))
        minutes = {
            (depot.id, size): found
            for size in {truck.type.size for truck in trucks} or [DEFAULT_SIZE]
            for depot in working
            if (found := self._minutes_from(depot.node, shut, size).get(station.node)) is not None
        }
        if not (sources := [depot for depot in working if any(key == depot.id for key, _ in minutes)]):
            return "no_road"
        trucks = [truck for truck in trucks if any(size == truck.type.size for _, size in minutes)]
        least = max(scenario.dispatch.min_drop, min((min(t.type.compartments) for t in trucks), default=0.0))
        if all(self._stock.runs_out(depot.id, product, time, least) for depot in sources):
            return "no_stock"
        if next_open(station.closed, time) > time or all(next_open(d.closed, time) > time for d in sources):
            return "closed"
        round_trip = 2 * min(minutes.values()) + station.service_minutes + sources[0].load_minutes
        states = [
            self._state(truck, time, round_trip)
            for truck in trucks
            if free_from("truck", truck.id, time) == time
        ]
        if "idle" in states:
            return "not_dispatched"
        return "no_driver_hours" if states.count("off") > states.count("busy") else "no_truck"

    def _state(self, truck: Truck, time: float, round_trip: float) -> str:
        """It is "busy", or "off" if it has no driver with the time for that trip, or else "idle"."""
        own = self._work[truck.id]
        _, is_busy, shift = own[bisect_right(own, time, key=lambda entry: entry[0]) - 1]
        if is_busy or time + round_trip > self._scenario.day.end:
            return "busy"
        if (present := self._shift_at(truck, time)) is None:
            return "off"
        shift = (shift if shift.span == present.span else present)._replace(
            waived=waived_at(self._waivers, time)
        )
        limits = shift_limits(truck.type, shift)
        return "idle" if min(limits.deadline - time, *limits[1:]) >= round_trip else "off"

    def _shift_at(self, truck: Truck, time: float) -> Shift | None:
        spans = [ALWAYS] if truck.shifts is None else truck.shifts
        return next((Shift(span=span) for span in spans if span.start <= time < span.end), None)

    def _find_minutes(self, source: str, shut: tuple[Closure, ...], size: Size) -> dict[str, float]:
        closed = [edge for closure in shut if closure.concerns(size) for edge in closure.edges]
        graph = self._scenario.roads
        roads = nx.restricted_view(graph, [], [*closed, *barred_edges(self._restricted, size)])
        found = nx.single_source_dijkstra_path_length(roads, source, weight="minutes")
        return {
            site.node: found[site.node] for site in self._scenario.stations.values() if site.node in found
        }
