"""A truck and its driver. Each turn it looks at where it is and what it has been told, and does one thing."""

from dataclasses import replace
from math import inf

from scenarios import model
from sim.dispatch.snapshot import TruckState
from sim.world.clock import Process
from sim.world.duty import Duty
from sim.world.round import Round
from sim.world.sites import Sites
from sim.world.stage import Stage
from sim.world.yard import Yard


class Truck:
    def __init__(self, stage: Stage, sites: Sites, spec: model.Truck, rank: int, state: TruckState) -> None:
        self.duty = Duty(stage, sites, spec, rank, state)
        self.yard, self._round = Yard(self.duty), Round(self.duty, state.trapped_since)
        stage.clock.process(self._work(loading=state.is_loading))

    @property
    def is_broken(self) -> bool:
        return self._mended > self.duty.stage.now

    def state(self) -> TruckState:
        duty, wheels = self.duty, self.duty.wheels
        return TruckState(
            node=wheels.node,
            available=max(duty.stage.now, duty.busy_until, wheels.arrival),
            standing_at=duty.depot.id if duty.depot else None,
            cargo=duty.cargo,
            loaded_at=duty.loaded_at if duty.cargo else None,
            first_departure=duty.first_departure,
            committed_cost=wheels.committed_cost(duty.spec.type),
            asked_for_bay=self.yard.asked,
            trail=tuple(wheels.trail()),
            trapped_since=self._round.trapped_since,
        )

    def call_off(self, station: str) -> bool:
        """Take the station out of its plan. False if it was not there."""
        plan = self.duty.plan()
        if not any(visit.station == station for trip in plan for visit in trip.visits):
            return False
        left = [replace(trip, visits=tuple(v for v in trip.visits if v.station != station)) for trip in plan]
        self.duty.follow([trip for trip in left if trip.visits])
        return True

    def finish(self) -> None:
        """Account for the trips that it never got to."""
        duty = self.duty
        for trip in duty.plan():
            if self.is_broken:
                duty.sites.reasons |= dict.fromkeys((visit.station for visit in trip.visits), "no_truck")
            else:
                obstacle = trip.depot and duty.driver.trip_obstacle(duty.wheels.node, duty.stage.now, trip)
                duty.give_up(trip.visits, obstacle or "unreachable")

    @property
    def _mended(self) -> float:
        stage = self.duty.stage
        return stage.stoppages.free_from("truck", self.duty.spec.id, stage.now)

    def _work(self, *, loading: bool) -> Process:
        duty, clock = self.duty, self.duty.stage.clock
        yield clock.at(duty.busy_until, duty.rank)
        if loading:
            self.yard.release_bay()
        while True:
            if (mended := self._mended) > clock.now:
                duty.wheels.halt()
                self.yard.leave_queue()
                self._round.stop_waiting()
                if duty.depot is None:
                    self._round.end_if_back()
                if mended == inf:
                    return
                yield clock.at(mended, duty.rank)
            else:
                yield from self.yard.act(duty.depot) if duty.depot else self._round.act()
