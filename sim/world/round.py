"""What a truck does on a trip: drive, unload, be led out of a trap, and return."""

from math import inf
from typing import NamedTuple

from scenarios.model import Depot
from sim.dispatch.cargo import drain
from sim.dispatch.escape import Escape, find_escape
from sim.dispatch.orders import slot
from sim.dispatch.trips import SLACK, Visit
from sim.world.bells import Topics, trip_topics
from sim.world.clock import Process
from sim.world.duty import Duty


class _Waiting(NamedTuple):
    station: str
    arrived: float
    opens: float


class Round:
    def __init__(self, duty: Duty, trapped_since: float | None) -> None:
        self._duty, self._stage, self._wheels = duty, duty.stage, duty.wheels
        self.trapped_since = trapped_since
        self._waiting: _Waiting | None = None

    def act(self) -> Process:
        duty, wheels, driver, now = self._duty, self._wheels, self._duty.driver, self._stage.now
        stations = self._stage.scenario.stations
        visit = driver.next_visit(wheels.node, now, duty.visits)
        for skipped in duty.visits[: duty.visits.index(visit) if visit else None]:
            duty.report_obstacle(stations[skipped.station])
        if self._waiting and (visit is None or visit.station != self._waiting.station):
            self.stop_waiting()
        site = stations[visit.station] if visit else driver.haven(wheels.node, now, duty.trips)
        if visit is None:
            duty.report_if_cut_off()
        if escape := self._escape(site.node if site else None):
            yield from self._turn_back(escape)
            return
        self.trapped_since = None
        if site and wheels.node != site.node:
            yield from wheels.drive(site, self._topics(visit))
            return
        wheels.halt()
        if visit:
            yield from self._serve(visit)
        elif isinstance(site, Depot):
            self._return(site)
        else:
            yield from duty.sleep(inf)

    def stop_waiting(self) -> None:
        if self._waiting:
            self._duty.log("wait", **self._waiting._asdict())
        self._waiting = None

    def end_if_back(self) -> None:
        """A truck that can go no further has still ended its trip if it stands where that was to end."""
        duty, node, now = self._duty, self._wheels.node, self._stage.now
        depot = duty.driver.haven(node, now, duty.trips)
        if depot and depot.node == node and not duty.driver.next_visit(node, now, duty.visits):
            self._return(depot)

    def _topics(self, visit: Visit | None) -> Topics:
        """The news, other than of its way, that could turn the driver from this visit or from its depot."""
        duty, stage = self._duty, self._stage
        if stage.rehearsal or visit is not (duty.visits[0] if duty.visits else None):
            return None  # any news may open the way to a stop that was skipped
        if visit:
            shares_tanks = visit.volumes != duty.sites.orders[visit.station].volumes
            return None if shares_tanks else [("station", visit.station)]
        if duty.trips:
            skipped = duty.driver.trip_obstacle(self._wheels.node, stage.now, duty.trips[0])
            return None if skipped else trip_topics(duty.trips[0])
        return () if stage.known.roads.reaches(self._wheels.node, duty.home.node, stage.now) else None

    def _escape(self, target: str | None) -> Escape | None:
        if target and not self._stage.known.roads.changes:
            return None
        return find_escape(
            self._duty.driver,
            self._wheels.node,
            self._stage.now,
            trail=self._wheels.trail,
            visits=self._duty.visits,
            target=target,
            trapped_since=self.trapped_since,
        )

    def _turn_back(self, escape: Escape) -> Process:
        now = self._stage.now
        self.trapped_since = now if self.trapped_since is None else self.trapped_since
        if now < escape.begins:
            yield from self._wheels.stand(self._duty.before_breakdown(escape.begins), "turn_back", [])
        else:
            yield from self._wheels.back_up()

    def _serve(self, visit: Visit) -> Process:
        duty, stage, now = self._duty, self._stage, self._stage.now
        order = duty.sites.orders[visit.station]
        arrived = self._waiting.arrived if self._waiting else now
        self._waiting = _Waiting(visit.station, arrived, order.window.start)
        room, closes = slot(order, duty.sites.true_gauges, visit)
        ready = max(order.window.start, room, stage.known.stoppages.free_from("station", visit.station, now))
        if duty.finds_outage("station", visit.station):
            yield stage.clock.at(now, duty.rank)
        elif now < ready:
            # Waiting on, the driver may yet find an outage, or that the tanks are not as thought.
            foreseen = slot(order, duty.sites.known_gauges, visit).room == room
            settled = foreseen and not stage.stoppages.of("station", visit.station)
            yield from duty.sleep(ready, topics=self._topics(visit) if settled else None)
        elif stage.scenario.penalties.hard_windows and now > closes + SLACK:  # it ran dry sooner than known
            duty.visits.remove(visit)
            duty.sites.reasons[visit.station] = "window"
        else:
            self._waiting = None
            duty.visits.remove(visit)
            duty.cargo = drain(duty.spec.type, duty.cargo, visit, duty.visits)
            duty.sites.deliver(visit, duty.loaded_at or duty.spec.home)
            number = duty.sites.visits[visit.station]
            yield duty.work_for(duty.driver.unloading_minutes(visit))
            times = {"arrived": arrived, "start": now, "opens": order.window.start, "closes": closes}
            duty.log("deliver", station=visit.station, visit=number, **times, volumes=dict(visit.volumes))

    def _return(self, depot: Depot) -> None:
        duty = self._duty
        duty.log("return", depot=depot.id)
        duty.depot = depot
        duty.give_up(duty.visits, "unreachable")
        duty.visits = []
        self._wheels.forget_trail()
