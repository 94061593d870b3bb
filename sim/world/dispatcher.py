"""The dispatcher: runs the world from one moment of decision to the next, and gives out the plans."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf

from frozendict import frozendict

from scenarios.model.events import Event, NewOrder
from scenarios.model.scenario import Scenario, without_events
from sim.dispatch.changes import in_the_way, reassignments
from sim.dispatch.disruption import Disruption, news_matters
from sim.dispatch.policy import Proposal
from sim.dispatch.routine import gauge_times, is_reorder_time, reorders, routine_plan_times
from sim.explain.reasons import reasons_left_out
from sim.model.records import FirstPlan, FrontPoint, Record, Replan
from sim.model.trips import Plan
from sim.roads.open_roads import OpenRoads
from sim.roads.positions import ROUNDING
from sim.rules.given_plan import still_ordered
from sim.rules.opening import facing_onward, opening_states
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevels
from sim.world.actors import Actors
from sim.world.clock import DISPATCHER, EVENTS
from sim.world.forecast import forecast, forecast_once
from sim.world.locks import with_locks
from sim.world.movement import Crossing
from sim.world.resuming import scenario_from_now, with_plan
from sim.world.state import News

SCHEDULE = "schedule"  # the cause of a plan that is made by the clock or the calendar
GAUGES = "gauges"  # that of one that answers real readings, which are news
_SPLIT_SECOND = 1e-3  # minutes; more than any tolerance on times


class Dispatcher:
    """A day that stands at its start, with what has become known overnight. Looking at it changes nothing.

    It needs a first plan before time can pass. The first snapshot shows `opening` as its plan.
    """

    def __init__(self, scenario: Scenario, open_roads: OpenRoads, opening: Plan = ()) -> None:
        states = facing_onward(scenario, opening_states(scenario), open_roads.positions)
        self._actors = Actors.at_start(scenario, open_roads, states)
        self._world, self._sites = self._actors.world, self._actors.sites
        self._scenario, dispatch = without_events(scenario), scenario.dispatch
        is_supplied = any(map(dispatch.replenishes, scenario.stations.values()))
        self._reads_gauges = dispatch.needs.writes_orders or is_supplied
        causes = dict.fromkeys(gauge_times(scenario) if is_supplied else (), GAUGES)
        causes |= dict.fromkeys(routine_plan_times(scenario), SCHEDULE)
        self._routine = deque(sorted(causes.items()))
        self._opening = opening
        self._news: list[News] = []  # that this decision is about
        self._unanswered: list[News] = []  # from earlier moments
        self._view: tuple[Snapshot, Disruption] | None = None
        self._asked_at = self.plan_seconds = 0.0
        self.replan_seconds: list[float] = []
        self.cause: str | None = None  # of this decision, other than news
        self.moments = 0  # of decision, so far
        self.has_plan = self.is_over = False
        self.has_passed = False  # whether any moment of decision has gone by without a plan
        self._world.clock.at(scenario.day.end, EVENTS)
        self._world.clock.run_to(scenario.day.start, DISPATCHER)
        self._actors.log_opening()
        self._reorder()

    @property
    def now(self) -> float:
        return self._world.now

    @property
    def log(self) -> list[Record]:
        return self._world.log

    @property
    def is_due(self) -> bool:
        """Whether a decision is waiting now: the first plan, an answer to news, or one with a `cause`."""
        return not self.has_plan or bool(self._news or self.cause)

    @property
    def has_unanswered(self) -> bool:
        """Whether news of an earlier moment is still waiting for a plan."""
        return bool(self._unanswered)

    @property
    def news(self) -> Sequence[News]:
        """What this decision is about. The events are the true ones, with ends that may be unknown."""
        return self._news

    @property
    def true_levels(self) -> TankLevels:
        """All tanks as they are, also under the events that nobody knows of."""
        return self._sites.true_levels

    def crossing(self, truck: str) -> Crossing | None:
        """The edge that the truck is driving now, if any."""
        return self._actors.trucks[truck].assignment.movement.crossing()

    @property
    def first_free_time(self) -> float:
        """The first time at which a new event can begin. What trucks have begun in this instant stands."""
        return self.now + _SPLIT_SECOND if self._world.acted_at == self.now else self.now

    def advance(self, until: float = inf) -> bool:
        """Run to the next moment of decision, or to `until` if that is sooner. False if the run is over."""
        self._view = None
        while not self.is_over:
            self._world.clock.run_to(self.now, DISPATCHER)  # for what was injected
            if self._takes_up_decision():
                self.moments += 1
                return True
            if self.now >= until:
                return True
            self._leave_unanswered()
            self._run(until)
        return False

    def inject(self, events: Sequence[Event]) -> None:
        """Let the events happen too. Those of this instant come with the next `advance`."""
        self._actors.events.add(events)

    def call_for_plan(self, cause: str) -> None:
        """Decide now for this cause, which takes up all news that is still unanswered."""
        self._news, self._unanswered = [*self._unanswered, *self._news], []
        self.cause, self._view = self.cause or cause, None

    def snapshot(self) -> Snapshot:
        """The world as it is known now."""
        return self._look()[0]

    def scenario_from_now(self) -> Scenario:
        """The rest of the period as it truly is, with the rest of the plan."""
        trucks = self._actors.trucks
        rest = scenario_from_now(self._actors, {name: truck.state() for name, truck in trucks.items()})
        plan = [trip for truck in trucks.values() for trip in truck.assignment.plan()]
        lost = [trip for trip, _ in self.snapshot().released]
        return with_plan(
            rest, [trip.with_lock(False) if trip in lost else trip for trip in plan], self._sites.orders
        )

    def apply(self, proposal: Proposal) -> None:
        """Give the trucks this plan in place of the rest of theirs, and log it."""
        snapshot, disruption = self._look()
        self._act_on_snapshot()
        if not self.has_plan:
            self._begin(snapshot, proposal)
        else:
            if not proposal.is_unchanged:
                self._unanswered = []
                self._assign(snapshot, proposal, searched=True)
                self._world.subscriptions.publish_plan()
            self.replan_seconds.append(time.perf_counter() - self._asked_at)
            self._log_replan(snapshot, disruption, proposal)
        self.log.extend(proposal.precautions)
        self._news, self.cause, self._view = [], None, None

    def _run(self, until: float) -> None:
        """To the dispatcher's turn at that time, or sooner if news or a routine plan is due."""
        world, clock = self._world, self._world.clock
        routine = self._routine[0][0] if self._routine else inf
        while clock.peek() < min(until, routine, due := self._news_due_at()):
            clock.step()
        if clock.peek() < inf:
            world.clock.run_to(min(until, routine, due), DISPATCHER)
        else:
            self._actors.log_shortfalls()
            self._actors.settle()
            self.is_over = True

    def _news_due_at(self) -> float:
        world = self._world
        if not world.inbox:
            return inf
        due = world.after(world.inbox[0].at + self._scenario.dispatch.delay_minutes - world.now)
        return due if due < self._scenario.day.end else inf

    def _takes_up_decision(self) -> bool:
        """Whether there is something new to decide now: the start, news or a routine plan."""
        inbox, is_new = self._world.inbox, not self.moments
        while inbox and (not self.has_plan or self._news_due_at() <= self.now + ROUNDING):
            self._news.append(inbox.popleft())
            is_new = True
        if self._routine and self.now >= self._routine[0][0]:
            _, cause = self._routine.popleft()
            self._reorder()
            self.call_for_plan(cause)
            return True
        return is_new

    def _reorder(self) -> None:
        if is_reorder_time(self._scenario, self.now):
            wanted = reorders(self.snapshot())
            self._act_on_snapshot()
            for station, volumes in wanted.items():
                self._actors.book.reorder(station, volumes)
            self._view = None

    def _leave_unanswered(self) -> None:
        """Only the roads before the first piece are read again, and each set of roads is large."""
        self.has_passed |= self.is_due
        for item in self._news:
            first = self._unanswered[0] if self._unanswered else item
            self._unanswered.append(item._replace(roads_before=first.roads_before))
        self._news, self.cause = [], None

    def _look(self) -> tuple[Snapshot, Disruption]:
        """It costs time for every truck and order, so it waits until it is asked for."""
        if self._view is None:
            self._asked_at = time.perf_counter()
            snapshot, news = self._state(), self._news
            learnt = [event for item in news for event in item.learnt]
            ended = [event for item in news for event in item.ended]
            before = news[0].roads_before if news else snapshot.known.roads
            disruption = Disruption(snapshot, learnt, ended, before)
            if news and self.has_plan and not (self.cause or self._unanswered):
                matters = partial(news_matters, snapshot, learnt, ended, before, forecast)
                snapshot = replace(snapshot, news_matters=matters)
            self._view = replace(snapshot, disturbed=disruption.stations), disruption
        return self._view

    def _state(self) -> Snapshot:
        sites, trucks = self._sites, self._actors.trucks
        snapshot = Snapshot(
            now=self.now,
            scenario=self._with_known_sites(),
            known=self._world.known,
            trucks={name: truck.state() for name, truck in trucks.items()},
            orders=sites.open_orders,
            levels=sites.gauged_levels() if self._reads_gauges else dict(sites.known_levels),
            stock={depot: state.stock for depot, state in sites.depots.items()},
            debts=dict(sites.debts),
            plan=tuple(trip for truck in trucks.values() for trip in truck.assignment.plan()),
            announced=dict(sites.announced),
            sales_events=tuple(sites.sales_events(self.now if self._reads_gauges else -inf)),
            is_first=not self.has_plan,
            ended=tuple(event for event in self._world.heard if event.until <= self.now),
        )
        if not self.has_plan:
            snapshot = replace(snapshot, plan=still_ordered(self._opening, snapshot))
        return with_locks(snapshot)

    def _with_known_sites(self) -> Scenario:
        """The scenario without the new sites that neither an order nor the written plan has made known."""
        stations = self._scenario.stations
        if not any(station.is_new for station in stations.values()):
            return self._scenario
        ordering = {event.station for event in self._world.heard if isinstance(event, NewOrder)}
        ordering.update(stop for trip in self._scenario.plan for stop in trip.stops)
        known = {key: station for key, station in stations.items() if not station.is_new or key in ordering}
        return replace(self._scenario, stations=frozendict(known))

    def _act_on_snapshot(self) -> None:
        """The drivers get to know what the dispatcher has seen."""
        if self._reads_gauges:
            self._sites.read_gauges()
        for truck in self._actors.trucks.values():
            truck.assignment.movement.look_ahead()

    def _begin(self, snapshot: Snapshot, proposal: Proposal) -> None:
        given = bool(self._scenario.plan) and proposal.plan == snapshot.plan
        snapshot = replace(snapshot, plan=())
        barred = {} if given else in_the_way(snapshot, snapshot.orders)
        trips = [trip.as_record() for trip in proposal.plan]
        self.log.append(FirstPlan(t=self.now, type="plan", given=given, in_the_way=barred, trips=trips))
        deferred = proposal.deferred | snapshot.up_to(snapshot.horizon).deferred
        self._assign(snapshot, replace(proposal, deferred=deferred), searched=not given)
        self.has_plan, self.plan_seconds = True, proposal.search_seconds
        if given and snapshot.known.events:  # a written plan has not allowed for the night's news
            self._world.inbox.extendleft(reversed(self._news))

    def _assign(self, snapshot: Snapshot, proposal: Proposal, *, searched: bool) -> None:
        for trip, reason in snapshot.released:
            self._actors.trucks[trip.truck].assignment.release(trip, reason)
        for name, truck in self._actors.trucks.items():
            truck.assignment.follow([trip for trip in proposal.plan if trip.truck == name])
        offered = replace(snapshot, deferred=proposal.deferred)
        self._sites.reasons |= reasons_left_out(offered, proposal.plan, searched=searched)

    def _log_replan(self, snapshot: Snapshot, disruption: Disruption, proposal: Proposal) -> None:
        with_both = replace(
            snapshot, plan=(*snapshot.plan, *proposal.plan)
        )  # either may load for a far order
        snapshot = replace(snapshot, announced=with_both.up_to(snapshot.horizon).announced)
        before = forecast_once(snapshot, snapshot.plan, proposal.forecasts)
        after = forecast_once(snapshot, proposal.plan, [(snapshot.plan, before), *proposal.forecasts])
        triggers = [text for item in self._news for text in item.triggers]
        trigger = ", ".join([self.cause, *triggers] if self.cause else triggers)
        changes = reassignments(snapshot.plan, proposal.plan)
        record = Replan(
            t=self.now,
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
        self.log.append(record)


def initial_snapshot(scenario: Scenario, open_roads: OpenRoads) -> Snapshot:
    """The start of the day, with what has become known overnight."""
    return Dispatcher(scenario, open_roads).snapshot()


def play_plan(scenario: Scenario, open_roads: OpenRoads, plan: Plan) -> list[Record]:
    """The log of a day that starts with this plan, and on which nobody plans again."""
    dispatcher = Dispatcher(scenario, open_roads)
    dispatcher.advance()
    dispatcher.apply(Proposal(plan))
    while dispatcher.advance():
        pass
    return dispatcher.log
