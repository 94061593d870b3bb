"""What a truck does while it stands at a depot: queue, load, hand fuel back, and leave."""

from dataclasses import replace
from math import inf

from simpy.resources.resource import Request

from scenarios.model.scenario import TOLERANCE, Depot
from scenarios.model.schedule import Limit
from sim.model.records import CompartmentRecord, Depart, Load, Queue, Unload
from sim.model.trips import Trip
from sim.model.trucks import Cargo
from sim.rules.cargo import aboard, fill
from sim.world.assignment import Assignment
from sim.world.clock import Process
from sim.world.subscriptions import trip_topics


def compartment_records(cargo: Cargo) -> list[CompartmentRecord | None]:
    """The cargo as the log holds it."""
    return [held and CompartmentRecord(product=held.product, volume=held.volume) for held in cargo]


class AtDepot:
    """The behaviour of the assignment's truck between trips."""

    def __init__(self, assignment: Assignment) -> None:
        self._assignment, self._world, self._truck = assignment, assignment.world, assignment.truck
        self.asked: float | None = None  # for a bay
        self._request: Request | None = None

    def act(self, depot: Depot) -> Process:
        """Do the one next thing, or wait until there is cause to look again."""
        assignment, driver, now = self._assignment, self._assignment.driver, self._world.now
        trip = None if assignment.cargo else driver.next_trip(depot.node, now, assignment.trips)
        if trip and depot is not assignment.home and not driver.is_for_this_shift(trip, now):
            trip = None
        loads_at = driver.loading_time(trip, now) if trip and trip.depot == depot.id else inf
        if trip and loads_at <= now:
            yield from self._queue_and_load(depot, trip)
            return
        self.leave_queue()
        leaves_at = driver.departure_time(depot, max(now, assignment.depart)) if assignment.visits else now
        if now < leaves_at < inf:
            yield from assignment.sleep(leaves_at, topics=trip_topics(assignment.plan()[0]))
        elif assignment.visits:
            self._leave_loaded(depot, is_shut_in=leaves_at == inf)
        elif assignment.cargo:
            self._return_fuel(depot)
        elif trip and loads_at < inf:
            # Any news may open the way to a trip that was skipped.
            topics = trip_topics(trip) if trip is assignment.trips[0] else None
            yield from assignment.sleep(loads_at, topics=topics)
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
        """Join the depot's queue, as one who has waited since `time`."""
        bays = self._assignment.sites.depots[depot.id].bays
        self.asked, self._request = time, None if bays is None else bays.request()

    def release_bay(self) -> None:
        """Give up the bay, or the place in its queue."""
        if self._request is not None:
            self._request.__exit__(None, None, None)
        self.asked = self._request = None

    def leave_queue(self) -> None:
        """Give up the place in the queue, if it has one, and log the wait."""
        depot, now = self._assignment.depot, self._world.now
        if self.asked is not None and self.asked < now and depot:
            self._world.log.append(
                Queue(t=now, type="queue", truck=self._truck.id, depot=depot.id, asked=self.asked)
            )
        self.release_bay()

    def _refuse(self, depot: Depot, trip: Trip, reason: str) -> None:
        """Drop the trip. One that only lacks time goes behind the others, if a later shift or day comes."""
        assignment = self._assignment
        assignment.give_up(trip.visits, reason)
        chance = assignment.driver.next_chance(depot, self._world.now)
        again = Trip(trip.truck, trip.depot or depot.id, chance, trip.visits, load_at=chance)
        # One that was tried ahead of that time would only be refused again at once.
        if chance < inf and again != trip and reason in (Limit.SHIFT.reason, Limit.DEPOT_HOURS.reason):
            assignment.trips.append(again)
        else:
            assignment.release(trip, reason)

    def _queue_and_load(self, depot: Depot, trip: Trip) -> Process:
        assignment, world, now = self._assignment, self._world, self._world.now
        later = [other for other in assignment.trips if other is not trip]
        if assignment.finds_outage("depot", depot.id):
            yield world.clock.at(now, assignment.priority)
        elif reason := assignment.driver.refusal_to_load(assignment.start, trip, later):
            assignment.trips = later
            self._refuse(depot, trip, reason)
        else:
            asked = now if self.asked is None else self.asked
            if self.asked is None:
                self.ask_for_bay(depot, now)
            if self._request is not None and not self._request.triggered:
                yield from assignment.sleep(inf, self._request, needs=[("depot", depot.id)])
            else:
                assignment.trips = later
                yield from self._load(depot, trip, asked)

    def _load(self, depot: Depot, trip: Trip, asked: float) -> Process:
        assignment, start, sites = self._assignment, self._world.now, self._assignment.sites
        dispatch, stock, visits = self._world.scenario.dispatch, sites.depots[depot.id], []
        for wanted in trip.visits:
            drawn = replace(wanted, volumes=stock.draw(wanted.volumes))
            if drawn != wanted:
                sites.reasons[wanted.station] = "no_stock"
            in_parts = dispatch.allows_parts(self._world.scenario.stations[wanted.station])
            if drawn != wanted and in_parts and drawn.volume < dispatch.min_drop - TOLERANCE:
                stock.take_in(drawn.volumes)
            elif drawn.volumes:
                visits.append(drawn)
        if tuple(visits) != trip.visits:
            assignment.release(trip, "no_stock")
            trip = replace(trip, visits=tuple(visits)).with_lock(False)
        if not trip.visits:
            return
        cargo = fill(self._truck.type, trip.visits)
        if cargo is None:
            raise ValueError(f"the trip does not fit the compartments of {self._truck.id}: {trip.visits}")
        assignment.cargo, assignment.loaded_at, assignment.visits = cargo, depot.id, list(trip.visits)
        loaded = assignment.work_for(assignment.driver.loading_minutes(trip))
        assignment.depart = max(assignment.busy_until, trip.depart)
        yield loaded
        self._world.log.append(
            Load(
                t=self._world.now,
                type="load",
                truck=self._truck.id,
                depot=depot.id,
                asked=asked,
                start=start,
                compartments=compartment_records(cargo),
            )
        )
        self.release_bay()

    def _leave_loaded(self, depot: Depot, *, is_shut_in: bool) -> None:
        assignment = self._assignment
        reason = assignment.driver.refusal_to_leave(assignment.start, assignment.visits, assignment.trips)
        if reason or is_shut_in:
            self._refuse(depot, assignment.plan()[0], reason or Limit.DEPOT_HOURS.reason)
            assignment.visits = []
        else:
            self._leave(depot)

    def _drive_empty(self, depot: Depot, trip: Trip) -> Process:
        assignment, driver, now = self._assignment, self._assignment.driver, self._world.now
        set_off = driver.departure_time(depot, driver.set_off_time(trip, depot.node, now))
        if now < set_off < inf:
            yield from assignment.sleep(set_off)
            return
        is_shut_in = set_off == inf and Limit.DEPOT_HOURS.reason
        if reason := is_shut_in or driver.refusal_to_leave(assignment.start, (), assignment.trips):
            assignment.trips.remove(trip)
            self._refuse(depot, trip, reason)
        else:
            self._leave(depot)

    def _leave(self, depot: Depot) -> None:
        assignment, now = self._assignment, self._world.now
        end = inf  # a forecast has no use for it
        if not self._world.is_forecast:
            end = assignment.driver.time_trip(assignment.start, assignment.visits, assignment.trips).end
        loaded, shift = bool(assignment.cargo), assignment.shift
        record = Depart(
            t=now, type="depart", truck=self._truck.id, depot=depot.id, loaded=loaded, planned_end=end
        )
        if self._truck.shifts is not None:
            record["shift"] = [shift.span.start, shift.span.end]
        self._world.log.append(record)
        self._world.acted_at = now
        assignment.depot, assignment.movement.shift = None, shift.departing(now, self._world.known.waivers)

    def _return_fuel(self, depot: Depot) -> None:
        volumes, now = aboard(self._assignment.cargo), self._world.now
        self._world.log.append(
            Unload(t=now, type="unload", truck=self._truck.id, depot=depot.id, volumes=volumes)
        )
        self._assignment.sites.depots[depot.id].take_in(volumes)
        self._assignment.cargo, self._world.acted_at = (), now
