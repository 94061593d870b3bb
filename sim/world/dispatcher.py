"""The dispatcher: gives out the first plan, and puts each piece of news to the policy."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from math import floor, inf
from typing import NamedTuple

from scenarios.model.scenario import without_events
from sim.dispatch.changes import in_the_way, reassignments
from sim.dispatch.disruption import Disruption
from sim.dispatch.policy import Detour, Policy, Proposal
from sim.dispatch.relevance import news_matters
from sim.dispatch.routine import is_reorder_time, reorders, routine_plan_times
from sim.model.orders import REORDER
from sim.model.records import FirstPlan, FrontPoint, Replan
from sim.model.trips import Plan
from sim.roads.positions import ROUNDING
from sim.rules.reasons import reasons_left_out
from sim.rules.snapshot import Snapshot
from sim.world.clock import DISPATCHER, Process
from sim.world.forecast import forecast
from sim.world.order_book import OrderBook
from sim.world.sites import Sites
from sim.world.state import News, World
from sim.world.truck import TruckProcess


class Handover(NamedTuple):
    """Another policy takes over, and answers at once any news that was left unanswered."""

    at: float
    policy: Callable[[Proposal | None], Policy]  # made from the latest re-plan, if there was one
    then: "Handover | None" = None  # a later one


class Dispatcher:
    """Puts the news to a policy, and gives the trucks its plans. `begin` starts its SimPy process."""

    def __init__(self, world: World, sites: Sites, trucks: Mapping[str, TruckProcess]) -> None:
        self._world, self._sites, self._trucks = world, sites, trucks
        self._scenario = without_events(world.scenario)
        dispatch, stations = world.scenario.dispatch, world.scenario.stations.values()
        self._reads_gauges = dispatch.policy == REORDER or any(map(dispatch.replenishes, stations))
        self._unanswered: list[News] = []
        self._latest: Proposal | None = None
        self._last_scheduled = world.scenario.day.start  # the first plan counts as the first scheduled one
        self.book = OrderBook(world, sites, self.replace_order)
        self._routine = deque(routine_plan_times(world.scenario))
        self._planned_at = -inf
        self.replan_seconds: list[float] = []

    def snapshot(self) -> Snapshot:
        """The world as it is known now."""
        if self._reads_gauges:
            self._sites.read_gauges()
        return Snapshot(
            now=self._world.now,
            scenario=self._scenario,
            known=self._world.known,
            trucks={name: truck.state() for name, truck in self._trucks.items()},
            orders=self._sites.open_orders,
            levels=dict(self._sites.known_levels),
            stock={depot: state.stock for depot, state in self._sites.depots.items()},
            debts=dict(self._sites.debts),
            plan=tuple(trip for truck in self._trucks.values() for trip in truck.assignment.plan()),
            announced=dict(self._sites.announced),
        )

    def replace_order(self, station: str, is_replaced: Callable[[str], bool], announced: str | None) -> bool:
        """As `TruckProcess.replace_order`, for all trucks."""
        trucks = self._trucks.values()
        return sum(truck.replace_order(station, is_replaced, announced) for truck in trucks) > 0

    def begin(self, first: Plan, policy: Policy, handover: Handover | None, routine: Policy | None) -> None:
        """Give out the first plan, and from then on follow `policy` until any `handover`.

        In a long period, `routine` makes the plan of each new day for a policy that makes none.
        """
        world, given, snapshot = self._world, bool(self._scenario.plan), self.snapshot()
        barred = {} if given else in_the_way(snapshot, snapshot.orders)
        trips = [trip.as_record() for trip in first]
        world.log.append(FirstPlan(t=world.now, type="plan", given=given, in_the_way=barred, trips=trips))
        # Under a policy that goes by the clock, the first plan may have left orders for later.
        deferred = frozenset(snapshot.orders if policy.every_minutes else ())
        deferred |= snapshot.up_to(snapshot.horizon).deferred
        self._assign(replace(snapshot, deferred=deferred), first, searched=not given)
        if not given or not world.known.events:  # only a given plan has not allowed for the night's news
            world.inbox.clear()
        world.clock.process(self._run(policy, handover, routine))

    def _run(self, policy: Policy, handover: Handover | None, routine: Policy | None) -> Process:
        world = self._world
        while True:
            if handover and world.now >= handover.at:
                earlier, policy, handover = policy, handover.policy(self._latest), handover.then
                if not policy.every_minutes and (self._unanswered or earlier.every_minutes):
                    self._answer(policy, self._unanswered + self._due_news(), "handover")
            if self._routine and world.now >= self._routine[0]:
                self._plan_ahead(policy, routine)
            due = (
                self._on_schedule(policy, policy.every_minutes)
                if policy.every_minutes
                else self._on_news(policy)
            )
            due = min(due, self._routine[0]) if self._routine else due
            yield from world.sleep(min(due, handover.at if handover else inf), DISPATCHER)

    def _plan_ahead(self, policy: Policy, routine: Policy | None) -> None:
        """Make the plan that is due by the calendar. It also answers any news."""
        self._routine.popleft()
        self.reorder()
        self._last_scheduled = self._world.now
        self._answer(policy, self._unanswered + self._due_news(), "schedule")
        if routine and self._planned_at < self._world.now:
            self._answer(routine, list(self._unanswered), "schedule")

    def reorder(self) -> None:
        """Under `reorder_point`, write the orders that are due now."""
        if self._scenario.dispatch.policy == REORDER and is_reorder_time(self._scenario, self._world.now):
            for station, volumes in reorders(self.snapshot()).items():
                self.book.reorder(station, volumes)

    def _on_news(self, policy: Policy) -> float:
        """Answer what is due, and say when more is."""
        world = self._world
        if news := self._due_news():
            self._answer(policy, news)
        delay = self._scenario.dispatch.delay_minutes
        return world.after(world.inbox[0].at + delay - world.now) if world.inbox else inf

    def _due_news(self) -> list[News]:
        world, news = self._world, []
        while (
            world.inbox and world.inbox[0].at + self._scenario.dispatch.delay_minutes <= world.now + ROUNDING
        ):
            news.append(world.inbox.popleft())
        return news

    def _on_schedule(self, policy: Policy, every: float) -> float:
        world, day = self._world, self._scenario.day
        self._leave_unanswered(world.inbox)
        world.inbox.clear()
        period = floor((world.now - day.start) / every + ROUNDING)
        if self._last_scheduled < world.now == day.start + period * every:
            self._last_scheduled = world.now
            self._answer(policy, list(self._unanswered), "schedule")
        following = day.start + (period + 1) * every
        return following if following < day.end else inf

    def _answer(self, policy: Policy, news: list[News], *causes: str) -> None:
        if self._world.now >= self._scenario.day.end:
            return
        # A snapshot costs time for every truck and order, so none is made for a policy that never looks.
        if isinstance(policy, Detour) or not self._replan(policy, news, causes):
            if causes:  # then `news` begins with what was unanswered
                self._unanswered = []
            self._leave_unanswered(news)

    def _replan(self, policy: Policy, news: list[News], causes: tuple[str, ...]) -> bool:
        """False if the policy does nothing."""
        started = time.perf_counter()
        snapshot = self.snapshot()
        learnt, ended = [e for item in news for e in item.learnt], [e for item in news for e in item.ended]
        before = news[0].roads_before if news else snapshot.known.roads
        disruption = Disruption(snapshot, learnt, ended, before)
        if not causes:
            snapshot = replace(
                snapshot, news_matters=partial(news_matters, snapshot, learnt, ended, before, forecast)
            )
        snapshot = replace(snapshot, disturbed=disruption.stations)
        proposal = policy.replan(snapshot)
        if proposal is None:
            return False
        if not proposal.is_unchanged:
            self._latest, self._unanswered, self._planned_at = proposal, [], snapshot.now
            self._assign(replace(snapshot, deferred=proposal.deferred), proposal.plan, searched=True)
            self._world.subscriptions.publish_plan()
        self.replan_seconds.append(time.perf_counter() - started)
        self._log(
            ", ".join([*causes, *(text for item in news for text in item.triggers)]),
            disruption,
            snapshot,
            proposal,
        )
        return True

    def _leave_unanswered(self, news: Iterable[News]) -> None:
        """Only the roads before the first piece are read again, and each set of roads is large."""
        for item in news:
            first = self._unanswered[0] if self._unanswered else item
            self._unanswered.append(item._replace(roads_before=first.roads_before))

    def _assign(self, snapshot: Snapshot, plan: Plan, *, searched: bool) -> None:
        for name, truck in self._trucks.items():
            truck.assignment.follow([trip for trip in plan if trip.truck == name])
        self._sites.reasons |= reasons_left_out(snapshot, plan, searched=searched)

    def _log(self, trigger: str, disruption: Disruption, snapshot: Snapshot, proposal: Proposal) -> None:
        with_both = replace(
            snapshot, plan=(*snapshot.plan, *proposal.plan)
        )  # either may load for a far order
        snapshot = replace(snapshot, announced=with_both.up_to(snapshot.horizon).announced)
        if proposal.forecasts:
            before, after = proposal.forecasts
        else:
            before = forecast(snapshot, snapshot.plan)
            after = before if proposal.plan == snapshot.plan else forecast(snapshot, proposal.plan)
        changes = reassignments(snapshot.plan, proposal.plan)
        record = Replan(
            t=self._world.now,
            type="replan",
            trigger=trigger,
            disturbed=disruption.trucks_by_event(),
            in_the_way=in_the_way(snapshot, after.unserved),
            kept=proposal.plan == snapshot.plan,
            moved=changes["moved"],
            moves=changes["moves"],
            added=changes["added"],
            dropped=changes["dropped"],
            cost_before=before.cost,
            cost_after=after.cost,
            minutes_before=before.minutes,
            minutes_after=after.minutes,
            unserved_before=before.unserved_volume,
            unserved_after=after.unserved_volume,
            shortage_before=before.shortage,
            shortage_after=after.shortage,
            stranded_before=before.stranded,
            stranded_after=after.stranded,
            front=[
                FrontPoint(cost=point.cost, delivery_minutes=point.minutes) for _, point in proposal.front
            ],
            trips=[trip.as_record() for trip in proposal.plan],
        )
        self._world.log.append(record)
