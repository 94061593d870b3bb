"""What a truck has aboard and has been told to do, and its means of acting. Its two routines share this."""

from collections.abc import Iterable, Sequence

import simpy

from scenarios.model import Depot, Station, Truck
from sim.model.trips import Trip, Visit
from sim.model.trucks import TruckState
from sim.roads.detours import find_route
from sim.roads.router import Router
from sim.rules.driver import Driver
from sim.world.clock import Process
from sim.world.movement import Movement
from sim.world.sites import Sites
from sim.world.state import World
from sim.world.subscriptions import Topics


class Assignment:
    def __init__(self, world: World, sites: Sites, spec: Truck, rank: int, state: TruckState) -> None:
        self.world, self.sites, self.spec, self.rank = world, sites, spec, rank
        self.home = world.scenario.depots[spec.home]
        self.movement = Movement(world, spec.id, rank, state.node, state.trail)
        self.depot = world.scenario.depots[state.standing_at] if state.standing_at else None  # None on a trip
        self.busy_until, self.first_departure = state.available, state.first_departure
        self.cargo, self.loaded_at = state.cargo, state.loaded_at
        self.visits: list[Visit] = []  # for the cargo aboard
        self.depart = 0.0  # with that cargo
        self.trips: list[Trip] = []
        self._driver: Driver | None = None
        self._reported: set[tuple[Router, str]] = set()

    @property
    def driver(self) -> Driver:
        world, sites = self.world, self.sites
        if self._driver is None or self._driver.known is not world.known:
            self._driver = Driver(world.scenario, world.known, sites.orders, sites.known_levels, self.spec)
        return self._driver

    def plan(self) -> list[Trip]:
        return (
            [Trip(self.spec.id, None, self.depart, tuple(self.visits))] if self.visits else []
        ) + self.trips

    def follow(self, trips: Sequence[Trip]) -> None:
        loaded = next((trip for trip in trips if trip.depot is None), None)
        self.visits, self.depart = (list(loaded.visits), loaded.depart) if loaded else ([], 0.0)
        self.trips = [trip for trip in trips if trip.depot]

    def log(self, kind: str, **fields: object) -> None:
        self.world.log(kind, truck=self.spec.id, **fields)

    def before_breakdown(self, time: float) -> float:
        return min(time, self.world.downtime.next_stop("truck", self.spec.id, self.world.now))

    def sleep(self, until: float, *others: simpy.Event, topics: Topics = None) -> Process:
        return self.world.sleep(self.before_breakdown(until), self.rank, *others, topics=topics)

    def work_for(self, minutes: float) -> simpy.Event:
        """Nothing breaks this off."""
        self.busy_until = self.world.after(minutes)
        return self.world.clock.at(self.busy_until, self.rank)

    def finds_outage(self, kind: str, site: str) -> bool:
        return self.world.discover(self.world.downtime.of(kind, site), self.spec.id)

    def give_up(self, visits: Iterable[Visit], reason: str) -> None:
        for visit in visits:
            obstacle = self.driver.obstacle(self.movement.node, self.world.now, visit)
            self.sites.reasons[visit.station] = obstacle or reason
            self.report_obstacle(self.world.scenario.stations[visit.station])

    def report_if_cut_off(self) -> None:
        wanted = self.driver.depot_of(self.trips[0]) if self.trips else self.home
        if not self.world.known.roads.reaches(self.movement.node, wanted.node, self.world.now):
            self.report_obstacle(wanted)

    def report_obstacle(self, site: Station | Depot) -> None:
        """Log the closures, if any, that stand between the truck and a site that it does not go to."""
        roads, node = self.world.known.roads, self.movement.node
        if not self.world.rehearsal and (roads, site.id) not in self._reported:
            self._reported.add((roads, site.id))
            legs = (node, site.node), (site.node, node)
            if closures := next(
                filter(None, (find_route(roads.worst_case, *leg).avoided for leg in legs)), None
            ):
                self.log("blocked", node=node, to=site.id, closures=closures)
