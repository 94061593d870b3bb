"""One simulation, which its caller steps from decision to decision."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf, isnan
from numbers import Real
from typing import Any, Self, cast

from scenarios.faults.errors import Location, refusal
from scenarios.injects import InjectReader
from scenarios.model.clock import parse_clock
from scenarios.model.events import Event
from scenarios.model.policies import DEFAULT_POLICY, needs_of
from scenarios.model.scenario import Scenario
from sim.dispatch.policy import Proposal
from sim.model.trips import Trip
from sim.outcome import Outcome
from sim.planning.service import PlanError, PlanningService
from sim.progress import silent
from sim.results.audit import audit
from sim.results.figures.summary import FORMAT, rounded, summarise
from sim.results.origin import CatchUp, Decision, Inject, Origin, Step, Switch
from sim.rules.costs import depot_cost
from sim.rules.given_plan import given_plan
from sim.rules.snapshot import Snapshot
from sim.settings import SettingError, Settings
from sim.setup import Setup, priced
from sim.sources import Source, load_source
from sim.steps import as_decision, as_proposal
from sim.world.dispatcher import Dispatcher

STEPPED = "stepped"  # the policy of a run whose caller decides
REQUEST = "request"  # the cause of a plan that is applied between moments of decision


class Simulation:
    """A run that stops at each moment of decision. Nothing is planned unless it is applied.

    Call `advance`, `inject` and `apply`, and at last `outcome`. `planner` makes plans and forecasts. The
    options are those of `sim.run`. The other attributes are for tankroute's own callers, and may change.
    """

    def __init__(
        self,
        scenario: Source,
        *,
        seed: int = 0,
        replication: int | None = None,
        effort: float = 1.0,
        replan_effort: float = 1.0,
        time_limit: float | None = None,
        threads: int = 1,
        algorithm: str = "imopso",
    ) -> None:
        settings = Settings(seed, effort, replan_effort, time_limit, threads, algorithm)
        self._prepare(Setup(load_source(scenario), settings, silent).replication(replication), STEPPED)

    @classmethod
    def of(cls, setup: Setup, policy: str) -> Self:
        """One that shares the setup with others, and serves the needs of the policy of that name."""
        simulation = cls.__new__(cls)
        simulation._prepare(setup, policy)
        return simulation

    def _prepare(self, setup: Setup, policy: str) -> None:
        self._setup, self._policy, self.scenario = setup, policy, setup.scenario
        planner = setup.planner()
        self._stopwatch = planner.stopwatch
        self.planner = PlanningService(
            planner,
            lambda snapshot: setup.first_plan(self._played, snapshot, planner.stopwatch),
            self._suppose,
        )
        self._dispatcher: Dispatcher | None = None  # Until it is needed, an inject joins the scenario.
        self._steps: list[Step] = []
        self._planners_plans = 0  # that were applied as they came, each at a moment of decision

    def advance(self, until: float | str | None = None) -> Snapshot | None:
        """Run to the next moment of decision, or to `until` if that is sooner. None once the run is over.

        The moments are the start, each piece of news and each routine plan. `until` is in minutes, like
        `snapshot.now`, or a time such as "day 2 08:30".
        """
        minute = self._minute(until)
        if self._dispatcher and minute == self._dispatcher.now:
            self._steps.append(CatchUp(minute, self._dispatcher.moments, True))
        return self.dispatcher.snapshot() if self.run_to(minute) else None

    def inject(self, event: Mapping[str, Any]) -> None:
        """Add an event, written as in a scenario. `at` is now by default, and a time may be in minutes.

        An event of this instant is news at the next `advance`. A bad or past one raises `ScenarioError`,
        and changes nothing.
        """
        dispatcher = self._dispatcher
        if dispatcher and dispatcher.is_over:
            raise refusal(Location("the event"), "the run is over")
        now = dispatcher.now if dispatcher else self.scenario.day.start
        events, warnings = self._reader.read(self.scenario, event, now, may_be_past=dispatcher is None)
        self.scenario = replace(self.scenario, warnings=(*self.scenario.warnings, *warnings))
        self.add(events)

    def apply(self, plan: Sequence[Trip]) -> None:
        """Replace the rest of the plan. A bad plan raises `PlanError`, and changes nothing."""
        dispatcher, day = self._dispatcher, self.scenario.day
        if dispatcher is None:
            raise PlanError("the run has not begun; call `advance` first")
        if dispatcher.is_over or dispatcher.now >= day.end:
            raise PlanError(
                f"no plan can be applied from {self.scenario.clock.text(day.end)}, when the period ends"
            )
        proposal = self.planner.proposal(dispatcher.snapshot(), plan, "the plan")
        if not dispatcher.is_due:
            dispatcher.call_for_plan(REQUEST)
        elif self.planner.is_followed:
            self._planners_plans += 1
        self.adopt(proposal)

    def outcome(self) -> Outcome:
        """The audited results. Before the run is over, they are those of deciding nothing more."""
        ended = self.played_out()
        decisions = sum(isinstance(step, Decision) for step in ended._steps)
        is_the_planners = self._planners_plans == decisions and not ended.dispatcher.has_passed
        return ended.results(DEFAULT_POLICY if is_the_planners else STEPPED, with_steps=True)

    @property
    def dispatcher(self) -> Dispatcher:
        """The world's dispatcher. Asking for it begins the run."""
        if self._dispatcher is None:
            self._dispatcher = Dispatcher(self._played, self._setup.open_roads, given_plan(self.scenario))
        return self._dispatcher

    def run_to(self, until: float = inf) -> bool:
        """As `advance`, but it makes no snapshot, and says whether the run goes on."""
        dispatcher = self.dispatcher
        if not dispatcher.has_plan:
            moments = dispatcher.moments
            dispatcher.advance(dispatcher.now)  # to the start, or to what was injected there
            if dispatcher.moments > moments or until <= dispatcher.now:
                return True
            self._steps.append(CatchUp(dispatcher.now, moments, True))
            snapshot = dispatcher.snapshot()
            self.adopt(Proposal(snapshot.plan, deferred=frozenset(snapshot.orders)))
        return dispatcher.advance(until)

    def add(self, events: Sequence[Event]) -> None:
        """As `inject`, for events that have been read and checked."""
        dispatcher = self._dispatcher
        self._add(
            [_not_before(each, dispatcher.first_free_time) for each in events] if dispatcher else events
        )

    def adopt(self, proposal: Proposal) -> None:
        """Apply a plan that needs no check, and note the decision."""
        dispatcher = self.dispatcher
        if not dispatcher.has_plan and not proposal.front:
            proposal = priced(dispatcher.snapshot(), proposal)
        self._steps.append(as_decision(dispatcher, proposal))
        dispatcher.apply(proposal)

    def repeat(self, steps: Iterable[Step], events: Iterable[Event]) -> None:
        """Take the steps of an earlier run again. The `events` include those that it injected."""
        by_id = {event.id: event for event in events}
        for step in steps:
            while step.moments and self.dispatcher.moments < step.moments and self.run_to():
                pass
            while step.moments and self.dispatcher.now < step.at and self.run_to(step.at):
                pass
            if isinstance(step, Inject):
                self._add([by_id[key] for key in step.inject])
            elif isinstance(step, CatchUp):
                self._steps.append(step)
                self.run_to(self.dispatcher.now)
            else:
                if step.cause:
                    self.dispatcher.call_for_plan(step.cause)
                self.adopt(as_proposal(step))

    def played_out(self) -> "Simulation":
        """Itself if it is over, and else a copy that has run to the end with no more decisions."""
        if self._dispatcher and self._dispatcher.is_over:
            return self
        other = self.of(self._setup, self._policy)
        other.repeat(self._steps, self.scenario.events)
        while other.run_to():
            pass
        other.scenario, other._stopwatch = self.scenario, self._stopwatch
        return other

    def results(self, policy: str, switches: tuple[Switch, ...] = (), *, with_steps: bool) -> Outcome:
        """Those of a run that is over, under the name of its `policy` and any that took over."""
        played, log, settings = self._played, self.dispatcher.log, self._setup.settings
        summary = summarise(played, log, switches[-1].policy if switches else policy, settings.seed)
        audit(played, log, summary)
        first = next(step for step in self._steps if isinstance(step, Decision))
        front = [rounded({**point, "cost": point["cost"] + depot_cost(played)}) for point in first.front]
        origin = Origin("run", self.scenario, settings, policy, switches, self._stopwatch.readings)
        return Outcome(
            summary=summary,
            plan={"format": FORMAT, "trips": first.trips, "front": front, **first.proof},
            events=cast(list[dict[str, Any]], log),
            timing={
                "plan_seconds": self.dispatcher.plan_seconds,
                "replan_seconds": self.dispatcher.replan_seconds,
            },
            origin=replace(origin, steps=tuple(self._steps)) if with_steps else origin,
        )

    @property
    def _played(self) -> Scenario:
        return as_played(self.scenario, self._policy)

    @cached_property
    def _reader(self) -> InjectReader:
        return InjectReader(self.scenario)

    def _add(self, events: Sequence[Event]) -> None:
        dispatcher, ids = self._dispatcher, tuple(event.id for event in events)
        self.scenario = replace(self.scenario, events=(*self.scenario.events, *events))
        if dispatcher is None:
            self._steps.append(Inject(self.scenario.day.start, 0, ids))
        else:
            self._steps.append(Inject(dispatcher.now, dispatcher.moments, ids))
            dispatcher.inject(events)

    def _suppose(self, written: Sequence[object], now: float) -> list[Event]:
        """Events for a forecast, with ids that differ from those of the run."""
        scenario, count = self.scenario, len(self.scenario.events)
        for event in written:
            scenario = replace(
                scenario, events=(*scenario.events, *self._reader.read(scenario, event, now)[0])
            )
        return list(scenario.events[count:])

    def _minute(self, until: object) -> float:
        if until is None:
            return inf
        clock, now = self.scenario.clock, self._dispatcher.now if self._dispatcher else -inf
        if isinstance(until, str) and (local := parse_clock(until)) is not None:
            until = clock.elapsed(local)
        if not isinstance(until, Real | float) or isnan(until):
            raise SettingError(f'until takes minutes, or a time such as "day 2 08:30", not {until!r}')
        if float(until) < now:
            raise SettingError(f"until: {clock.text(float(until))} is past; it is now {clock.text(now)}")
        return float(until)


def as_played(scenario: Scenario, policy: str) -> Scenario:
    """The scenario under that policy. With foresight, every event is known from the start, with its end."""
    events, start = scenario.events, scenario.day.start
    if needs_of(policy).foresight:
        events = tuple(
            replace(event, reported=min(event.reported, start), end_known=True) for event in events
        )
    return replace(scenario, events=events, dispatch=replace(scenario.dispatch, policy=policy))


def _not_before(event: Event, time: float) -> Event:
    at = max(event.at, time)
    return replace(
        event, at=at, until=max(event.until, 2 * at - event.at), reported=max(event.reported, time)
    )
