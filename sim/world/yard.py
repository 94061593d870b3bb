"""What a truck does while it stands at a depot: queue, load, hand fuel back, and leave."""

from dataclasses import replace
from math import inf

from simpy.resources.resource import Request

from scenarios.model import Depot
from sim.dispatch.cargo import aboard, fill
from sim.dispatch.trips import Trip, Visit
from sim.world.bells import trip_topics
from sim.world.clock import Process
from sim.world.duty import Duty


class Yard:
    def __init__(self, duty: Duty) -> None:
        self._duty, self._stage = duty, duty.stage
        self.asked: float | None = None  # for a bay
        self._turn: Request | None = None

    def act(self, depot: Depot) -> Process:
        duty, driver, now = self._duty, self._duty.driver, self._stage.now
        trip = None if duty.cargo else driver.next_trip(depot.node, now, duty.trips)
        loads_at = driver.loading_time(trip, now) if trip and trip.depot == depot.id else inf
        if trip and loads_at <= now:
            yield from self._take_turn(depot, trip)
            return
        self.leave_queue()
        if duty.visits and now < duty.depart:
            yield from duty.sleep(duty.depart, topics=trip_topics(duty.plan()[0]))
        elif duty.visits:
            self._leave_loaded(depot)
        elif duty.cargo:
            self._hand_back(depot)
        elif trip and loads_at < inf:
            # Any news may open the way to a trip that was skipped.
            yield from duty.sleep(loads_at, topics=trip_topics(trip) if trip is duty.trips[0] else None)
        elif trip:
            yield from self._drive_empty(depot, trip)
        elif depot is not duty.home and driver.haven(depot.node, now, ()) is duty.home:
            self._leave(depot)
        elif depot is duty.home and not duty.trips:
            yield from duty.sleep(inf, topics=())
        else:
            duty.report_if_cut_off()
            yield from duty.sleep(inf)

    def ask_for_bay(self, depot: Depot, time: float) -> None:
        bays = self._duty.sites.stores[depot.id].bays
        self.asked, self._turn = time, None if bays is None else bays.request()

    def release_bay(self) -> None:
        if self._turn is not None:
            self._turn.__exit__(None, None, None)  # gives up the bay, or the place in its queue
        self.asked = self._turn = None

    def leave_queue(self) -> None:
        if self.asked is not None and self.asked < self._stage.now and self._duty.depot:
            self._duty.log("queue", depot=self._duty.depot.id, asked=self.asked)
        self.release_bay()

    def _take_turn(self, depot: Depot, trip: Trip) -> Process:
        duty, now = self._duty, self._stage.now
        later = [other for other in duty.trips if other is not trip]
        if duty.finds_outage("depot", depot.id):
            yield self._stage.clock.at(now, duty.rank)
        elif reason := duty.driver.refusal_to_load(trip, now, later, duty.first_departure):
            duty.trips = later
            duty.give_up(trip.visits, reason)
        else:
            if self.asked is None:
                self.ask_for_bay(depot, now)
            if self._turn is not None and not self._turn.triggered:
                yield from duty.sleep(self._stage.stoppages.next_stop("depot", depot.id, now), self._turn)
            else:
                duty.trips = later
                yield from self._load(depot, trip)

    def _load(self, depot: Depot, trip: Trip) -> Process:
        duty, start, store = self._duty, self._stage.now, self._duty.sites.stores[depot.id]
        drawn = [Visit(visit.station, store.draw(visit.volumes)) for visit in trip.visits]
        short = (visit.station for visit, wanted in zip(drawn, trip.visits, strict=True) if visit != wanted)
        duty.sites.reasons |= dict.fromkeys(short, "no_stock")
        trip = replace(trip, visits=tuple(visit for visit in drawn if visit.volumes))
        if not trip.visits:
            return
        cargo = fill(duty.spec.type, trip.visits)
        if cargo is None:
            raise ValueError(f"the trip does not fit the compartments of {duty.spec.id}: {trip.visits}")
        duty.cargo, duty.loaded_at, duty.visits = cargo, depot.id, list(trip.visits)
        loaded = duty.work_for(duty.driver.loading_minutes(trip))
        duty.depart = max(duty.busy_until, trip.depart)
        yield loaded
        compartments = [held and held._asdict() for held in cargo]
        duty.log("load", depot=depot.id, asked=self.asked, start=start, compartments=compartments)
        self.release_bay()

    def _leave_loaded(self, depot: Depot) -> None:
        duty, now = self._duty, self._stage.now
        if reason := duty.driver.refusal_to_leave(
            depot.node, now, duty.visits, duty.trips, duty.first_departure
        ):
            duty.give_up(duty.visits, reason)
            duty.visits = []
        else:
            self._leave(depot)

    def _drive_empty(self, depot: Depot, trip: Trip) -> Process:
        duty, driver, now = self._duty, self._duty.driver, self._stage.now
        if now < (set_off := driver.set_off_time(trip, depot.node, now)):
            yield from duty.sleep(set_off)
        elif reason := driver.refusal(
            driver.walk(depot.node, now, (), duty.trips), now, duty.first_departure
        ):
            duty.trips.remove(trip)
            duty.give_up(trip.visits, reason)
        else:
            self._leave(depot)

    def _leave(self, depot: Depot) -> None:
        duty, now = self._duty, self._stage.now
        end = (
            None
            if self._stage.rehearsal
            else duty.driver.walk(depot.node, now, duty.visits, duty.trips).clock
        )
        duty.log("depart", depot=depot.id, loaded=bool(duty.cargo), planned_end=end)
        duty.depot = None
        duty.first_departure = now if duty.first_departure is None else duty.first_departure

    def _hand_back(self, depot: Depot) -> None:
        duty = self._duty
        duty.log("unload", depot=depot.id, volumes=aboard(duty.cargo))
        duty.sites.stores[depot.id].take_in(aboard(duty.cargo))
        duty.cargo = ()
