"""Time, distance and path between two places, leaving at a time, on the roads as they are known."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from math import inf

from scenarios.model.events import Closure, Edge, RoadEvent
from scenarios.model.schedule import Crossing
from scenarios.model.shifts import Stretch
from scenarios.model.size import Size
from scenarios.roads.timed_limits import is_event
from sim.roads.detours import Route, find_route
from sim.roads.leg_segments import KeptLegs
from sim.roads.open_roads import OpenRoads
from sim.roads.positions import ROUNDING
from sim.roads.time_dependent import Leg, TimeDependentSearch
from sim.roads.travel_times import TravelTimes, slowed

_Views = dict[tuple[OpenRoads, frozenset[str]], TravelTimes]  # by the ids of their events
_NO_STANDING = 1e-6  # minutes: what rounding may leave between a leg's duration and its driving
_LOCAL_EDGES = 100  # An event on no more edges than this touches few legs.
_FEW_EVENTS = 8  # that begin or end. With more, a search for each leg costs less than tables for each period.
_MOST_ENDED = 100  # events of an origin. With more, the few ways of a leg would be those of the past.


class Router:
    """Answers for a truck that leaves the position `source` at `depart`, bound for the node of a `site`.

    `events` are the closures and slowdowns that hold at `now` or are announced. A time is infinite where
    there is no way. Between two `changes` travel times are constant, so only a leg that spans one needs a
    search by time of day. The searches of the router `before` are reused.

    It is for a truck of this `size`, by default that of `open_roads`, and keeps only the events that concern
    it. `for_size` gives the routers of other sizes, from the events `for_all`. Its own `events` also have
    the map's timed limits.
    """

    def __init__(
        self,
        open_roads: OpenRoads,
        events: Iterable[RoadEvent] = (),
        now: float = 0,
        before: "Router | None" = None,
        size: Size | None = None,
    ) -> None:
        self.open_roads, self.for_all, self.now = open_roads, tuple(events), now
        self.events = (
            *(event for event in self.for_all if event.concerns(size or open_roads.size)),
            *(limit for limit in open_roads.timed_limits if limit.until > now),
        )
        self._by_size: dict[Size, Router | None] = {}  # None is this one, which must not hold itself
        self.changes = sorted({time for e in self.events for time in (e.at, e.until) if now < time < inf})
        # Only those in use, or a long day would hoard them.
        self._earlier: _Views = before.origin._views | before._views if before else {}
        self._views: _Views = {}
        self._states: dict[frozenset[object], TravelTimes] = {}
        self._periods: dict[int, TravelTimes] = {}
        self._origin = before.origin if before and self._was_foreseen_by(before.origin) else None
        self.kept_legs = KeptLegs()

    @property
    def origin(self) -> "Router":
        """The first router that knew what this one knows. Since then, events have only ended on time."""
        return self._origin or self

    def _was_foreseen_by(self, earlier: "Router") -> bool:
        expected = [(e.id, e.at, e.until) for e in earlier.for_all if e.until > self.now]
        return (
            earlier.open_roads is self.open_roads
            and len(earlier.for_all) - len(expected) <= _MOST_ENDED
            and expected == [(e.id, e.at, e.until) for e in self.for_all]
            and bool(self.changes)
        )

    @cached_property
    def many_local_events(self) -> tuple[RoadEvent, ...]:
        """The scenario's events on a few edges that have yet to begin or end, unless those are few."""
        changing = (e for e in self.events if is_event(e.id) and (e.at > self.now or e.until < inf))
        local = tuple(event for event in changing if len(event.edges) <= _LOCAL_EDGES)
        return local if len(local) > _FEW_EVENTS else ()

    @cached_property
    def best_case(self) -> TravelTimes:
        """The travel times under the events that hold with no known end."""
        return self._view(event for event in self.events if event.at <= self.now and event.until == inf)

    @cached_property
    def worst_case(self) -> TravelTimes:
        """The travel times under all events at once."""
        return self._view(self.events)

    def for_size(self, size: Size) -> "Router":
        """The router for a truck of this size. Sizes with the same roads and events get the same one."""
        if size not in self._by_size:
            new = Router(self.open_roads.for_size(size), self.for_all, self.now, size=size)
            new._earlier, new._views = self._earlier, self._views
            new._origin = self._origin and self._origin.for_size(size)
            others = (self, *filter(None, self._by_size.values()), new)
            same = next(
                router
                for router in others
                if (router.open_roads, router.events) == (new.open_roads, new.events)
            )
            self._by_size[size] = None if same is self else same
        return self._by_size[size] or self

    def at(self, time: float) -> TravelTimes:
        """The travel times under the events that hold at this time."""
        period = bisect_right(self.changes, time + ROUNDING)
        if period not in self._periods:
            begins = self.changes[period - 1] if period else self.now
            self._periods[period] = self.under(event for event in self.events if event.holds(begins))
        return self._periods[period]

    def leg(self, source: str, site: str, depart: float) -> Leg:
        """The arrival, driving time and length of the quickest way, which may stand at a closure."""
        if travel := self._constant_times(source, site, depart):
            minutes = travel.minutes(source, site)
            return Leg(depart + minutes, minutes, travel.km(source, site))
        return self.time_dependent.leg(source, site, depart)

    def arrival(self, source: str, site: str, depart: float) -> float:
        """The arrival alone, which is quicker than `leg`: a length costs a search for all sites."""
        if travel := self._constant_times(source, site, depart):
            return depart + travel.minutes(source, site)
        return self.time_dependent.leg(source, site, depart).arrival

    def driving(self, source: str, site: str, depart: float) -> float:
        """The driving time alone."""
        if travel := self._constant_times(source, site, depart):
            return travel.minutes(source, site)
        return self.time_dependent.leg(source, site, depart).driving

    def sailing(self, source: str, site: str, depart: float) -> float:
        """The part of the driving time that is spent on ferries and waiting for them."""
        if not self.open_roads.ferries:
            return 0.0
        if travel := self._constant_times(source, site, depart):
            return travel.sailing(source, site)
        stretches = (crossing.stretch for crossing in self.crossings(source, site, depart))
        return sum(minutes for minutes, is_ferry in stretches if is_ferry)

    def crossings(self, source: str, site: str, depart: float) -> Iterator[Crossing]:
        """The edges of the quickest way, each with its time of entry and the position after it."""
        time, position = depart, source
        for edge in self.route(source, site, depart).edges:
            while (opens := self.reopening(edge, time + ROUNDING)) > time + ROUNDING:
                time = opens
            position = site if edge[1] == site else self.open_roads.positions.after(position, edge)
            minutes = self.minutes_on(edge, time + ROUNDING)
            yield Crossing(time, Stretch(minutes, edge in self.open_roads.ferries), position)
            time += minutes

    def reaches(self, source: str, site: str, depart: float) -> bool:
        """Whether there is any way, if need be by waiting for a known end."""
        return self.arrival(source, site, depart) < inf

    def is_clear(self, source: str, site: str, depart: float) -> bool:
        """Whether there is a way, and the quickest has no standing at a closure."""
        if not self.events and source not in self.open_roads.site_index:
            # Drivers on the road ask about their way home, which one search answers for all junctions.
            arrays = self.open_roads.arrays
            return arrays.least_to(self.open_roads.target(site)).item(arrays.source(source)) < inf
        if travel := self._constant_times(source, site, depart):
            return travel.reaches(source, site)
        leg = self.time_dependent.leg(source, site, depart)
        return leg.arrival < inf and leg.arrival <= depart + leg.driving + _NO_STANDING

    def route(self, source: str, site: str, depart: float) -> Route:
        """The edges of the quickest way, and the events that keep the truck from its usual one."""
        if travel := self._constant_times(source, site, depart):
            return find_route(travel, source, site)
        edges, usual = self.time_dependent.path(source, site, depart), self.open_roads.path(source, site)
        arrival = self.arrival(source, site, depart)
        met = {event.id for event in self.events if event.at < arrival and depart < event.until}
        return Route(edges, [event for event in self.worst_case.blocking(usual) if event in met])

    def events_on(self, edge: Edge, time: float) -> list[RoadEvent]:
        """The known closures and slowdowns that hold on the edge at this time."""
        return [event for event in self.worst_case.events_by_edge.get(edge, ()) if event.holds(time)]

    def minutes_on(self, edge: Edge, time: float) -> float:
        """The time along the edge if it is entered at this time; infinite if it is shut."""
        return slowed(self.open_roads.graph.edges[edge]["minutes"], self.events_on(edge, time))

    def reopening(self, edge: Edge, time: float) -> float:
        """When the closures that hold the edge at this time have ended."""
        return max((e.until for e in self.events_on(edge, time) if isinstance(e, Closure)), default=time)

    def _constant_times(self, source: str, site: str, depart: float) -> TravelTimes | None:
        """Unchanging roads that give the right answer for this leg, if there are any."""
        if self.many_local_events:
            return None
        if not self.changes or self.best_case.minutes(source, site) == self.worst_case.minutes(source, site):
            return self.worst_case
        travel, period = self.at(depart), bisect_right(self.changes, depart + ROUNDING)
        if period == len(self.changes):
            return travel
        is_done_in_time = depart + travel.minutes(source, site) < self.changes[period] - ROUNDING
        # A short wait may spare a last resort.
        is_clear = travel.penalty(source, site) <= self.best_case.penalty(source, site)
        return travel if is_done_in_time and is_clear else None

    def under(self, events: Iterable[RoadEvent]) -> TravelTimes:
        """The travel times under these. Limits that come back every day share those of the first day."""
        chosen = list(events)
        key = frozenset(event.id if is_event(event.id) else (event.edges, event.factor) for event in chosen)
        if key not in self._states:
            self._states[key] = self._view(chosen)
        return self._states[key]

    def _view(self, events: Iterable[RoadEvent]) -> TravelTimes:
        chosen = list(events)
        key = self.open_roads, frozenset(event.id for event in chosen)
        if key not in self._views:
            self._views[key] = self._earlier.get(key) or TravelTimes(self.open_roads, chosen)
        return self._views[key]

    @cached_property
    def time_dependent(self) -> TimeDependentSearch:
        """The search by time of day under all its events."""
        return TimeDependentSearch(self.open_roads, self.events)
