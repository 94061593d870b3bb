"""A truck and its driver. Each turn it looks at where it is and what it has been told, and does one thing."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf

from scenarios import model
from sim.dispatch.cargo import Cargo, aboard, drain, fill
from sim.dispatch.driver import Driver
from sim.dispatch.snapshot import TruckState
from sim.dispatch.trips import Trip, Visit
from sim.roads.detours import find_route
from sim.roads.travel import Travel
from sim.world.clock import Process
from sim.world.sites import Sites
from sim.world.stage import Stage
from sim.world.wheels import Wheels


class Truck:
    def __init__(self, stage: Stage, sites: Sites, spec: model.Truck, rank: int) -> None:
        self._stage, self._sites, self._spec, self._rank = stage, sites, spec, rank
        self._home = home = stage.scenario.depots[spec.home]
        self._wheels = Wheels(stage, spec.id, rank, home.node)
        self._depot: model.Depot | None = home  # where it stands; None on a trip
        self._busy_until = max(stage.scenario.day.start, home.hours.start)
        self._first_departure: float | None = None
        self._cargo: Cargo = ()
        self._loaded_at: str | None = None
        self._visits: list[Visit] = []  # for the cargo aboard
        self._depart = 0.0  # with that cargo
        self._trips: list[Trip] = []
        self._waiting: tuple[str, float] | None = None  # at which station, since when
        self._reported: set[tuple[Travel, str]] = set()
        stage.clock.process(self._work())

    def state(self) -> TruckState:
        return TruckState(
            node=self._wheels.node,
            available=max(self._stage.now, self._busy_until, self._wheels.arrival),
            standing_at=self._depot.id if self._depot else None,
            cargo=self._cargo,
            loaded_at=self._loaded_at if self._cargo else None,
            first_departure=self._first_departure,
            committed_cost=self._wheels.committed_cost(self._spec.type),
        )

    def plan(self) -> list[Trip]:
        under_way = [Trip(self._spec.id, None, self._depart, tuple(self._visits))] if self._visits else []
        return under_way + self._trips

    def follow(self, trips: Sequence[Trip]) -> None:
        loaded = next((trip for trip in trips if trip.depot is None), None)
        self._visits, self._depart = (list(loaded.visits), loaded.depart) if loaded else ([], 0.0)
        self._trips = [trip for trip in trips if trip.depot]

    def finish(self) -> None:
        """Account for the trips that it never got to."""
        self._give_up(
            [*self._visits, *(visit for trip in self._trips for visit in trip.visits)], "unreachable"
        )

    @property
    def _driver(self) -> Driver:
        return Driver(self._stage.scenario, self._stage.travel, self._spec)

    def _work(self) -> Process:
        yield self._stage.clock.at(self._busy_until, self._rank)
        while True:
            yield from self._at_depot(self._depot) if self._depot else self._on_the_road()

    def _sleep(self, until: float) -> Process:
        return self._stage.sleep(until, self._rank)

    def _log(self, kind: str, **fields: object) -> None:
        self._stage.log(kind, truck=self._spec.id, **fields)

    def _at_depot(self, depot: model.Depot) -> Process:
        driver, now = self._driver, self._stage.now
        trip = driver.next_trip(depot.node, self._trips)
        if self._visits and now < self._depart:
            yield from self._sleep(self._depart)
        elif self._visits:
            if reason := driver.refusal_to_leave(
                depot.node, now, self._visits, self._trips, self._first_departure
            ):
                self._give_up(self._visits, reason)
                self._visits = []
            else:
                self._leave(depot)
        elif self._cargo:
            self._hand_back(depot)
        elif trip and trip.depot == depot.id:
            start = driver.loading_time(trip, now)
            yield from self._sleep(start) if now < start else self._load(depot, trip)
        elif trip:
            yield from self._drive_empty(depot, trip)
        elif depot is not self._home and driver.haven(depot.node, ()) is self._home:
            self._leave(depot)
        else:
            self._report_if_cut_off()
            yield from self._sleep(inf)

    def _drive_empty(self, depot: model.Depot, trip: Trip) -> Process:
        driver, now = self._driver, self._stage.now
        if now < (set_off := driver.set_off_time(trip, depot.node, now)):
            yield from self._sleep(set_off)
        elif reason := driver.refusal(
            driver.walk(depot.node, now, (), self._trips), now, self._first_departure
        ):
            self._trips.remove(trip)
            self._give_up(trip.visits, reason)
        else:
            self._leave(depot)

    def _load(self, depot: model.Depot, trip: Trip) -> Process:
        driver, start = self._driver, self._stage.now
        self._trips.remove(trip)
        if reason := driver.refusal_to_load(trip, start, self._trips, self._first_departure):
            self._give_up(trip.visits, reason)
            return
        store = self._sites.stores[depot.id]
        trip = replace(
            trip, visits=tuple(Visit(v.station, got) for v in trip.visits if (got := store.draw(v.volumes)))
        )
        cargo = fill(self._spec.type, trip.visits)
        if cargo is None:
            raise ValueError(f"the trip does not fit the compartments of {self._spec.id}: {trip.visits}")
        if not trip.visits:
            return
        self._cargo, self._loaded_at, self._visits = cargo, depot.id, list(trip.visits)
        self._busy_until = self._depart = self._stage.after(driver.loading_minutes(depot, trip.volume))
        yield self._stage.clock.at(self._busy_until, self._rank)
        self._log(
            "load", depot=depot.id, start=start, compartments=[held and held._asdict() for held in cargo]
        )

    def _leave(self, depot: model.Depot) -> None:
        now = self._stage.now
        walk = self._driver.walk(depot.node, now, self._visits, self._trips)
        self._log("depart", depot=depot.id, loaded=bool(self._cargo), planned_end=walk.clock)
        self._depot = None
        self._first_departure = now if self._first_departure is None else self._first_departure

    def _hand_back(self, depot: model.Depot) -> None:
        self._log("unload", depot=depot.id, volumes=aboard(self._cargo))
        self._sites.stores[depot.id].take_back(aboard(self._cargo))
        self._cargo = ()

    def _on_the_road(self) -> Process:
        stage, wheels, driver = self._stage, self._wheels, self._driver
        visit = driver.next_visit(wheels.node, stage.now, self._visits)
        for skipped in self._visits[: self._visits.index(visit) if visit else None]:
            self._report_obstacle(stage.scenario.stations[skipped.station])
        if self._waiting and (visit is None or visit.station != self._waiting[0]):
            self._log("wait", station=self._waiting[0], arrived=self._waiting[1])
            self._waiting = None
        site = stage.scenario.stations[visit.station] if visit else driver.haven(wheels.node, self._trips)
        if visit is None:
            self._report_if_cut_off()
        if site is None:
            wheels.halt()
            yield from self._sleep(inf)
        elif wheels.node != site.node:
            orders = self._trips
            while wheels.node != site.node and stage.travel is driver.travel and self._trips is orders:
                yield from wheels.advance(site.node, site.id)
        elif visit:
            wheels.halt()
            yield from self._serve(visit)
        else:
            wheels.halt()
            self._log("return", depot=site.id)
            self._depot = stage.scenario.depots[site.id]
            self._give_up(self._visits, "unreachable")
            self._visits = []

    def _serve(self, visit: Visit) -> Process:
        start, opens = self._stage.now, self._stage.scenario.stations[visit.station].window.start
        _, arrived = self._waiting = self._waiting or (visit.station, start)
        if start < opens:
            yield from self._sleep(opens)
            return
        self._waiting = None
        self._visits.remove(visit)
        self._cargo = drain(self._spec.type, self._cargo, visit, self._visits)
        self._sites.deliver(visit, self._loaded_at or self._spec.home)
        self._busy_until = self._stage.after(self._driver.unloading_minutes(visit))
        yield self._stage.clock.at(self._busy_until, self._rank)
        self._log("deliver", station=visit.station, arrived=arrived, start=start, volumes=dict(visit.volumes))

    def _give_up(self, visits: Iterable[Visit], reason: str) -> None:
        for visit in visits:
            obstacle = self._driver.obstacle(self._wheels.node, self._stage.now, visit)
            self._sites.orders[visit.station].reason = obstacle or reason
            self._report_obstacle(self._stage.scenario.stations[visit.station])

    def _report_if_cut_off(self) -> None:
        wanted = self._driver.depot_of(self._trips[0]) if self._trips else self._home
        if not self._stage.travel.reaches(self._wheels.node, wanted.node):
            self._report_obstacle(wanted)

    def _report_obstacle(self, site: model.Station | model.Depot) -> None:
        """Log the closures, if any, that stand between the truck and a site that it does not go to."""
        travel, node = self._stage.travel, self._wheels.node
        if (travel, site.id) not in self._reported:
            self._reported.add((travel, site.id))
            closures = (
                find_route(travel, node, site.node).avoided or find_route(travel, site.node, node).avoided
            )
            if closures:
                self._log("blocked", node=node, to=site.id, closures=closures)
