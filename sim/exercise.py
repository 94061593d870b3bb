"""One scenario made ready to play: its road searches and its first plan, which every policy shares."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from optimizer.kernel.jit import on_compile
from scenarios.model import Scenario
from sim.dispatch.given import given_plan
from sim.dispatch.policy import Proposal
from sim.dispatch.snapshot import Snapshot, without_events
from sim.dispatch.trips import Plan
from sim.planning.planner import Planner
from sim.planning.policies import POLICIES
from sim.preflight import check_scenario
from sim.progress import COMPILING, Progress
from sim.results.audit import audit
from sim.results.costs import depot_cost
from sim.results.expectations import check_paths
from sim.results.origin import Origin, Switch
from sim.results.outcome import Outcome
from sim.results.summary import FORMAT, rounded, summarise
from sim.roads.atlas import Atlas
from sim.settings import SettingError, Settings
from sim.stopwatch import Stopwatch
from sim.world.day import morning, play
from sim.world.dispatcher import Handover
from sim.world.forecast import forecast


def check_policy(policy: str) -> None:
    if policy not in POLICIES:
        known = ", ".join(POLICIES)
        problem = "is not supported yet" if policy == "rolling" else "is unknown"
        raise SettingError(f"policy {policy!r} {problem}; use one of {known}")


class Exercise:
    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        progress: Progress,
        clock_readings: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        """With the `clock_readings` of an earlier run, searches under a time limit do the same work again."""
        check_scenario(scenario)
        self._scenario, self._settings, self._progress = scenario, settings, progress
        self._atlas, self._recorded = Atlas.of(scenario), clock_readings
        self._first_stopwatch = Stopwatch(clock_readings)

    def run(self, policy: str, *switches: Switch) -> Outcome:
        """`switches` are in order of time."""
        policies = [policy, *(switch.policy for switch in switches)]
        for name in policies:
            check_policy(name)
        scenario, stopwatch = self._scenario, Stopwatch(self._recorded)
        with on_compile(lambda: self._progress(COMPILING, None)):
            first = self._first
            self._progress("Playing the day", None)
            planner = Planner(self._settings, self._progress, stopwatch)
            dispatcher, handover = POLICIES[policy](planner, first), _handover(switches, planner, first)
            records, replan_seconds = play(scenario, self._atlas, first.plan, dispatcher, handover)
        audit(scenario, records)
        readings = self._first_stopwatch.readings | stopwatch.readings
        return Outcome(
            summary=summarise(scenario, records, policies[-1], self._settings.seed),
            plan=self._plan_file(first),
            events=records,
            timing={"plan_seconds": first.search_seconds, "replan_seconds": replan_seconds},
            origin=Origin("run", scenario, self._settings, policy, switches, readings),
        )

    @cached_property
    def _first(self) -> Proposal:
        scenario = self._scenario
        snapshot = morning(scenario, self._atlas)
        sites = list(self._atlas.site_index)
        for index, site in enumerate(sites):
            self._progress("Measuring travel times", index / len(sites))
            self._atlas.tree(site)
        if not scenario.plan:
            return Planner(self._settings, self._progress, self._first_stopwatch).first_plan(snapshot)
        plan = _still_ordered(given_plan(scenario), snapshot)
        return Proposal(plan, front=((plan, forecast(snapshot, plan)),))

    def _plan_file(self, first: Proposal) -> dict[str, Any]:
        def records(plan: Plan) -> list[dict[str, Any]]:
            return [trip.as_record() for trip in plan]

        depots = depot_cost(self._scenario)
        front = [
            rounded(
                {"cost": outlook.cost + depots, "delivery_minutes": outlook.minutes, "trips": records(plan)}
            )
            for plan, outlook in first.front
        ]
        return {"format": FORMAT, "trips": records(first.plan), "front": front, **first.proof}


def _handover(switches: Sequence[Switch], planner: Planner, first: Proposal) -> Handover | None:
    if not switches:
        return None
    (at, policy), *later = switches
    return Handover(
        at, lambda latest: POLICIES[policy](planner, latest or first), _handover(later, planner, first)
    )


def _still_ordered(plan: Plan, morning: Snapshot) -> Plan:
    """Without the orders that events have replaced overnight."""
    own = {station for station, order in morning.orders.items() if order.event is None}
    trips = (replace(trip, visits=tuple(v for v in trip.visits if v.station in own)) for trip in plan)
    return tuple(trip for trip in trips if trip.visits)


def plan_day(
    scenario: Scenario,
    settings: Settings,
    progress: Progress,
    clock_readings: Mapping[str, Sequence[float]] | None = None,
) -> Outcome:
    """The plan's figures too come from a log: that of playing it on a day with no events."""
    check_paths(scenario)
    played = Exercise(without_events(scenario), settings, progress, clock_readings).run("detour")
    policy = scenario.dispatch.policy
    origin = played.origin and replace(played.origin, command="plan", scenario=scenario, policy=policy)
    return replace(played, events=[], summary=played.summary | {"policy": policy}, origin=origin)
