"""A truck's movement along the graph, edge by edge, and its records in the log."""

from collections import deque
from math import inf
from typing import Literal, NamedTuple
from weakref import ref

import simpy

from scenarios.model.events import Closure, Edge, RoadEvent
from scenarios.model.scenario import Depot, Span, Station, Truck
from scenarios.model.shifts import counts_driving
from scenarios.roads.graph import FERRY
from scenarios.roads.timed_limits import is_event
from sim.model.records import Detour, Drive, Stand
from sim.model.trucks import TruckState
from sim.roads.router import Router
from sim.roads.travel_times import slowed
from sim.rules.costs import driving_cost
from sim.world.clock import Process
from sim.world.state import World
from sim.world.subscriptions import Topics


class _WholeLeg(NamedTuple):
    source: str
    target: str
    depart: float


class Crossing(NamedTuple):
    """A truck on an `edge`, at a `share` of its length from the edge's start."""

    edge: Edge
    share: float
    backward: bool  # it is led against the edge


class Movement:
    """Where a truck is, and its way there and onward. It starts as `state` has it."""

    def __init__(self, world: World, truck: Truck, priority: int, state: TruckState) -> None:
        self._world, self._truck, self._priority = world, truck, priority
        self.shift = state.shift  # as it is once the truck is at `node`
        self.node = state.node  # while driving, the next junction
        self._position, self._size = state.position, truck.type.size
        self._positions = world.known.roads.open_roads.positions  # the same for every size of truck
        self._looked_ahead_on: Router | None = None
        self.arrival = -inf  # when it is there
        self._target = state.node
        self._path: deque[Edge] = deque()
        self._routed_on: ref[Router] | None = None  # weak, so that a parked truck keeps no old tables
        self._detouring = self._backward = False
        self._stretch: list[Edge] = []  # driven, and not yet logged
        self._times: list[float] = []
        self._km: list[float] = []
        self._slowed: dict[str, None] = {}
        self._breaks: list[Span] = []
        self._ferry_minutes = 0.0
        self._trail = list(state.trail)
        self._whole_legs: list[_WholeLeg] = []  # the rest of the trail, not yet traced

    @property
    def roads(self) -> Router:
        """Those that this truck may use, as they are known."""
        return self._world.known.roads.for_size(self._size)

    @property
    def position(self) -> str:
        """Its `facing`, which the driver then keeps to."""
        if self._position != self.node:
            self._position, self._looked_ahead_on = self.facing(), self.roads
        return self._position

    def facing(self) -> str:
        """Its position at `node`. It may turn back there if a closure bars its way ahead or its way home."""
        if self._position == self.node or (roads := self.roads) is self._looked_ahead_on:
            return self._position
        home, time = self._world.scenario.depots[self._truck.home].node, max(self._world.now, self.arrival)
        if self._has_closure_ahead() or not roads.is_clear(self._position, home, time):
            return self._positions.turned(self._position)
        return self._position

    def drive(self, site: Depot | Station, topics: Topics) -> Process:
        """Drive toward a site that can be reached, until there or until the driver has cause to think again.

        Other news than that of the topics is no cause while the truck is on time on its usual, open way.
        """
        world, subscriptions = self._world, self._world.subscriptions
        since = world.now
        if world.is_forecast and self._is_plain_leg(site.node):
            yield from self._drive_whole_leg(site.node)
            return
        self.trail()
        news, concerns = subscriptions.any_news(), subscriptions.subscribe(topics)
        on_time = not world.scenario.noise
        while self.node != site.node and world.now < self._next_breakdown(since):
            if news.triggered:
                if not on_time or any(concern.triggered for concern in concerns) or self._is_disrupted():
                    return
                news = subscriptions.any_news()
            if site.node != self._target or not self._path or self._needs_new_route():
                self._route(site)
            edge, roads, entered = self._path[0], self.roads, world.now
            if (
                edge in roads.worst_case.events_by_edge
                and (opens := roads.reopening(edge, entered)) > entered
            ):
                closures = [event.id for event in roads.events_on(edge, entered) if is_event(event.id)]
                yield from self.stand(opens, "closure", closures)
                return
            if events := world.events_on(edge, self._size):
                on_time = False
                if self._finds_closure(events):
                    yield world.clock.at(entered, self._priority)
                    return
            if (rested := self._break_ends(edge, events, site)) > entered:
                yield from self._take_break(rested)
                return
            self._trail.append(self._path.popleft())
            yield self._cross(edge, events, backward=False)
            if self._breaks and self._breaks[-1].start >= entered:  # the roads may have changed meanwhile
                self._forget_path()
                return
            if on_time or not roads.changes:
                continue
            off_time = abs(world.now - entered - roads.minutes_on(edge, entered)) > 1e-6
            if off_time and roads.worst_case.blocking(self._path):  # it may no longer pass there in time
                self._forget_path()
                return

    def drive_out(self, edge: Edge) -> Process:
        """Drive an edge of the closed stretch that the truck is in."""
        self._path.clear()
        events = self._world.events_on(edge, self._size)
        slowdowns: list[RoadEvent] = [event for event in events if not isinstance(event, Closure)]
        if self._finds_closure(events):
            yield self._world.clock.at(self._world.now, self._priority)
        elif (rested := self._break_ends(edge, slowdowns)) > self._world.now:
            yield from self._take_break(rested)
        else:
            self.trail().append(edge)
            yield self._cross(edge, slowdowns, backward=False)

    def back_up(self) -> Process:
        """Be led back along the last edge of the trail."""
        self._path.clear()
        events = self._world.events_on(self.trail()[-1], self._size)
        if self._finds_closure(events):
            yield self._world.clock.at(self._world.now, self._priority)
        elif (rested := self._break_ends(self._trail[-1], events)) > self._world.now:
            yield from self._take_break(rested)
        else:
            yield self._cross(self._trail.pop(), events, backward=True)

    def stand(self, until: float, cause: Literal["closure", "turn_back"], closures: list[str]) -> Process:
        """Wait at the junction until then, or until any news or a breakdown."""
        self._end_stretch()
        world, since = self._world, self._world.now
        yield from world.sleep(until, self._priority, needs=[("truck", self._truck.id)])
        self._log_stand(since, cause, closures)

    def look_ahead(self) -> str:
        """Keep to the `facing`, as the dispatcher has planned from there, and return it."""
        return self.position

    def halt(self) -> None:
        """Log the driving so far, and forget the way ahead."""
        self._end_stretch()
        self._forget_path()

    def stop(self) -> None:
        """Stop at a site, which the truck may leave in any direction."""
        self._position = self.node

    def trail(self) -> list[Edge]:
        """The edges that it has come by on this trip."""
        for leg in self._whole_legs:
            self._trail += self.roads.route(*leg).edges
        self._whole_legs.clear()
        return self._trail

    def forget_trail(self) -> None:
        """At a trip's end: a truck is never led back past a depot."""
        self._trail, self._whole_legs = [], []

    def committed_cost(self) -> float:
        """The cost of the rest of the edge that it is on."""
        if self.arrival <= self._world.now or not self._stretch:
            return 0.0
        left = self._driving_since(self._world.now)
        km = self._km[-1] * left / self._driving_since(self._times[-2])
        return float(driving_cost(self._truck.type, left, km))

    def crossing(self) -> Crossing | None:
        """Where it is between two junctions. None if it stands at one."""
        if self.arrival <= self._world.now or not self._stretch:
            return None
        left = self._driving_since(self._world.now) / self._driving_since(self._times[-2])
        return Crossing(self._stretch[-1], left if self._backward else 1 - left, self._backward)

    def _driving_since(self, time: float) -> float:
        return self.arrival - time - sum(max(0.0, span.end - max(span.start, time)) for span in self._breaks)

    def _has_closure_ahead(self) -> bool:
        held = self.roads.worst_case.events_by_edge
        ahead = (
            event for edge in held.keys() & self._path for event in held[edge] if isinstance(event, Closure)
        )
        return any(is_event(event.id) or event.holds(self._world.now) for event in ahead)

    def _forget_path(self) -> None:
        if self._position != self.node and self._has_closure_ahead():
            self._position = self._positions.turned(self._position)
        self._path.clear()

    def _is_ferry(self, edge: Edge) -> bool:
        return bool(self._world.scenario.roads.get_edge_data(*edge)["road"].kind == FERRY)

    def _break_ends(
        self, edge: Edge, slowdowns: list[RoadEvent], site: Depot | Station | None = None
    ) -> float:
        """When the driver enters the edge: now, or after a break. `site` is where the way leads."""
        now, rule = self._world.now, self._truck.type.break_rule
        if rule is None or self._is_ferry(edge) or not (minutes := self._minutes_on(edge, slowdowns)):
            return now
        due = self.shift.drives_on_at(now, minutes, rule)
        if site is None or self.shift.stopped >= now:
            return due
        way = (crossing.stretch for crossing in self.roads.crossings(self.position, site.node, now))
        return max(due, self.shift.lengthened(now, way, rule, ends_trip=isinstance(site, Depot)))

    def _take_break(self, until: float) -> Process:
        """Nothing cuts it short. The way on is chosen afresh, since the roads may have changed."""
        world, since = self._world, self._world.now
        self.halt()
        self.arrival, world.acted_at = world.after(until - since), since
        yield world.clock.at(self.arrival, self._priority)
        self._log_stand(since, "break", [])

    def _log_stand(
        self, since: float, cause: Literal["closure", "turn_back", "break"], closures: list[str]
    ) -> None:
        now, truck = self._world.now, self._truck.id
        self._world.log.append(
            Stand(
                t=now, type="stand", truck=truck, node=self.node, since=since, cause=cause, closures=closures
            )
        )

    def _next_breakdown(self, since: float) -> float:
        return self._world.downtime.next_failure("truck", self._truck.id, since)

    def _is_plain_leg(self, target: str) -> bool:
        """Whether the truck gets there with no breakdown, and with nothing that counts as rest."""
        roads, now, rule = self.roads, self._world.now, self._truck.type.break_rule
        arrival = roads.arrival(self.position, target, now)
        if counts_driving(self._truck.type) and roads.sailing(self.position, target, now):
            return False
        if rule and self.shift.unbroken_at(now, rule) + arrival - now > rule.after_minutes:
            return False
        return arrival < self._next_breakdown(now) and (
            rule is None or roads.is_clear(self.position, target, now)
        )

    def _minutes_on(self, edge: Edge, slowdowns: list[RoadEvent]) -> float:
        graph, noise = self._world.scenario.roads, self._world.scenario.noise
        minutes: float = graph.get_edge_data(*edge)["minutes"]
        minutes = slowed(minutes, slowdowns) if slowdowns else minutes
        return minutes * noise.factor(graph, edge) if noise else minutes

    def _count_driving(self, minutes: float) -> None:
        if counts_driving(self._truck.type):
            self.shift = self.shift.driving(self._world.now, minutes, self._truck.type.break_rule)

    def _finds_closure(self, events: list[RoadEvent]) -> bool:
        return self._world.discover((event for event in events if isinstance(event, Closure)), self._truck.id)

    def _cross(self, edge: Edge, slowdowns: list[RoadEvent], *, backward: bool) -> simpy.Event:
        world = self._world
        world.acted_at = world.now
        if backward != self._backward:
            self._end_stretch()
        self._backward, self.node = backward, edge[0] if backward else edge[1]
        self._looked_ahead_on = None
        self._position = (
            self._positions.led_back_to(self.node, self._trail)
            if backward
            else self._positions.after(self._position, edge)
        )
        self._stretch.append(edge)
        data, rule = world.scenario.roads.get_edge_data(*edge), self._truck.type.break_rule
        self._km.append(data["km"])
        if slowdowns:
            self._slowed |= dict.fromkeys(event.id for event in slowdowns if is_event(event.id))
        minutes = self._minutes_on(edge, slowdowns)
        if data["road"].kind == FERRY:
            self._ferry_minutes += minutes
        elif counts_driving(self._truck.type):
            breaks = self.shift.breaks_along(world.now, minutes, rule)
            self._count_driving(minutes)
            self._breaks += breaks
            minutes += sum(span.end - span.start for span in breaks)
        self.arrival = world.after(minutes)
        self._times += [self.arrival] if self._times else [world.now, self.arrival]
        return world.clock.at(self.arrival, self._priority)

    def _drive_whole_leg(self, target: str) -> Process:
        """In one step, since nothing in a forecast is a surprise. Only the totals are logged."""
        world = self._world
        arrival, driving, km = self.roads.leg(self.position, target, world.now)
        self._whole_legs.append(_WholeLeg(self.position, target, world.now))
        self.node = self._position = target
        self._count_driving(driving)
        yield world.clock.at(world.after(arrival - world.now), self._priority)
        world.log.append(
            Drive(
                t=world.now,
                type="drive",
                truck=self._truck.id,
                nodes=[],
                keys=[],
                times=[0.0, driving],
                km=km,
            )
        )

    def _end_stretch(self) -> None:
        if self._stretch:
            near, far = (1, 0) if self._backward else (0, 1)
            ends = [edge[:2] for edge in self._stretch]
            drive = Drive(
                t=self._world.now,
                type="drive",
                truck=self._truck.id,
                nodes=[ends[0][near], *(pair[far] for pair in ends)],
                keys=[key for _, _, key in self._stretch],
                times=self._times,
                km=sum(self._km),
            )
            if self._backward:
                drive["led_back"] = True
            if self._slowed:
                drive["slowed"] = list(self._slowed)
            if self._breaks:
                drive["breaks"] = [[span.start, span.end] for span in self._breaks]
            if self._ferry_minutes:
                drive["ferry_minutes"] = self._ferry_minutes
            self._world.log.append(drive)
        self._breaks, self._ferry_minutes = [], 0.0
        self._stretch, self._times, self._km, self._slowed = [], [], [], {}

    def _needs_new_route(self) -> bool:
        roads, before = self.roads, self._routed_on and self._routed_on()
        self._routed_on = ref(roads)
        return roads is not before and self._is_disrupted()

    def _is_disrupted(self) -> bool:
        """Whether its way is other than the usual one, or meets an event that is known."""
        with_events = self.roads.worst_case.events_by_edge
        return self._detouring or not with_events.keys().isdisjoint(self._path)

    def _route(self, site: Depot | Station) -> None:
        roads, self._routed_on = self.roads, ref(self.roads)
        node, now, open_roads = self.position, self._world.now, roads.open_roads
        edges, avoided = roads.route(node, site.node, now)
        closures = list(filter(is_event, avoided))
        if closures and edges != list(self._path) and edges != (usual := open_roads.path(node, site.node)):
            self._world.log.append(
                Detour(
                    t=now,
                    type="detour",
                    truck=self._truck.id,
                    node=self.node,
                    to=site.id,
                    closures=closures,
                    extra_minutes=roads.arrival(node, site.node, now)
                    - now
                    - open_roads.minutes(node, site.node),
                    given_up=[list(edge) for edge in usual],
                )
            )
        self._target, self._path, self._detouring = site.node, deque(edges), bool(avoided)
