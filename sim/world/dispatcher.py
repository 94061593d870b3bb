"""The dispatcher: gives out the first plan, and puts each piece of news to the policy."""

import time
from collections.abc import Mapping
from dataclasses import replace

from scenarios.model import Closure
from sim.dispatch.changes import Leg, in_the_way, is_changed, planned_legs, reassignments
from sim.dispatch.forecast import forecast
from sim.dispatch.policy import Policy, Proposal
from sim.dispatch.reasons import reasons_left_out
from sim.dispatch.snapshot import Snapshot, without_events
from sim.dispatch.trips import Plan
from sim.roads.travel import Travel
from sim.world.clock import DISPATCHER, Process
from sim.world.sites import Sites
from sim.world.stage import News, Stage
from sim.world.truck import Truck


class Dispatcher:
    def __init__(
        self, stage: Stage, sites: Sites, trucks: Mapping[str, Truck], policy: Policy, first: Plan
    ) -> None:
        self._stage, self._sites, self._trucks, self._policy = stage, sites, trucks, policy
        self._scenario = without_events(stage.scenario)
        self.replan_seconds: list[float] = []
        stage.clock.process(self._work(first))

    def _work(self, first: Plan) -> Process:
        stage, given = self._stage, bool(self._scenario.plan)
        yield stage.clock.at(self._scenario.day.start, DISPATCHER)
        snapshot = self._snapshot()
        barred = {} if given else in_the_way(snapshot, snapshot.orders)
        stage.log("plan", given=given, in_the_way=barred, trips=[trip.as_record() for trip in first])
        self._give_out(snapshot, first, searched=not given)
        if given and stage.travel.closures:  # a given plan has not allowed for what shut overnight
            self._answer(News(stage.travel.closures, (), Travel(stage.travel.atlas)))
        while True:
            news = yield stage.news
            yield stage.clock.at(stage.now, DISPATCHER)
            if stage.now < self._scenario.day.end:
                self._answer(news)

    def _answer(self, news: News) -> None:
        started = time.perf_counter()
        snapshot = self._snapshot()
        legs = [leg for leg in planned_legs(snapshot) if is_changed(leg, news.roads_before, snapshot.travel)]
        snapshot = replace(
            snapshot, disturbed=tuple(dict.fromkeys(name for leg in legs for name in leg.stations))
        )
        proposal = self._policy.replan(snapshot)
        if proposal is not None:
            self._give_out(snapshot, proposal.plan, searched=True)
            self.replan_seconds.append(time.perf_counter() - started)
            self._log(news, snapshot, proposal, legs)

    def _snapshot(self) -> Snapshot:
        return Snapshot(
            now=self._stage.now,
            scenario=self._scenario,
            travel=self._stage.travel,
            trucks={name: truck.state() for name, truck in self._trucks.items()},
            orders={station: order.open for station, order in self._sites.orders.items() if order.open},
            stock={depot: store.stock for depot, store in self._sites.stores.items()},
            debts=dict(self._sites.debts),
            plan=tuple(trip for truck in self._trucks.values() for trip in truck.plan()),
        )

    def _give_out(self, snapshot: Snapshot, plan: Plan, *, searched: bool) -> None:
        for name, truck in self._trucks.items():
            truck.follow([trip for trip in plan if trip.truck == name])
        for station, reason in reasons_left_out(snapshot, plan, searched=searched).items():
            self._sites.orders[station].reason = reason

    def _log(self, news: News, snapshot: Snapshot, proposal: Proposal, legs: list[Leg]) -> None:
        before, after = forecast(snapshot, snapshot.plan), forecast(snapshot, proposal.plan)
        self._stage.log(
            "replan",
            trigger=news.text,
            disturbed={closure.id: self._trucks_hit(news, closure, legs) for closure in news.begun},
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

    def _trucks_hit(self, news: News, closure: Closure, legs: list[Leg]) -> list[str]:
        """The trucks with a planned leg that this closure makes longer, alone or with other news."""
        before, now = news.roads_before, self._stage.travel
        alone = Travel(now.atlas, [*before.closures, closure]) if len(news.begun + news.ended) > 1 else now
        rest = [other for other in now.closures if other is not closure]
        without = Travel(now.atlas, rest) if alone is not now else before
        hit = (leg.truck for leg in legs if is_changed(leg, before, alone) or is_changed(leg, without, now))
        return list(dict.fromkeys(hit))
