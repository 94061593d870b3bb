"""What a truck does on a trip: drive, unload, be led out of a trap, and return."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from scenarios.model.calendar import next_open
from scenarios.model.scenario import Depot
from scenarios.model.schedule import Limit, VisitTiming, time_visit
from sim.model.orders import NO_ORDER
from sim.model.records import Deliver, Return, Wait
from sim.model.trips import Visit
from sim.model.trucks import TruckState
from sim.rules.cargo import drain
from sim.rules.stops import is_top_up
from sim.rules.turning_back import TurnBack, find_turn_back
from sim.world.assignment import Assignment
from sim.world.clock import Process
from sim.world.subscriptions import Topics, trip_topics

_PATIENCE_MINUTES = 60  # beyond the plan, for room in a tank that has ordered nothing


class _Waiting(NamedTuple):
    station: str
    arrived: float
    opens: float


class OnTrip:
    """The behaviour of the assignment's truck from leaving a depot to reaching one."""

    def __init__(self, assignment: Assignment, state: TruckState) -> None:
        self._assignment, self._world, self._truck = assignment, assignment.world, assignment.truck
        self._movement = assignment.movement
        self.trapped_since, self.visited = state.trapped_since, state.visited
        self._waiting: _Waiting | None = None

    def act(self) -> Process:
        """Do the one next thing, or wait until there is cause to look again."""
        assignment, movement, now = self._assignment, self._movement, self._world.now
        driver, stations = assignment.driver, self._world.scenario.stations
        visit = driver.next_visit(movement.position, now, assignment.visits)
        if assignment.visits and assignment.visits[0].locked and visit is not assignment.visits[0]:
            assignment.release(
                assignment.plan()[0], driver.obstacle(movement.position, now, assignment.visits[0]) or ""
            )
            return
        for skipped in assignment.visits[: assignment.visits.index(visit) if visit else None]:
            assignment.report_obstacle(stations[skipped.station])
        if self._waiting and (visit is None or visit.station != self._waiting.station):
            self.stop_waiting()
        site = (
            stations[visit.station] if visit else driver.end_depot(movement.position, now, assignment.trips)
        )
        if visit is None:
            assignment.report_if_cut_off()
        if way_back := self._way_back(site.node if site else None):
            yield from self._turn_back(way_back)
            return
        self.trapped_since = None
        if site and movement.node != site.node:
            yield from movement.drive(site, self._topics(visit))
            return
        movement.halt()
        if site:
            movement.stop()
        if visit:
            yield from self._serve(visit)
        elif isinstance(site, Depot):
            self._return(site)
        else:
            yield from assignment.sleep(inf)

    def stop_waiting(self) -> None:
        """If the truck waits at a station, log that it leaves without unloading."""
        if self._waiting:
            station, arrived, opens = self._waiting
            self._world.log.append(
                Wait(
                    t=self._world.now,
                    type="wait",
                    truck=self._truck.id,
                    station=station,
                    arrived=arrived,
                    opens=opens,
                )
            )
        self._waiting = None

    def end_if_back(self) -> None:
        """A truck that can go no further has still ended its trip if it stands where that was to end."""
        assignment, node, now = self._assignment, self._movement.position, self._world.now
        depot = assignment.driver.end_depot(node, now, assignment.trips)
        if (
            depot
            and depot.node == self._movement.node
            and not assignment.driver.next_visit(node, now, assignment.visits)
        ):
            self._movement.stop()
            self._return(depot)

    def _topics(self, visit: Visit | None) -> Topics:
        """The news, other than of its way, that could turn the driver from this visit or from its depot."""
        assignment, world, node = self._assignment, self._world, self._movement.position
        if world.is_forecast or visit is not (assignment.visits[0] if assignment.visits else None):
            return None  # any news may open the way to a stop that was skipped
        if visit:
            shares_tanks = (
                visit.top_up or visit.order or visit.volumes != assignment.sites.orders[visit.station].volumes
            )
            return None if shares_tanks else [("station", visit.station)]
        if assignment.trips:
            skipped = assignment.driver.trip_obstacle(node, world.now, assignment.trips[0])
            return None if skipped else trip_topics(assignment.trips[0])
        return () if self._movement.roads.reaches(node, assignment.home.node, world.now) else None

    def _way_back(self, target: str | None) -> TurnBack | None:
        if target and not self._movement.roads.changes:
            return None
        return find_turn_back(
            self._assignment.driver,
            self._movement.position,
            self._world.now,
            trail=self._movement.trail,
            visits=self._assignment.visits,
            target=target,
            trapped_since=self.trapped_since,
        )

    def _turn_back(self, way_back: TurnBack) -> Process:
        now = self._world.now
        if way_back.onward:
            yield from self._movement.drive_out(way_back.onward)
            return
        self.trapped_since = now if self.trapped_since is None else self.trapped_since
        if now < way_back.begins:
            yield from self._movement.stand(way_back.begins, "turn_back", [])
        else:
            yield from self._movement.back_up()

    def _serve(self, visit: Visit) -> Process:
        assignment = self._assignment
        world = self._world
        driver = self._assignment.driver
        now = self._world.now
        stop = driver.stop(visit, assignment.sites.true_levels)  # at the station, the driver sees the tanks
        timing = time_visit(self._truck.type, stop, now, driver.conditions, driver.shift)
        arrived = self._waiting.arrived if self._waiting else now
        self._waiting = _Waiting(visit.station, arrived, stop.opens)
        if assignment.finds_outage("station", visit.station):
            yield world.clock.at(now, assignment.priority)
        elif timing.broken is Limit.TANK_ROOM or (
            visit.top_up and stop.room > max(now, driver.stop(visit).room) + _PATIENCE_MINUTES
        ):
            self._give_up(visit, Limit.TANK_ROOM)
        elif now < timing.start and timing.broken is not Limit.SHIFT:
            # Waiting on, the driver may yet find an outage, or that the tanks are not as thought.
            settled = driver.stop(visit).room == stop.room and not world.downtime.of("station", visit.station)
            looks_again = max(stop.ready, world.known.downtime.free_from("station", visit.station, now))
            looks_again = max(looks_again, next_open(stop.station.closed, now))
            # A new surge may make room sooner.
            injects = [world.subscriptions.next_inject()] if now < stop.room and not world.is_forecast else []
            yield from assignment.sleep(
                looks_again, *injects, topics=self._topics(visit) if settled else None
            )
        elif timing.broken in (Limit.WINDOW, Limit.SHIFT):  # the tanks are not as they were known to be
            self._give_up(visit, timing.broken)
        else:
            self._waiting = None
            yield from self._unload(visit, timing._replace(arrival=arrived))

    def _give_up(self, visit: Visit, limit: Limit) -> None:
        assignment = self._assignment
        assignment.release(assignment.plan()[0], limit.reason)
        assignment.visits.remove(replace(visit, locked=False))
        assignment.sites.reasons[visit.station] = limit.reason

    def _unload(self, visit: Visit, timing: VisitTiming) -> Process:
        assignment, start = self._assignment, self._world.now
        assignment.visits.remove(visit)
        self.visited += (visit.station,)
        assignment.cargo = drain(self._truck.type, assignment.cargo, visit, assignment.visits)
        top_up = is_top_up(self._world.scenario, assignment.sites.orders.get(visit.station, NO_ORDER), visit)
        tanks = assignment.sites.true_levels.get(visit.station, {})
        number = assignment.sites.deliver(visit, assignment.loaded_at or self._truck.home)
        unloaded = assignment.work_for(assignment.driver.unloading_minutes(visit))
        record = Deliver(
            t=assignment.busy_until,
            type="deliver",
            truck=self._truck.id,
            station=visit.station,
            visit=number,
            arrived=timing.arrival,
            start=start,
            opens=timing.stop.opens,
            closes=max(start, self._world.scenario.day.end) if top_up else timing.stop.due,
            volumes=dict(visit.volumes),
        )
        if top_up:
            record["top_up"] = True
        elif tanks and not self._world.scenario.dispatch.replenishes(timing.stop.station):
            assignment.sites.bound_by_tanks.append((record, timing.stop, tanks))
        yield unloaded
        self._world.log.append(record)

    def _return(self, depot: Depot) -> None:
        assignment = self._assignment
        self._world.log.append(Return(t=self._world.now, type="return", truck=self._truck.id, depot=depot.id))
        assignment.depot = depot
        assignment.give_up(assignment.visits, Limit.ROADS.reason)
        assignment.visits, self.visited = [], ()
        self._movement.forget_trail()
