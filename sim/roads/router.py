"""The roads from now on, as they are known: with what is announced, and the ends that are known."""

from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from math import inf

from scenarios.events import Closure, Edge, RoadEvent
from sim.roads.detours import Route, find_route
from sim.roads.open_roads import OpenRoads
from sim.roads.time_dependent import ROUNDING, Leg, TimeDependentSearch
from sim.roads.travel_times import TravelTimes, slowed


class Router:
    """Between two changes the roads are a `Travel`. Only a leg that spans a change needs a timed search."""

    def __init__(
        self,
        open_roads: OpenRoads,
        events: Iterable[RoadEvent] = (),
        now: float = 0,
        before: "Router | None" = None,
    ) -> None:
        self.open_roads, self.events, self._now = open_roads, tuple(events), now
        self.changes = sorted({time for e in self.events for time in (e.at, e.until) if now < time < inf})
        self._earlier = before._views if before else {}  # only those in use, or a long day would hoard them
        self._views: dict[frozenset[str], TravelTimes] = {}
        self._phases: dict[int, TravelTimes] = {}
        self._passages: dict[tuple[str, str, float], Leg] = {}
        self.best_case = self._view(event for event in self.events if event.at <= now and event.until == inf)
        self.worst_case = self._view(self.events)

    def at(self, time: float) -> TravelTimes:
        phase = bisect_right(self.changes, time + ROUNDING)
        if phase not in self._phases:
            begins = self.changes[phase - 1] if phase else self._now
            self._phases[phase] = self._view(event for event in self.events if event.holds(begins))
        return self._phases[phase]

    def passage(self, source: str, site: str, depart: float) -> Leg:
        if travel := self._steady(source, site, depart):
            minutes = travel.minutes(source, site)
            return Leg(depart + minutes, minutes, travel.km(source, site))
        return self._timed_passage(source, site, depart)

    def arrival(self, source: str, site: str, depart: float) -> float:
        """As in `passage`, whose length costs a search for all sites."""
        if travel := self._steady(source, site, depart):
            return depart + travel.minutes(source, site)
        return self._timed_passage(source, site, depart).arrival

    def reaches(self, source: str, site: str, depart: float) -> bool:
        return self.arrival(source, site, depart) < inf

    def is_clear(self, source: str, site: str, depart: float) -> bool:
        """Whether there is a way, and the quickest has no standing at a closure."""
        if travel := self._steady(source, site, depart):
            return travel.reaches(source, site)
        passage = self._timed_passage(source, site, depart)
        return passage.arrival < inf and passage.arrival <= depart + passage.driving + 1e-6

    def route(self, source: str, site: str, depart: float) -> Route:
        if travel := self._steady(source, site, depart):
            return find_route(travel, source, site)
        edges, usual = self._timed.path(source, site, depart), self.open_roads.path(source, site)
        arrival = self.arrival(source, site, depart)
        met = {event.id for event in self.events if event.at < arrival and depart < event.until}
        return Route(edges, [event for event in self.worst_case.blocking(usual) if event in met])

    def holding(self, edge: Edge, time: float) -> list[RoadEvent]:
        return [event for event in self.worst_case.events_by_edge.get(edge, ()) if event.holds(time)]

    def minutes_on(self, edge: Edge, time: float) -> float:
        """Infinite if it is shut."""
        return slowed(self.open_roads.graph.edges[edge]["minutes"], self.holding(edge, time))

    def reopening(self, edge: Edge, time: float) -> float:
        """When the closures that hold the edge at this time have ended."""
        return max((e.until for e in self.holding(edge, time) if isinstance(e, Closure)), default=time)

    def _steady(self, source: str, site: str, depart: float) -> TravelTimes | None:
        """Unchanging roads that give the right answer for this leg, if there are any."""
        if not self.changes or self.best_case.minutes(source, site) == self.worst_case.minutes(source, site):
            return self.worst_case
        travel, phase = self.at(depart), bisect_right(self.changes, depart + ROUNDING)
        if (
            phase == len(self.changes)
            or depart + travel.minutes(source, site) < self.changes[phase] - ROUNDING
        ):
            return travel
        return None

    def _timed_passage(self, source: str, site: str, depart: float) -> Leg:
        if (source, site, depart) not in self._passages:
            self._passages[source, site, depart] = self._timed.passage(source, site, depart)
        return self._passages[source, site, depart]

    def _view(self, events: Iterable[RoadEvent]) -> TravelTimes:
        chosen = list(events)
        key = frozenset(event.id for event in chosen)
        if key not in self._views:
            self._views[key] = self._earlier.get(key) or TravelTimes(self.open_roads, chosen)
        return self._views[key]

    @cached_property
    def _timed(self) -> TimeDependentSearch:
        return TimeDependentSearch(self.open_roads, self.events)
