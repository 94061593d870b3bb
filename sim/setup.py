"""What all simulations of one scenario share: its road searches and its first plans."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import product
from typing import NamedTuple, Self

from scenarios.model.events import Closure, Event, Slowdown
from scenarios.model.scenario import Scenario
from sim.checks import check_scenario, refuse_released
from sim.dispatch.policy import Proposal
from sim.planning.loading_ahead import within_horizon
from sim.planning.planner import Planner
from sim.planning.stopwatch import Stopwatch
from sim.progress import Progress
from sim.roads.open_roads import OpenRoads, lightest_size, site_nodes
from sim.roads.time_dependent import load_time_dependent_search
from sim.roads.timed_legs import load_leg_tables
from sim.rules.snapshot import Snapshot
from sim.settings import Settings
from sim.world.forecast import forecast
from sim.world.random_days import RandomDays

_MEASURING = "Measuring travel times"


class _FirstPlan(NamedTuple):
    events: list[Event]  # that had begun before the start, or were known by then
    proposal: Proposal
    readings: Mapping[str, list[float]]


class Setup:
    """A scenario with the options of its runs. Raises `ScenarioError` for a fault in its plan or `expect`.

    With the `clock_readings` of an earlier run, searches under a time limit do the same work again.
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
        self.scenario, self.settings, self.progress = scenario, settings, progress
        progress(_MEASURING, 0.0)
        self.open_roads, self._recorded = open_roads or OpenRoads.of(scenario), clock_readings
        self._first_plans: dict[tuple[bool, ...], _FirstPlan] = {}  # by the needs that shape them
        self._random_days = RandomDays(scenario, self.open_roads, settings.seed)

    def open_roads_for(self, other: Scenario) -> OpenRoads | None:
        """Its own road searches, if they serve the other scenario too."""
        same = other.roads is self.scenario.roads and site_nodes(other) == list(self.open_roads.site_index)
        return self.open_roads.for_size(lightest_size(other)) if same else None

    def on(self, day: Scenario) -> Self:
        """The same for the scenario with other events. Days that start alike share their first plan."""
        other = copy(self)
        other.scenario, other._random_days = day, RandomDays(day, self.open_roads, self.settings.seed)
        return other

    def replication(self, number: int | None) -> Self:
        """The same for that random day of a study, or for the scenario as it is written if None.

        The day has its own seed for the search, so that a study's intervals cover the search's luck too.
        """
        if number is None:
            return self
        settings = replace(self.settings, replication=number)
        other = self.on(self._random_days.day(number))
        other.settings, other._first_plans = settings, {}
        return other

    def planner(self) -> Planner:
        """A new one, for one simulation."""
        return Planner(self.settings, self.progress, Stopwatch(self._recorded))

    def first_plan(self, played: Scenario, snapshot: Snapshot, stopwatch: Stopwatch) -> Proposal:
        """That of the day `played`, from its first snapshot. The search's readings go to `stopwatch`."""
        needs, start = played.dispatch.needs, played.day.start
        key = needs.by_clock, needs.writes_orders, needs.foresight
        found = {event.id for event in snapshot.known.events}
        events = [
            event
            for event in played.events
            if event.at < start or event.reported <= start or event.id in found
        ]
        if key not in self._first_plans or self._first_plans[key].events != events:
            self._load_searches(played, snapshot)
            planner = self.planner()
            self._first_plans[key] = _FirstPlan(
                events, _first_plan(planner, snapshot), planner.stopwatch.readings
            )
        stopwatch.readings |= self._first_plans[key].readings
        return self._first_plans[key].proposal

    def _load_searches(self, scenario: Scenario, snapshot: Snapshot) -> None:
        """So that no re-plan waits for them."""
        fleet = dict.fromkeys(roads.open_roads for roads in snapshot.all_roads(scenario.trucks.values()))
        searches = list(product(fleet, self.open_roads.site_index))
        for index, (roads, site) in enumerate(searches):
            self.progress(_MEASURING, index / len(searches))
            roads.minutes(site, site)
        load_time_dependent_search(self.open_roads)
        if any(roads.timed_limits for roads in fleet) or any(
            isinstance(event, Closure | Slowdown) and (event.end_known or event.reported < event.at)
            for event in scenario.events
        ):
            load_leg_tables(snapshot.known.roads)


def _first_plan(planner: Planner, snapshot: Snapshot) -> Proposal:
    written = snapshot.scenario.plan
    refuse_released(snapshot)
    if not all(given.locked for given in written):
        return priced(snapshot, Proposal(snapshot.plan))
    return planner.first_plan(
        within_horizon(snapshot) if snapshot.scenario.dispatch.needs.by_clock else snapshot
    )


def priced(snapshot: Snapshot, first: Proposal) -> Proposal:
    """A first plan that no search has made, with itself as its front."""
    # It is priced as it stands, though an announced order may later replace one of its own.
    served = {visit.order for trip in first.plan for visit in trip.visits}
    announced = {key: event for key, event in snapshot.announced.items() if key in served}
    return replace(first, front=((first.plan, forecast(replace(snapshot, announced=announced), first.plan)),))
