"""Run or plan one scenario."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from typing import Any, cast

from optimizer.jit.compiler import on_compile
from scenarios.model.calendar import calendar_days
from scenarios.model.events import Closure, Event, Slowdown
from scenarios.model.scenario import Scenario, as_known_at_start
from scenarios.system.garbage_collection import garbage_collection_slowed
from sim.dispatch.policy import Policy, Proposal
from sim.dispatch.routine import routine_plan_times
from sim.model.orders import NO_ORDER, REORDER
from sim.model.records import TripRecord
from sim.model.trips import Plan, Visit
from sim.planning.planner import Planner
from sim.planning.policies import (
    HINDSIGHT,
    as_played,
    check_policy,
    check_switch,
    make_policy,
    within_horizon,
)
from sim.planning.stopwatch import Stopwatch
from sim.progress import COMPILING, Progress
from sim.results.audit import audit
from sim.results.expectations import check_paths
from sim.results.origin import Origin, Switch
from sim.results.summary import FORMAT, rounded, summarise
from sim.roads.open_roads import OpenRoads, lightest_size, site_nodes
from sim.roads.time_dependent import load_time_dependent_search
from sim.roads.timed_legs import load_leg_tables
from sim.rules.costs import depot_cost
from sim.rules.given_plan import given_plan
from sim.rules.snapshot import Snapshot
from sim.runner.checks import check_scenario
from sim.runner.outcome import Outcome
from sim.settings import Settings
from sim.world.dispatcher import Handover
from sim.world.forecast import forecast
from sim.world.simulation import initial_snapshot, simulate


class Runner:
    """Runs a scenario under any number of policies, which share its road searches and its first plan.

    With the `clock_readings` of an earlier run, searches under a time limit do the same work again. Raises
    `ScenarioError` if the scenario's own plan or its expectations have a fault.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        progress: Progress,
        clock_readings: Mapping[str, Sequence[float]] | None = None,
        *,
        open_roads: OpenRoads | None = None,
    ) -> None:
        check_scenario(scenario)
        self._scenario, self._settings, self._progress = scenario, settings, progress
        self.open_roads, self._recorded = open_roads or OpenRoads.of(scenario), clock_readings
        self._first_plans: dict[
            str, tuple[Proposal, Stopwatch]
        ] = {}  # by a policy that starts in its own way

    def open_roads_for(self, other: Scenario) -> OpenRoads | None:
        """Its own road searches, if they serve the other scenario too."""
        same = other.roads is self._scenario.roads and site_nodes(other) == list(self.open_roads.site_index)
        return self.open_roads.for_size(lightest_size(other)) if same else None

    def on(self, day: Scenario) -> "Runner":
        """A runner for the same scenario with other events. Days that start alike share their first plan."""
        other = copy(self)
        other._scenario = day
        if _events_by_start(day) != _events_by_start(self._scenario):
            other._first_plans = {}
        return other

    @garbage_collection_slowed()
    def run(self, policy: str, *switches: Switch) -> Outcome:
        """Plan, simulate and audit the day. `switches` hand over to other policies, in order of time."""
        policies = [policy, *(switch.policy for switch in switches)]
        for name in policies:
            check_policy(name)
        for earlier, later in pairwise(policies):
            check_switch(earlier, later)
        scenario, stopwatch = as_played(self._scenario, policy), Stopwatch(self._recorded)
        with on_compile(lambda: self._progress(COMPILING, None)):
            first, first_stopwatch = self._first(scenario)
            self._progress("Playing the day", None)
            planner = Planner(self._settings, self._progress, stopwatch)

            def dispatcher(name: str, latest: Proposal | None) -> Policy:
                return make_policy(name, planner, latest or first, scenario.dispatch)

            handover = None
            for at, name in reversed(switches):
                handover = Handover(at, partial(dispatcher, name), handover)
            routine = dispatcher("reoptimize", None) if routine_plan_times(scenario) else None
            simulated = simulate(
                scenario,
                self.open_roads,
                first.plan,
                dispatcher(policy, None),
                handover,
                routine,
                self._show_day,
            )
        summary = summarise(scenario, simulated.records, policies[-1], self._settings.seed)
        audit(scenario, simulated.records, summary)
        readings = first_stopwatch.readings | stopwatch.readings
        return Outcome(
            summary=summary,
            plan=self._plan_file(first),
            events=cast(list[dict[str, Any]], simulated.records),
            timing={"plan_seconds": first.search_seconds, "replan_seconds": simulated.replan_seconds},
            origin=Origin("run", self._scenario, self._settings, policy, switches, readings),
        )

    def _first(self, played: Scenario) -> tuple[Proposal, Stopwatch]:
        policy, stopwatch = played.dispatch.policy, Stopwatch(self._recorded)
        if policy == HINDSIGHT and played.events:  # it differs from day to day
            return self._make_first_plan(played, stopwatch), stopwatch
        key = policy if policy in ("rolling", REORDER) else ""
        if key not in self._first_plans:
            self._first_plans[key] = self._make_first_plan(played, stopwatch), stopwatch
        return self._first_plans[key]

    def _show_day(self, number: int) -> None:
        days = max(calendar_days(self._scenario.day, self._scenario.clock))
        self._progress(f"Playing day {number} of {days}", (number - 1) / days)

    def _make_first_plan(self, scenario: Scenario, stopwatch: Stopwatch) -> Proposal:
        snapshot = initial_snapshot(scenario, self.open_roads)
        fleet = dict.fromkeys(roads.open_roads for roads in snapshot.all_roads(scenario.trucks.values()))
        searches = list(product(fleet, self.open_roads.site_index))
        for index, (roads, site) in enumerate(searches):
            self._progress("Measuring travel times", index / len(searches))
            roads.minutes(site, site)
        load_time_dependent_search(self.open_roads)
        self.open_roads.finder.load()
        if any(roads.timed_limits for roads in fleet) or any(
            isinstance(event, Closure | Slowdown) and (event.end_known or event.reported < event.at)
            for event in scenario.events
        ):
            load_leg_tables(snapshot.known.roads)
        if not scenario.plan:
            planner = Planner(self._settings, self._progress, stopwatch)
            return planner.first_plan(
                within_horizon(snapshot) if scenario.dispatch.policy == "rolling" else snapshot
            )
        plan = _still_ordered(given_plan(scenario), snapshot)
        # A written plan is priced as it stands, though an announced order may later replace one of its own.
        return Proposal(plan, front=((plan, forecast(replace(snapshot, announced={}), plan)),))

    def _plan_file(self, first: Proposal) -> dict[str, Any]:
        def records(plan: Plan) -> list[TripRecord]:
            return [trip.as_record() for trip in plan]

        depots = depot_cost(self._scenario)
        front = [
            rounded(
                {
                    "cost": forecast.cost + depots,
                    "delivery_minutes": forecast.minutes,
                    "trips": records(plan),
                }
            )
            for plan, forecast in first.front
        ]
        return {"format": FORMAT, "trips": records(first.plan), "front": front, **first.proof}


def _events_by_start(scenario: Scenario) -> list[Event]:
    return [event for event in scenario.events if min(event.at, event.reported) <= scenario.day.start]


def _still_ordered(plan: Plan, snapshot: Snapshot) -> Plan:
    """Without the products that events have replaced overnight."""

    def left_of(visit: Visit) -> Visit:
        order, own = snapshot.orders.get(visit.station, NO_ORDER), snapshot.scenario.stations[visit.station]
        stay = [p for p, left in order.volumes.items() if order.merged and left == own.demand.get(p)]
        kept = order.volumes if order.event is None else stay
        return replace(visit, volumes={p: volume for p, volume in visit.volumes.items() if p in kept})

    trips = (replace(trip, visits=tuple(v for v in map(left_of, trip.visits) if v.volumes)) for trip in plan)
    return tuple(trip for trip in trips if trip.visits)


def plan_day(
    scenario: Scenario,
    settings: Settings,
    progress: Progress,
    clock_readings: Mapping[str, Sequence[float]] | None = None,
) -> Outcome:
    """The day's first plan and its front. Its figures come from playing it with no further news."""
    check_paths(scenario)
    simulated = Runner(as_known_at_start(scenario), settings, progress, clock_readings).run("detour")
    policy = scenario.dispatch.policy
    origin = simulated.origin and replace(simulated.origin, command="plan", scenario=scenario, policy=policy)
    summary = simulated.summary | {"policy": policy}
    return replace(simulated, events=[], summary=summary, origin=origin, forecast=simulated.log)
