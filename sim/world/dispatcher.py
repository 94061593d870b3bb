"""The dispatcher: gives out the first plan, and puts each piece of news to the policy."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple

from sim.dispatch.changes import in_the_way, reassignments
from sim.dispatch.disturbance import Disturbance
from sim.dispatch.policy import Policy, Proposal
from sim.dispatch.reasons import reasons_left_out
from sim.dispatch.snapshot import Snapshot, without_events
from sim.dispatch.trips import Plan
from sim.roads.timed import ROUNDING
from sim.world.clock import DISPATCHER, Process
from sim.world.forecast import forecast
from sim.world.sites import Sites
from sim.world.stage import News, Stage
from sim.world.truck import Truck


class Handover(NamedTuple):
    """Another policy takes over, and answers at once any news that was left unanswered."""

    at: float
    policy: Callable[[Proposal | None], Policy]  # made from the latest re-plan, if there was one
    then: "Handover | None" = None  # a later one


class Dispatcher:
    def __init__(self, stage: Stage, sites: Sites, trucks: Mapping[str, Truck]) -> None:
        self._stage, self._sites, self._trucks = stage, sites, trucks
        self._scenario = without_events(stage.scenario)
        self._unanswered: list[News] = []
        self._latest: Proposal | None = None
        self.replan_seconds: list[float] = []

    def snapshot(self) -> Snapshot:
        return Snapshot(
            now=self._stage.now,
            scenario=self._scenario,
            known=self._stage.known,
            trucks={name: truck.state() for name, truck in self._trucks.items()},
            orders=self._sites.open_orders,
            gauges=dict(self._sites.known_gauges),
            stock={depot: store.stock for depot, store in self._sites.stores.items()},
            debts=dict(self._sites.debts),
            plan=tuple(trip for truck in self._trucks.values() for trip in truck.duty.plan()),
        )

    def call_off(self, station: str) -> bool:
        return sum(truck.call_off(station) for truck in self._trucks.values()) > 0

    def begin(self, first: Plan, policy: Policy, handover: Handover | None) -> None:
        stage, given, snapshot = self._stage, bool(self._scenario.plan), self.snapshot()
        barred = {} if given else in_the_way(snapshot, snapshot.orders)
        stage.log("plan", given=given, in_the_way=barred, trips=[trip.as_record() for trip in first])
        self._give_out(snapshot, first, searched=not given)
        if not given or not stage.known.events:  # only a given plan has not allowed for the night's news
            stage.inbox.clear()
        stage.clock.process(self._work(policy, handover))

    def _work(self, policy: Policy, handover: Handover | None) -> Process:
        stage, delay = self._stage, self._scenario.dispatch.delay_minutes
        while True:
            due: list[News] = []
            if handover and stage.now >= handover.at:
                policy, handover = handover.policy(self._latest), handover.then
                due, self._unanswered = self._unanswered, []
            while stage.inbox and stage.inbox[0].at + delay <= stage.now + ROUNDING:
                due.append(stage.inbox.popleft())
            if due and stage.now < self._scenario.day.end:
                self._answer(policy, due)
            next_due = stage.after(stage.inbox[0].at + delay - stage.now) if stage.inbox else inf
            yield from stage.sleep(min(next_due, handover.at if handover else inf), DISPATCHER)

    def _answer(self, policy: Policy, news: list[News]) -> None:
        started = time.perf_counter()
        snapshot = self.snapshot()
        learnt, ended = [e for item in news for e in item.learnt], [e for item in news for e in item.ended]
        disturbance = Disturbance(snapshot, learnt, ended, news[0].roads_before.worst)
        snapshot = replace(snapshot, disturbed=disturbance.stations)
        proposal = policy.replan(snapshot)
        if proposal is None:
            self._unanswered += news
            return
        self._latest = proposal
        self._give_out(snapshot, proposal.plan, searched=True)
        self._stage.stir()
        self.replan_seconds.append(time.perf_counter() - started)
        self._log(", ".join(text for item in news for text in item.items), disturbance, snapshot, proposal)

    def _give_out(self, snapshot: Snapshot, plan: Plan, *, searched: bool) -> None:
        for name, truck in self._trucks.items():
            truck.duty.follow([trip for trip in plan if trip.truck == name])
        self._sites.reasons |= reasons_left_out(snapshot, plan, searched=searched)

    def _log(self, trigger: str, disturbance: Disturbance, snapshot: Snapshot, proposal: Proposal) -> None:
        before, after = forecast(snapshot, snapshot.plan), forecast(snapshot, proposal.plan)
        self._stage.log(
            "replan",
            trigger=trigger,
            disturbed=disturbance.trucks_by_event(),
            in_the_way=in_the_way(snapshot, after.unserved),
            kept=proposal.plan == snapshot.plan,
            **reassignments(snapshot.plan, proposal.plan),
            cost_before=before.cost,
            cost_after=after.cost,
            minutes_before=before.minutes,
            minutes_after=after.minutes,
            unserved_before=before.unserved_volume,
            unserved_after=after.unserved_volume,
            stranded_before=before.stranded,
            stranded_after=after.stranded,
            front=[
                {"cost": outlook.cost, "delivery_minutes": outlook.minutes} for _, outlook in proposal.front
            ],
            trips=[trip.as_record() for trip in proposal.plan],
        )
