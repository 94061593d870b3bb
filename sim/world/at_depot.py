"""What a truck does while it stands at a depot: queue, load, hand fuel back, and leave."""

from dataclasses import replace
from math import inf

from simpy.resources.resource import Request

from scenarios.model import Depot
from sim.model.trips import Trip, Visit
from sim.rules.cargo import aboard, fill
from sim.world.assignment import Assignment
from sim.world.clock import Process
from sim.world.subscriptions import trip_topics


class AtDepot:
    def __init__(self, assignment: Assignment) -> None:
        self._assignment, self._world = assignment, assignment.world
        self.asked: float | None = None  # for a bay
        self._turn: Request | None = None

    def act(self, depot: Depot) -> Process:
        assignment, driver, now = self._assignment, self._assignment.driver, self._world.now
        trip = None if assignment.cargo else driver.next_trip(depot.node, now, assignment.trips)
        loads_at = driver.loading_time(trip, now) if trip and trip.depot == depot.id else inf
        if trip and loads_at <= now:
            yield from self._take_turn(depot, trip)
            return
        self.leave_queue()
        if assignment.visits and now < assignment.depart:
            yield from assignment.sleep(assignment.depart, topics=trip_topics(assignment.plan()[0]))
        elif assignment.visits:
            self._leave_loaded(depot)
        elif assignment.cargo:
            self._hand_back(depot)
        elif trip and loads_at < inf:
            # Any news may open the way to a trip that was skipped.
            yield from assignment.sleep(
                loads_at, topics=trip_topics(trip) if trip is assignment.trips[0] else None
            )
        elif trip:
            yield from self._drive_empty(depot, trip)
        elif depot is not assignment.home and driver.end_depot(depot.node, now, ()) is assignment.home:
            self._leave(depot)
        elif depot is assignment.home and not assignment.trips:
            yield from assignment.sleep(inf, topics=())
        else:
            assignment.report_if_cut_off()
            yield from assignment.sleep(inf)

    def ask_for_bay(self, depot: Depot, time: float) -> None:
        bays = self._assignment.sites.stores[depot.id].bays
        self.asked, self._turn = time, None if bays is None else bays.request()

    def release_bay(self) -> None:
        if self._turn is not None:
            self._turn.__exit__(None, None, None)  # gives up the bay, or the place in its queue
        self.asked = self._turn = None

    def leave_queue(self) -> None:
        if self.asked is not None and self.asked < self._world.now and self._assignment.depot:
            self._assignment.log("queue", depot=self._assignment.depot.id, asked=self.asked)
        self.release_bay()

    def _take_turn(self, depot: Depot, trip: Trip) -> Process:
        assignment, now = self._assignment, self._world.now
        later = [other for other in assignment.trips if other is not trip]
        if assignment.finds_outage("depot", depot.id):
            yield self._world.clock.at(now, assignment.rank)
        elif reason := assignment.driver.refusal_to_load(trip, now, later, assignment.first_departure):
            assignment.trips = later
            assignment.give_up(trip.visits, reason)
        else:
            if self.asked is None:
                self.ask_for_bay(depot, now)
            if self._turn is not None and not self._turn.triggered:
                yield from assignment.sleep(
                    self._world.downtime.next_stop("depot", depot.id, now), self._turn
                )
            else:
                assignment.trips = later
                yield from self._load(depot, trip)

    def _load(self, depot: Depot, trip: Trip) -> Process:
        assignment, start, store = self._assignment, self._world.now, self._assignment.sites.stores[depot.id]
        drawn = [Visit(visit.station, store.draw(visit.volumes)) for visit in trip.visits]
        short = (visit.station for visit, wanted in zip(drawn, trip.visits, strict=True) if visit != wanted)
        assignment.sites.reasons |= dict.fromkeys(short, "no_stock")
        trip = replace(trip, visits=tuple(visit for visit in drawn if visit.volumes))
        if not trip.visits:
            return
        cargo = fill(assignment.spec.type, trip.visits)
        if cargo is None:
            raise ValueError(f"the trip does not fit the compartments of {assignment.spec.id}: {trip.visits}")
        assignment.cargo, assignment.loaded_at, assignment.visits = cargo, depot.id, list(trip.visits)
        loaded = assignment.work_for(assignment.driver.loading_minutes(trip))
        assignment.depart = max(assignment.busy_until, trip.depart)
        yield loaded
        compartments = [held and held._asdict() for held in cargo]
        assignment.log("load", depot=depot.id, asked=self.asked, start=start, compartments=compartments)
        self.release_bay()

    def _leave_loaded(self, depot: Depot) -> None:
        assignment, now = self._assignment, self._world.now
        if reason := assignment.driver.refusal_to_leave(
            depot.node, now, assignment.visits, assignment.trips, assignment.first_departure
        ):
            assignment.give_up(assignment.visits, reason)
            assignment.visits = []
        else:
            self._leave(depot)

    def _drive_empty(self, depot: Depot, trip: Trip) -> Process:
        assignment, driver, now = self._assignment, self._assignment.driver, self._world.now
        if now < (set_off := driver.set_off_time(trip, depot.node, now)):
            yield from assignment.sleep(set_off)
        elif reason := driver.refusal(
            driver.walk(depot.node, now, (), assignment.trips), now, assignment.first_departure
        ):
            assignment.trips.remove(trip)
            assignment.give_up(trip.visits, reason)
        else:
            self._leave(depot)

    def _leave(self, depot: Depot) -> None:
        assignment, now = self._assignment, self._world.now
        end = (
            None
            if self._world.rehearsal
            else assignment.driver.walk(depot.node, now, assignment.visits, assignment.trips).clock
        )
        assignment.log("depart", depot=depot.id, loaded=bool(assignment.cargo), planned_end=end)
        assignment.depot = None
        assignment.first_departure = now if assignment.first_departure is None else assignment.first_departure

    def _hand_back(self, depot: Depot) -> None:
        assignment = self._assignment
        assignment.log("unload", depot=depot.id, volumes=aboard(assignment.cargo))
        assignment.sites.stores[depot.id].take_in(aboard(assignment.cargo))
        assignment.cargo = ()
