"""A truck's movement along the graph, edge by edge, and its record."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import simpy

from scenarios.events import Closure, Edge, RoadEvent
from scenarios.model import Depot, Station, TruckType
from sim.roads.router import Router
from sim.roads.travel_times import slowed
from sim.world.clock import Process
from sim.world.state import World
from sim.world.subscriptions import Topics


class _Leap(NamedTuple):
    source: str
    target: str
    depart: float


class Movement:
    def __init__(self, world: World, truck: str, rank: int, node: str, trail: Iterable[Edge]) -> None:
        self._world, self._truck, self._rank = world, truck, rank
        self.node = node  # while driving, the next junction
        self.arrival = -float("inf")  # when it is there
        self._target = node
        self._path: deque[Edge] = deque()
        self._routed_on: Router | None = None
        self._detouring = self._backward = False
        self._stretch: list[Edge] = []
        self._times: list[float] = []
        self._km: list[float] = []
        self._slowed: dict[str, None] = {}
        self._trail = list(trail)
        self._leaps: list[_Leap] = []  # the rest of the trail, not yet traced

    def drive(self, site: Depot | Station, topics: Topics) -> Process:
        """Toward a site that can be reached, until there or until the driver has cause to think again.

        Other news than that of the topics is no cause while the truck is on time on its usual, open way.
        """
        world = self._world
        stops = world.downtime.next_stop("truck", self._truck, world.now)
        if world.rehearsal and world.known.roads.arrival(self.node, site.node, world.now) < stops:
            yield from self._leap(site.node)
            return
        self.trail()
        news, concerns, on_time = world.bells.any_news(), world.bells.of(topics), not world.scenario.noise
        while self.node != site.node and world.now < stops:
            if news.triggered:
                if not on_time or any(bell.triggered for bell in concerns) or self._is_in_doubt():
                    return
                news = world.bells.any_news()
            if site.node != self._target or not self._path or self._needs_second_look():
                self._route(site)
            edge, roads, entered = self._path[0], world.known.roads, world.now
            if (
                edge in roads.worst_case.events_by_edge
                and (reopening := roads.reopening(edge, entered)) > entered
            ):
                yield from self.stand(
                    min(reopening, stops), "closure", [e.id for e in roads.holding(edge, entered)]
                )
                return
            if holding := world.holding(edge):
                on_time = False
                if self._finds_shut(holding):
                    yield world.clock.at(entered, self._rank)
                    return
            self._trail.append(self._path.popleft())
            yield self._cross(edge, holding, backward=False)
            if on_time or not roads.changes:
                continue
            off_time = abs(world.now - entered - roads.minutes_on(edge, entered)) > 1e-6
            if off_time and roads.worst_case.blocking(self._path):  # it may no longer pass there in time
                self._path.clear()
                return

    def back_up(self) -> Process:
        """Be led back along the last edge of the trail."""
        self._path.clear()
        holding = self._world.holding(self.trail()[-1])
        if self._finds_shut(holding):
            yield self._world.clock.at(self._world.now, self._rank)
        else:
            yield self._cross(self._trail.pop(), holding, backward=True)

    def stand(self, until: float, cause: str, events: list[str]) -> Process:
        self._end_stretch()
        since = self._world.now
        yield from self._world.sleep(until, self._rank)
        self._world.log("stand", truck=self._truck, node=self.node, since=since, cause=cause, closures=events)

    def halt(self) -> None:
        self._end_stretch()
        self._path.clear()

    def trail(self) -> list[Edge]:
        """The edges that it has come by on this trip."""
        for leap in self._leaps:
            self._trail += self._world.known.roads.route(*leap).edges
        self._leaps.clear()
        return self._trail

    def forget_trail(self) -> None:
        self._trail, self._leaps = [], []

    def committed_cost(self, prices: TruckType) -> float:
        """The cost of the rest of the edge that it is on."""
        left = self.arrival - self._world.now
        if left <= 0:
            return 0.0
        km = self._km[-1] * left / (self.arrival - self._times[-2])
        return float(left / 60 * prices.cost_per_hour + km * prices.cost_per_km)

    def _finds_shut(self, holding: list[RoadEvent]) -> bool:
        return self._world.discover((event for event in holding if isinstance(event, Closure)), self._truck)

    def _cross(self, edge: Edge, holding: list[RoadEvent], *, backward: bool) -> simpy.Event:
        world = self._world
        if backward != self._backward:
            self._end_stretch()
        self._backward, self.node = backward, edge[0] if backward else edge[1]
        self._stretch.append(edge)
        graph, noise = world.scenario.roads, world.scenario.noise
        road = graph.edges[edge]
        self._km.append(road["km"])
        minutes = road["minutes"]
        if holding:
            self._slowed |= dict.fromkeys(event.id for event in holding)
            minutes = slowed(minutes, holding)
        self.arrival = world.after(minutes * noise.factor(graph, edge) if noise else minutes)
        self._times += [self.arrival] if self._times else [world.now, self.arrival]
        return world.clock.at(self.arrival, self._rank)

    def _leap(self, target: str) -> Process:
        """A whole leg at once, which a rehearsal may, since nothing in it is a surprise."""
        world = self._world
        arrival, driving, km = world.known.roads.passage(self.node, target, world.now)
        self._leaps.append(_Leap(self.node, target, world.now))
        self.node = target
        yield world.clock.at(world.after(arrival - world.now), self._rank)
        world.log("drive", truck=self._truck, times=[0.0, driving], km=km)

    def _end_stretch(self) -> None:
        if self._stretch:
            near, far = (1, 0) if self._backward else (0, 1)
            self._world.log(
                "drive",
                truck=self._truck,
                nodes=[self._stretch[0][near], *(edge[far] for edge in self._stretch)],
                keys=[key for _, _, key in self._stretch],
                times=self._times,
                km=sum(self._km),
                **({"led_back": True} if self._backward else {}),
                **({"slowed": list(self._slowed)} if self._slowed else {}),
            )
        self._stretch, self._times, self._km, self._slowed = [], [], [], {}

    def _needs_second_look(self) -> bool:
        roads, before = self._world.known.roads, self._routed_on
        self._routed_on = roads
        return roads is not before and self._is_in_doubt()

    def _is_in_doubt(self) -> bool:
        """Whether its way is other than the usual one, or meets an event that is known."""
        return self._detouring or not self._world.known.roads.worst_case.events_by_edge.keys().isdisjoint(
            self._path
        )

    def _route(self, site: Depot | Station) -> None:
        roads = self._routed_on = self._world.known.roads
        node, now = self.node, self._world.now
        edges, avoided = roads.route(node, site.node, now)
        if (
            avoided
            and edges != list(self._path)
            and edges != (usual := roads.open_roads.path(node, site.node))
        ):
            extra = roads.arrival(node, site.node, now) - now - roads.open_roads.minutes(node, site.node)
            self._world.log(
                "detour",
                truck=self._truck,
                node=node,
                to=site.id,
                closures=avoided,
                extra_minutes=extra,
                given_up=[list(edge) for edge in usual],
            )
        self._target, self._path, self._detouring = site.node, deque(edges), bool(avoided)
