"""One scenario made ready to play: its road searches and its first plan, which every policy shares."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from optimizer.kernel.jit import on_compile
from scenarios.model import Scenario
from sim.dispatch.forecast import forecast
from sim.dispatch.given import given_plan
from sim.dispatch.planner import Planner
from sim.dispatch.policies import POLICIES
from sim.dispatch.policy import Proposal
from sim.dispatch.snapshot import morning, without_events
from sim.dispatch.trips import Plan
from sim.preflight import check_scenario
from sim.progress import COMPILING, Progress
from sim.results.audit import audit
from sim.results.expectations import check_paths
from sim.results.outcome import Outcome
from sim.results.summary import FORMAT, depot_cost, rounded, summarise
from sim.roads.atlas import Atlas
from sim.roads.travel import Travel
from sim.settings import SettingError, Settings
from sim.world.day import play
from sim.world.stage import holding


def check_policy(policy: str) -> None:
    if policy not in POLICIES:
        known = ", ".join(POLICIES)
        problem = "is not supported yet" if policy == "rolling" else "is unknown"
        raise SettingError(f"policy {policy!r} {problem}; use one of {known}")


class Exercise:
    def __init__(self, scenario: Scenario, settings: Settings, progress: Progress) -> None:
        check_scenario(scenario)
        self._scenario, self._settings, self._progress = scenario, settings, progress
        self._atlas = Atlas.of(scenario)

    def run(self, policy: str) -> Outcome:
        check_policy(policy)
        scenario = self._scenario
        with on_compile(lambda: self._progress(COMPILING, None)):
            first = self._first
            self._progress("Playing the day", None)
            dispatcher = POLICIES[policy](Planner(self._settings, self._progress), first)
            records, replan_seconds = play(scenario, self._atlas, first.plan, dispatcher)
        audit(scenario, records)
        return Outcome(
            summary=summarise(scenario, records, policy, self._settings.seed),
            plan=self._plan_file(first),
            events=records,
            timing={"plan_seconds": first.search_seconds, "replan_seconds": replan_seconds},
        )

    @cached_property
    def _first(self) -> Proposal:
        scenario = self._scenario
        snapshot = morning(scenario, Travel(self._atlas, holding(scenario, scenario.day.start)))
        sites = list(self._atlas.site_index)
        for index, site in enumerate(sites):
            self._progress("Measuring travel times", index / len(sites))
            self._atlas.tree(site)
        if not scenario.plan:
            return Planner(self._settings, self._progress).first_plan(snapshot)
        plan = given_plan(scenario)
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


def plan_day(scenario: Scenario, settings: Settings, progress: Progress) -> Outcome:
    """The plan's figures too come from a log: that of playing it on a day with no events."""
    check_paths(scenario)
    played = Exercise(without_events(scenario), settings, progress).run("detour")
    return replace(played, events=[], summary=played.summary | {"policy": scenario.dispatch.policy})
