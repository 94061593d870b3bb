"""A known future in the optimiser's terms: one matrix, and one period in which each site and truck works.

A hopeful reading leaves out what will pass, and a cautious one allows for all of it. Neither is exact, so
the planner searches under both and lets the forecast decide.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np

from optimizer.problem import Floats
from scenarios.events import Breakdown, Closure, Outage, Slowdown
from scenarios.model import Span, Station, Truck
from scenarios.schedule import unloading_minutes
from sim.model.trips import Visit
from sim.model.trucks import TruckState
from sim.rules.driver import Driver
from sim.rules.snapshot import Snapshot
from sim.rules.turning_back import find_turn_back

MARGIN = 1e-3  # minutes by which a plan keeps clear of an event's beginning


def has_two_readings(snapshot: Snapshot) -> bool:
    """Whether a known event is still to begin or end, so that a cautious search would differ."""
    return any(
        (event.at > snapshot.now or event.until < inf)
        if isinstance(event, Closure | Slowdown)
        else isinstance(event, Breakdown | Outage) and event.at > snapshot.now and event.until < inf
        for event in snapshot.known.events
    )


class Premises:
    """The snapshot as the optimiser is to see it. If `cautious`, events that will pass are taken to hold."""

    def __init__(self, snapshot: Snapshot, *, cautious: bool) -> None:
        self._cautious, self._known, self._scenario = cautious, snapshot.known, snapshot.scenario
        states = {key: self._ready(snapshot, truck) for key, truck in snapshot.working.items()}
        self.snapshot = replace(snapshot, trucks={**snapshot.trucks, **states})
        self._closed: dict[str, list[Span]] = {}

    def matrices(self, sources: Sequence[str], sites: Sequence[str]) -> tuple[Floats, Floats]:
        """Minutes and km from each of the nodes `sources` to each of `sites`."""
        roads = self._known.roads
        minutes, km = roads.best_case.matrices(sources, sites)
        if self._cautious and roads.changes:
            longer, further = roads.worst_case.matrices(sources, sites)
            return np.where(longer < inf, longer, minutes), np.where(longer < inf, further, km)
        return minutes, km

    def deadline(self, truck: Truck) -> float:
        """When the truck is known to break down; infinite if never."""
        begins = self.snapshot.trucks[truck.id].available
        stops = self._known.downtime.of("truck", truck.id)
        return min((e.at for e in stops if e.at > begins and (self._cautious or e.until == inf)), default=inf)

    def outage(self, depot: str, opens: float) -> tuple[float, Span]:
        """When loading can first start, and the period after that in which it cannot."""
        downtime, now = self._known.downtime, self.snapshot.now
        first = downtime.free_from("depot", depot, max(opens, now))
        later = [event for event in downtime.of("depot", depot) if event.at > first]
        later = later if self._cautious else [event for event in later if event.until == inf] or later[:1]
        outage = Span(later[0].at - MARGIN, max(event.until for event in later)) if later else Span(inf, inf)
        return first if first > now else opens, outage

    def access(self, visit: Visit, opens: float) -> Span:
        """The first period from `opens` on in which unloading can start."""
        station = self._scenario.stations[visit.station]
        if station.id not in self._closed:
            outages = [Span(e.at, e.until) for e in self._known.downtime.of("station", station.id)]
            self._closed[station.id] = sorted(
                [*outages, *self._cut_off(station)], key=lambda span: span.start
            )
        if not self._closed[station.id]:
            return Span(opens, inf)
        soonest = self._soonest(station)
        for closed in self._closed[station.id]:
            if closed.start <= max(opens, soonest):
                opens = max(opens, closed.end)
            elif self._cautious or closed.end == inf:
                return Span(opens, closed.start - MARGIN)
        return Span(opens, inf)

    def _ready(self, snapshot: Snapshot, truck: Truck) -> TruckState:
        """Once it is repaired, and led out of any trap in which it has nothing left to do."""
        state, driver = snapshot.trucks[truck.id], Driver.in_snapshot(snapshot, truck)
        node, clock = state.node, snapshot.free_from(truck.id)
        visits = [
            v for trip in snapshot.plan if trip.truck == truck.id and not trip.depot for v in trip.visits
        ]
        if state.trail and clock < inf and not driver.next_visit(node, clock, visits):
            end_depot = driver.end_depot(node, clock, ())
            way_back = find_turn_back(
                driver,
                node,
                clock,
                trail=lambda: state.trail,
                visits=visits,
                target=end_depot.node if end_depot else None,
                trapped_since=state.trapped_since,
            )
            node, clock = (way_back.junction, way_back.arrival) if way_back else (node, clock)
        return replace(state, node=node, available=clock)

    def _soonest(self, station: Station) -> float:
        states = (self.snapshot.trucks[truck.id] for truck in self.snapshot.allied_trucks(station.depot))
        minutes = self._known.roads.best_case.minutes
        return min((state.available + minutes(state.node, station.node) for state in states), default=inf)

    def _cut_off(self, station: Station) -> Iterator[Span]:
        """The starts of unloading for which closures leave no way in, or none out afterwards."""
        roads, depots = self._known.roads, self._scenario.depots
        sources = [depots[ally].node for ally in depots[station.depot].alliance]

        def linked(time: float | None) -> list[str]:
            travel = roads.worst_case if time is None else roads.at(time)
            return [n for n in sources if travel.reaches(n, station.node) and travel.reaches(station.node, n)]

        if not roads.changes or linked(None):
            return
        before: list[str] = []
        for begins, ends in pairwise([self.snapshot.now, *roads.changes, inf]):
            if not (during := linked(begins)):
                back_in = ends < inf and min(roads.arrival(node, station.node, begins) for node in sources)
                last_out = max((self._last_way_out(station, node, begins) for node in before), default=begins)
                yield Span(last_out - self._unloading(station), max(ends, back_in) if back_in < inf else ends)
            before = during

    def _last_way_out(self, station: Station, depot: str, shut_at: float) -> float:
        roads = self._known.roads
        early, late = shut_at - roads.at(shut_at - MARGIN).minutes(station.node, depot), shut_at
        while MARGIN < late - early < inf:
            middle = (early + late) / 2
            early, late = (middle, late) if roads.is_clear(station.node, depot, middle) else (early, middle)
        return early

    def _unloading(self, station: Station) -> float:
        """For the whole order, by the slowest truck."""
        volume = sum(self.snapshot.orders[station.id].volumes.values())
        types = (truck.type for truck in self.snapshot.allied_trucks(station.depot))
        return max(
            (unloading_minutes(each, station, volume) for each in types), default=station.service_minutes
        )
