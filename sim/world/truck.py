"""A truck and its driver. Each turn it looks at where it is and what it has been told, and does one thing."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from scenarios.model.scenario import Truck
from scenarios.model.schedule import Limit
from sim.model.trips import Trip, Visit
from sim.model.trucks import TruckState
from sim.world.assignment import Assignment
from sim.world.at_depot import AtDepot
from sim.world.clock import Process
from sim.world.on_trip import OnTrip
from sim.world.sites import Sites
from sim.world.state import World


class TruckProcess:
    """Starts the SimPy process of one truck, from `state` on. `priority` is its turn within an instant."""

    def __init__(self, world: World, sites: Sites, truck: Truck, priority: int, state: TruckState) -> None:
        self._world, self.assignment = world, Assignment(world, sites, truck, priority, state)
        self.at_depot, self._on_trip = AtDepot(self.assignment), OnTrip(self.assignment, state)
        world.clock.process(self._run(loading=state.is_loading))

    @property
    def is_broken(self) -> bool:
        """Whether a breakdown holds now."""
        return self._repaired_at > self._world.now

    @property
    def is_stranded(self) -> bool:
        """Once the simulation is over: whether it works, and yet is not at home."""
        return self.assignment.depot is not self.assignment.home and not self.is_broken

    def state(self) -> TruckState:
        """Where and when it can next be told something new."""
        assignment, movement = self.assignment, self.assignment.movement
        facing = movement.facing()
        return TruckState(
            node=movement.node,
            available=max(self._world.now, assignment.busy_until, movement.arrival),
            standing_at=assignment.depot.id if assignment.depot else None,
            cargo=assignment.cargo,
            loaded_at=assignment.loaded_at if assignment.cargo else None,
            shift=assignment.shift,
            committed_cost=movement.committed_cost(),
            asked_for_bay=self.at_depot.asked,
            trail=tuple(movement.trail()),
            trapped_since=self._on_trip.trapped_since,
            visited=self._on_trip.visited,
            facing=None if facing == movement.node else facing,
        )

    def replace_order(self, station: str, is_replaced: Callable[[str], bool], announced: str | None) -> bool:
        """Take the replaced products off the visits for the station's open order, and tell if there were any.

        The visits for the `announced` order, if that is placed now, become those for the open one.
        """
        plan = self.assignment.plan()
        here = [v for trip in plan for v in trip.visits if v.station == station and not v.top_up]
        loses = [v for v in here if v.order is None and any(map(is_replaced, v.volumes))]
        if loses or any(announced and visit.order == announced for visit in here):
            trips = [
                self.assignment.release(trip, "order")
                if any(visit in loses for visit in trip.visits)
                else trip
                for trip in plan
            ]
            trips = [_for_new_order(trip, station, is_replaced, announced) for trip in trips]
            self.assignment.follow([trip for trip in trips if trip.visits])
        return bool(loses)

    def finish(self) -> None:
        """Once the simulation is over, note why the trips that are left were never made."""
        assignment, node, now = self.assignment, self.assignment.movement.position, self._world.now
        for trip in assignment.plan():
            if self.is_broken:
                reason = "no_truck"
                assignment.sites.reasons |= {visit.station: reason for visit in trip.visits}
            else:
                reason = (
                    trip.depot and assignment.driver.trip_obstacle(node, now, trip)
                ) or Limit.ROADS.reason
                assignment.give_up(trip.visits, reason)
            assignment.release(trip, reason)

    @property
    def _repaired_at(self) -> float:
        return self._world.downtime.free_from("truck", self.assignment.truck.id, self._world.now)

    def _run(self, *, loading: bool) -> Process:
        assignment, clock = self.assignment, self._world.clock
        yield clock.at(assignment.busy_until, assignment.priority)
        if loading:
            self.at_depot.release_bay()
        while True:
            if (repaired := self._repaired_at) > clock.now:
                assignment.movement.halt()
                self.at_depot.leave_queue()
                self._on_trip.stop_waiting()
                if assignment.depot is None:
                    self._on_trip.end_if_back()
                if repaired == inf:
                    return
                yield clock.at(repaired, assignment.priority)
            else:
                yield from self.at_depot.act(assignment.depot) if assignment.depot else self._on_trip.act()


def _for_new_order(
    trip: Trip, station: str, is_replaced: Callable[[str], bool], announced: str | None
) -> Trip:
    """A visit for the old order and one for the announced order are now for one, and so become one visit."""
    visits: list[Visit] = []
    kept: Visit | None = None
    for visit in trip.visits:
        if visit.station != station or visit.top_up or visit.order not in (None, announced):
            visits.append(visit)
            continue
        volumes = {p: volume for p, volume in visit.volumes.items() if visit.order or not is_replaced(p)}
        if kept and volumes and kept.volumes.keys().isdisjoint(volumes):
            visits[visits.index(kept)] = kept = replace(kept, volumes={**kept.volumes, **volumes})
        elif volumes:
            visits.append(kept := Visit(station, volumes, locked=visit.locked))
    return replace(trip, visits=tuple(visits))
