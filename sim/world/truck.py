"""A truck and its driver. Each turn it looks at where it is and what it has been told, and does one thing."""

from dataclasses import replace
from math import inf

from scenarios import model
from sim.model.trucks import TruckState
from sim.world.assignment import Assignment
from sim.world.at_depot import AtDepot
from sim.world.clock import Process
from sim.world.on_trip import OnTrip
from sim.world.sites import Sites
from sim.world.state import World


class Truck:
    def __init__(self, world: World, sites: Sites, spec: model.Truck, rank: int, state: TruckState) -> None:
        self.assignment = Assignment(world, sites, spec, rank, state)
        self.at_depot, self._on_trip = AtDepot(self.assignment), OnTrip(self.assignment, state.trapped_since)
        world.clock.process(self._work(loading=state.is_loading))

    @property
    def is_broken(self) -> bool:
        return self._mended > self.assignment.world.now

    def state(self) -> TruckState:
        assignment, movement = self.assignment, self.assignment.movement
        return TruckState(
            node=movement.node,
            available=max(assignment.world.now, assignment.busy_until, movement.arrival),
            standing_at=assignment.depot.id if assignment.depot else None,
            cargo=assignment.cargo,
            loaded_at=assignment.loaded_at if assignment.cargo else None,
            first_departure=assignment.first_departure,
            committed_cost=movement.committed_cost(assignment.spec.type),
            asked_for_bay=self.at_depot.asked,
            trail=tuple(movement.trail()),
            trapped_since=self._on_trip.trapped_since,
        )

    def call_off(self, station: str) -> bool:
        """Take the station out of its plan. False if it was not there."""
        plan = self.assignment.plan()
        if not any(visit.station == station for trip in plan for visit in trip.visits):
            return False
        left = [replace(trip, visits=tuple(v for v in trip.visits if v.station != station)) for trip in plan]
        self.assignment.follow([trip for trip in left if trip.visits])
        return True

    def finish(self) -> None:
        """Account for the trips that it never got to."""
        assignment = self.assignment
        for trip in assignment.plan():
            if self.is_broken:
                assignment.sites.reasons |= dict.fromkeys(
                    (visit.station for visit in trip.visits), "no_truck"
                )
            else:
                obstacle = trip.depot and assignment.driver.trip_obstacle(
                    assignment.movement.node, assignment.world.now, trip
                )
                assignment.give_up(trip.visits, obstacle or "unreachable")

    @property
    def _mended(self) -> float:
        world = self.assignment.world
        return world.downtime.free_from("truck", self.assignment.spec.id, world.now)

    def _work(self, *, loading: bool) -> Process:
        assignment, clock = self.assignment, self.assignment.world.clock
        yield clock.at(assignment.busy_until, assignment.rank)
        if loading:
            self.at_depot.release_bay()
        while True:
            if (mended := self._mended) > clock.now:
                assignment.movement.halt()
                self.at_depot.leave_queue()
                self._on_trip.stop_waiting()
                if assignment.depot is None:
                    self._on_trip.end_if_back()
                if mended == inf:
                    return
                yield clock.at(mended, assignment.rank)
            else:
                yield from self.at_depot.act(assignment.depot) if assignment.depot else self._on_trip.act()
