"""One scenario made ready to play: its road searches and its first plan, which every policy shares."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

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


class Switch(NamedTuple):
    """Another policy takes over at this time."""

    at: float
    policy: str


class Exercise:
    def __init__(
        self, scenario: Scenario, settings: Settings, progress: Progress, stopwatch: Stopwatch | None = None
    ) -> None:
        check_scenario(scenario)
        self._scenario, self._settings, self._progress = scenario, settings, progress
        self._atlas, self._stopwatch = Atlas.of(scenario), stopwatch or Stopwatch()

    def run(self, policy: str, switch: Switch | None = None) -> Outcome:
        for name in [policy, *([switch.policy] if switch else [])]:
            check_policy(name)
        scenario = self._scenario
        with on_compile(lambda: self._progress(COMPILING, None)):
            first = self._first
            self._progress("Playing the day", None)
            planner = Planner(self._settings, self._progress, self._stopwatch)
            handover = None
            if switch:
                handover = Handover(
                    switch.at, lambda latest: POLICIES[switch.policy](planner, latest or first)
                )
            dispatcher = POLICIES[policy](planner, first)
            records, replan_seconds = play(scenario, self._atlas, first.plan, dispatcher, handover)
        audit(scenario, records)
        return Outcome(
            summary=summarise(scenario, records, switch.policy if switch else policy, self._settings.seed),
            plan=self._plan_file(first),
            events=records,
            timing={"plan_seconds": first.search_seconds, "replan_seconds": replan_seconds},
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
            return Planner(self._settings, self._progress, self._stopwatch).first_plan(snapshot)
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


def _still_ordered(plan: Plan, morning: Snapshot) -> Plan:
    """Without the orders that events have replaced overnight."""
    own = {station for station, order in morning.orders.items() if order.event is None}
    trips = (replace(trip, visits=tuple(v for v in trip.visits if v.station in own)) for trip in plan)
    return tuple(trip for trip in trips if trip.visits)


def plan_day(scenario: Scenario, settings: Settings, progress: Progress) -> Outcome:
    """The plan's figures too come from a log: that of playing it on a day with no events."""
    check_paths(scenario)
    played = Exercise(without_events(scenario), settings, progress).run("detour")
    return replace(played, events=[], summary=played.summary | {"policy": scenario.dispatch.policy})
