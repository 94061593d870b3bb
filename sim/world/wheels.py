"""A truck's movement along the graph, edge by edge, and its record."""

from collections import deque

from scenarios.model import Edge, TruckType
from sim.roads.detours import find_route
from sim.roads.travel import Travel
from sim.world.clock import Process
from sim.world.stage import Stage


class Wheels:
    def __init__(self, stage: Stage, truck: str, rank: int, node: str) -> None:
        self._stage, self._truck, self._rank = stage, truck, rank
        self.node = node  # while driving, the next junction
        self.arrival = -float("inf")  # when it is there
        self._target = node
        self._path: deque[Edge] = deque()
        self._routed_on: Travel | None = None
        self._detouring = False
        self._stretch: list[Edge] = []
        self._times: list[float] = []

    def advance(self, target: str, site: str) -> Process:
        """Drive one edge toward the node of a site that can be reached."""
        stage = self._stage
        if target != self._target or not self._path or self._needs_second_look():
            self._route(target, site)
        edge = self._path.popleft()
        self._stretch.append(edge)
        self.node, self.arrival = edge[1], stage.after(stage.scenario.roads.edges[edge]["minutes"])
        self._times += [self.arrival] if self._times else [stage.now, self.arrival]
        yield stage.clock.at(self.arrival, self._rank)

    def halt(self) -> None:
        """End the stretch of driving, if there is one."""
        if self._stretch:
            self._stage.log(
                "drive",
                truck=self._truck,
                nodes=[self._stretch[0][0], *(head for _, head, _ in self._stretch)],
                keys=[key for _, _, key in self._stretch],
                times=self._times,
                km=sum(self._stage.scenario.roads.edges[edge]["km"] for edge in self._stretch),
            )
        self._stretch, self._times, self._path = [], [], deque()

    def committed_cost(self, prices: TruckType) -> float:
        """The cost of the rest of the edge that it is on."""
        left = self.arrival - self._stage.now
        if left <= 0:
            return 0.0
        edge = self._stage.scenario.roads.edges[self._stretch[-1]]
        return float(
            left / 60 * prices.cost_per_hour + left / edge["minutes"] * edge["km"] * prices.cost_per_km
        )

    def _needs_second_look(self) -> bool:
        travel, before = self._stage.travel, self._routed_on
        self._routed_on = travel
        return travel is not before and (self._detouring or bool(travel.blocking(self._path)))

    def _route(self, target: str, site: str) -> None:
        travel = self._routed_on = self._stage.travel
        edges, avoided = find_route(travel, self.node, target)
        if avoided and edges != list(self._path):
            extra = travel.minutes(self.node, target) - travel.atlas.minutes(self.node, target)
            self._stage.log(
                "detour", truck=self._truck, node=self.node, to=site, closures=avoided, extra_minutes=extra
            )
        self._target, self._path, self._detouring = target, deque(edges), bool(avoided)
