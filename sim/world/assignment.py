"""What a truck has aboard and has been told to do. Its behaviour at a depot and on a trip share this."""

from collections.abc import Iterable, Sequence

import simpy

from scenarios.model.scenario import Depot, Station, Truck
from scenarios.model.schedule import Start
from scenarios.model.shifts import Shift, shift_at
from scenarios.roads.timed_limits import is_event
from sim.model.records import Blocked, Release
from sim.model.trips import Trip, Visit
from sim.model.trucks import TruckState
from sim.roads.detours import find_route
from sim.roads.router import Router
from sim.rules.driver import Driver
from sim.world.clock import Process
from sim.world.movement import Movement
from sim.world.sites import Sites
from sim.world.state import Needed, World
from sim.world.subscriptions import Topics


class Assignment:
    """One truck's cargo, stops and trips from `state` on. `priority` is its turn within an instant."""

    def __init__(self, world: World, sites: Sites, truck: Truck, priority: int, state: TruckState) -> None:
        self.world, self.sites, self.truck, self.priority = world, sites, truck, priority
        self.home = world.scenario.depots[truck.home]
        self.movement = Movement(world, truck, priority, state)
        self.depot = world.scenario.depots[state.standing_at] if state.standing_at else None  # None on a trip
        self.busy_until = state.available
        self.cargo, self.loaded_at = state.cargo, state.loaded_at
        self.visits: list[Visit] = []  # for the cargo aboard
        self.depart = 0.0  # with that cargo
        self.trips: list[Trip] = []  # still to load
        self._reported: set[tuple[Router, str]] = set()

    @property
    def driver(self) -> Driver:
        """With the latest news."""
        world, sites = self.world, self.sites
        if (driver := world.drivers.get(self.truck.id)) is None:
            driver = world.drivers[self.truck.id] = Driver(
                world.scenario, world.known, sites.orders, sites.known_levels, self.truck, sites.announced
            )
        driver.shift = self.shift
        return driver

    @property
    def shift(self) -> Shift:
        """That of the present driver. At home the next one takes over once it has ended."""
        if self.truck.shifts is not None and self.depot is self.home:
            time = max(self.world.now, self.busy_until)
            self.movement.shift = shift_at(self.truck.shifts, self.movement.shift, time)
        return self.movement.shift

    @property
    def start(self) -> Start:
        """The truck here and now, for timing a trip."""
        return Start(self.movement.position, self.world.now, self.shift)

    def plan(self) -> list[Trip]:
        """What is left to do, beginning with the stops for the cargo aboard."""
        loaded = [Trip(self.truck.id, None, self.depart, tuple(self.visits))] if self.visits else []
        return loaded + self.trips

    def follow(self, trips: Sequence[Trip]) -> None:
        """Take up these trips in place of the plan."""
        loaded = next((trip for trip in trips if trip.depot is None), None)
        self.visits, self.depart = (list(loaded.visits), loaded.depart) if loaded else ([], 0.0)
        self.trips = [trip for trip in trips if trip.depot]

    def release(self, trip: Trip, reason: str) -> Trip:
        """Take the lock off a trip that cannot be driven as it is, also in the plan, and return it so."""
        if not trip.locked:
            return trip
        stops, free = [visit.station for visit in trip.visits], trip.with_lock(False)
        self.world.log.append(
            Release(t=self.world.now, type="release", truck=self.truck.id, stops=stops, reason=reason)
        )
        self.follow([free if other == trip else other for other in self.plan()])
        return free

    def sleep(self, until: float, *others: simpy.Event, topics: Topics = None, needs: Needed = ()) -> Process:
        """As `World.sleep`, and a breakdown ends it too."""
        needs = ("truck", self.truck.id), *needs
        return self.world.sleep(until, self.priority, *others, needs=needs, topics=topics)

    def work_for(self, minutes: float) -> simpy.Event:
        """The end of a loading or unloading, which nothing breaks off."""
        self.world.acted_at = self.world.now
        shift, self.busy_until = self.shift, self.world.after(minutes)
        self.movement.shift = shift.working(self.world.now, self.busy_until, self.truck.type.break_rule)
        return self.world.clock.at(self.busy_until, self.priority)

    def finds_outage(self, kind: str, site: str) -> bool:
        """Whether the driver finds an outage at this depot or station that nobody knew of."""
        events = self.world.downtime.of(kind, site)
        if is_news := self.world.discover(events, self.truck.id):
            self.sites.update_known_levels(events)
        return is_news

    def give_up(self, visits: Iterable[Visit], reason: str) -> None:
        """Note why these visits are not made: each one's own obstacle, or else `reason`."""
        for visit in visits:
            obstacle = self.driver.obstacle(self.movement.position, self.world.now, visit)
            self.sites.reasons[visit.station] = obstacle or reason
            self.report_obstacle(self.world.scenario.stations[visit.station])

    def report_if_cut_off(self) -> None:
        """Log the closures that keep the truck from its next trip's depot or from home."""
        wanted = self.driver.depot_of(self.trips[0]) if self.trips else self.home
        if not self.movement.roads.reaches(self.movement.position, wanted.node, self.world.now):
            self.report_obstacle(wanted)

    def report_obstacle(self, site: Station | Depot) -> None:
        """Log the closures, if any, that stand between the truck and a site that it does not go to."""
        world, roads, node = self.world, self.movement.roads, self.movement.node
        if world.is_forecast or (roads, site.id) in self._reported:
            return
        self._reported.add((roads, site.id))
        # Searches end only at sites, so from a junction the way back is tried to the truck's depot.
        back = node if node in roads.open_roads.site_index else self.home.node
        legs = (self.movement.position, site.node), (site.node, back)
        avoided = (list(filter(is_event, find_route(roads.worst_case, *leg).avoided)) for leg in legs)
        if closures := next(filter(None, avoided), None):
            world.log.append(
                Blocked(
                    t=world.now, type="blocked", truck=self.truck.id, node=node, to=site.id, closures=closures
                )
            )
