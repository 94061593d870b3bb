"""What a truck does on a trip: drive, unload, be led out of a trap, and return."""

from math import inf
from typing import NamedTuple

from scenarios.model import TOLERANCE, Depot
from sim.model.trips import Visit
from sim.rules.cargo import drain
from sim.rules.tanks import delivery_window
from sim.rules.turning_back import Escape, find_escape
from sim.world.assignment import Assignment
from sim.world.clock import Process
from sim.world.subscriptions import Topics, trip_topics


class _Waiting(NamedTuple):
    station: str
    arrived: float
    opens: float


class OnTrip:
    def __init__(self, assignment: Assignment, trapped_since: float | None) -> None:
        self._assignment, self._world, self._movement = assignment, assignment.world, assignment.movement
        self.trapped_since = trapped_since
        self._waiting: _Waiting | None = None

    def act(self) -> Process:
        assignment, movement, driver, now = (
            self._assignment,
            self._movement,
            self._assignment.driver,
            self._world.now,
        )
        stations = self._world.scenario.stations
        visit = driver.next_visit(movement.node, now, assignment.visits)
        for skipped in assignment.visits[: assignment.visits.index(visit) if visit else None]:
            assignment.report_obstacle(stations[skipped.station])
        if self._waiting and (visit is None or visit.station != self._waiting.station):
            self.stop_waiting()
        site = stations[visit.station] if visit else driver.end_depot(movement.node, now, assignment.trips)
        if visit is None:
            assignment.report_if_cut_off()
        if escape := self._escape(site.node if site else None):
            yield from self._turn_back(escape)
            return
        self.trapped_since = None
        if site and movement.node != site.node:
            yield from movement.drive(site, self._topics(visit))
            return
        movement.halt()
        if visit:
            yield from self._serve(visit)
        elif isinstance(site, Depot):
            self._return(site)
        else:
            yield from assignment.sleep(inf)

    def stop_waiting(self) -> None:
        if self._waiting:
            self._assignment.log("wait", **self._waiting._asdict())
        self._waiting = None

    def end_if_back(self) -> None:
        """A truck that can go no further has still ended its trip if it stands where that was to end."""
        assignment, node, now = self._assignment, self._movement.node, self._world.now
        depot = assignment.driver.end_depot(node, now, assignment.trips)
        if depot and depot.node == node and not assignment.driver.next_visit(node, now, assignment.visits):
            self._return(depot)

    def _topics(self, visit: Visit | None) -> Topics:
        """The news, other than of its way, that could turn the driver from this visit or from its depot."""
        assignment, world = self._assignment, self._world
        if world.rehearsal or visit is not (assignment.visits[0] if assignment.visits else None):
            return None  # any news may open the way to a stop that was skipped
        if visit:
            shares_tanks = visit.volumes != assignment.sites.orders[visit.station].volumes
            return None if shares_tanks else [("station", visit.station)]
        if assignment.trips:
            skipped = assignment.driver.trip_obstacle(self._movement.node, world.now, assignment.trips[0])
            return None if skipped else trip_topics(assignment.trips[0])
        return () if world.known.roads.reaches(self._movement.node, assignment.home.node, world.now) else None

    def _escape(self, target: str | None) -> Escape | None:
        if target and not self._world.known.roads.changes:
            return None
        return find_escape(
            self._assignment.driver,
            self._movement.node,
            self._world.now,
            trail=self._movement.trail,
            visits=self._assignment.visits,
            target=target,
            trapped_since=self.trapped_since,
        )

    def _turn_back(self, escape: Escape) -> Process:
        now = self._world.now
        self.trapped_since = now if self.trapped_since is None else self.trapped_since
        if now < escape.begins:
            yield from self._movement.stand(self._assignment.before_breakdown(escape.begins), "turn_back", [])
        else:
            yield from self._movement.back_up()

    def _serve(self, visit: Visit) -> Process:
        assignment, world, now = self._assignment, self._world, self._world.now
        order = assignment.sites.orders[visit.station]
        arrived = self._waiting.arrived if self._waiting else now
        self._waiting = _Waiting(visit.station, arrived, order.window.start)
        room, closes = delivery_window(order, assignment.sites.true_levels, visit)
        ready = max(order.window.start, room, world.known.downtime.free_from("station", visit.station, now))
        if assignment.finds_outage("station", visit.station):
            yield world.clock.at(now, assignment.rank)
        elif now < ready:
            # Waiting on, the driver may yet find an outage, or that the tanks are not as thought.
            foreseen = delivery_window(order, assignment.sites.known_levels, visit).room == room
            settled = foreseen and not world.downtime.of("station", visit.station)
            yield from assignment.sleep(ready, topics=self._topics(visit) if settled else None)
        elif (
            world.scenario.penalties.hard_windows and now > closes + TOLERANCE
        ):  # it ran dry sooner than known
            assignment.visits.remove(visit)
            assignment.sites.reasons[visit.station] = "window"
        else:
            self._waiting = None
            assignment.visits.remove(visit)
            assignment.cargo = drain(assignment.spec.type, assignment.cargo, visit, assignment.visits)
            assignment.sites.deliver(visit, assignment.loaded_at or assignment.spec.home)
            number = assignment.sites.visits[visit.station]
            yield assignment.work_for(assignment.driver.unloading_minutes(visit))
            times = {"arrived": arrived, "start": now, "opens": order.window.start, "closes": closes}
            assignment.log(
                "deliver", station=visit.station, visit=number, **times, volumes=dict(visit.volumes)
            )

    def _return(self, depot: Depot) -> None:
        assignment = self._assignment
        assignment.log("return", depot=depot.id)
        assignment.depot = depot
        assignment.give_up(assignment.visits, "unreachable")
        assignment.visits = []
        self._movement.forget_trail()
