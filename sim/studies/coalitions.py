"""Plan and play one coalition of depots, with its own trucks and stations alone."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from frozendict import frozendict
from numpy.typing import NDArray

from optimizer.problem import Legs, Problem
from optimizer.search import Search, Solution
from scenarios.model.events import Breakdown, Event, GaugeReading, NewOrder, Outage, PowerCut, Restock, Surge
from scenarios.model.policies import DEFAULT_POLICY
from scenarios.model.random_events import RandomEvents
from scenarios.model.scenario import Scenario, without_events
from sim.dispatch.policy import Proposal
from sim.model.trips import Trip
from sim.planning.planner import Planner
from sim.planning.stopwatch import Stopwatch
from sim.progress import silent
from sim.roads.open_roads import OpenRoads
from sim.rules.snapshot import Snapshot
from sim.runner.day import Runner
from sim.settings import Settings
from sim.simulation import as_played
from sim.studies.executor import Job, JobResult
from sim.world.dispatcher import initial_snapshot
from sim.world.random_days import undisturbed


def is_disturbed(scenario: Scenario) -> bool:
    """Whether the scenario has any event other than orders and restocks."""
    return undisturbed(scenario).events != scenario.events


def coalition_scenario(scenario: Scenario, members: Container[str]) -> Scenario:
    """The scenario cut down to the `members` depots, with their stations, trucks and events.

    They form one alliance that seeks the least cost, whatever the scenario says.
    """
    alliance = tuple(depot for depot in scenario.depots if depot in members)
    depots = {key: replace(scenario.depots[key], alliance=alliance) for key in alliance}
    stations = {key: station for key, station in scenario.stations.items() if station.depot in members}
    trucks = {key: truck for key, truck in scenario.trucks.items() if truck.home in members}

    def affects_members(event: Event) -> bool:
        if isinstance(event, Outage):
            return event.site in (depots if event.site_kind == "depot" else stations)
        if isinstance(event, Surge):
            return any(station in stations for station in event.stations)
        if isinstance(event, PowerCut):
            return not (stations.keys().isdisjoint(event.stations) and depots.keys().isdisjoint(event.depots))
        if isinstance(event, NewOrder | GaugeReading):
            return event.station in stations
        if isinstance(event, Breakdown):
            return event.truck in trucks
        return not isinstance(event, Restock) or event.depot in depots

    gauged = (
        tuple(tank for tank in scenario.actual.tanks if tank.station in stations) if scenario.actual else ()
    )
    policy = DEFAULT_POLICY if scenario.dispatch.needs.plays_records else scenario.dispatch.policy
    return replace(
        without_events(scenario),
        depots=frozendict(depots),
        stations=frozendict(stations),
        trucks=frozendict(trucks),
        events=tuple(filter(affects_members, scenario.events)),
        dispatch=replace(scenario.dispatch, prefer="cost", policy=policy),
        plan=(),
        chance=RandomEvents(),  # its sites may be other depots', and coalitions are compared on what is known
        actual=scenario.actual and replace(scenario.actual, tickets=(), tanks=gauged, discrepancies=()),
    )


class _CoalitionRunner(Runner):
    """Starts the day with the plan `first`."""

    planner_class: type[Planner]
    first: Proposal

    def planner(self) -> Planner:
        return self.planner_class(self.settings, silent)

    def first_plan(self, played: Scenario, snapshot: Snapshot, stopwatch: Stopwatch) -> Proposal:
        return self.first


@dataclass
class CoalitionHandler:
    """Plans and simulates one coalition for each job.

    A job names its `depots`, the trips to `start` from, and whether trips are `direct` (one station each).
    The result has the planned `trips`, the figures of the undisturbed day as `calm`, and those of the day
    with its events, if it has any, as `disturbed`.
    """

    scenario: Scenario
    settings: Settings

    @cached_property
    def _open_roads(self) -> OpenRoads:
        return OpenRoads.of(self.scenario)

    def handle(self, job: Job) -> JobResult:
        scenario = coalition_scenario(self.scenario, job["depots"])
        scenario = as_played(scenario, scenario.dispatch.policy)
        undisturbed_day, planner_class = undisturbed(scenario), _DirectPlanner if job["direct"] else Planner
        snapshot = initial_snapshot(undisturbed_day, self._open_roads)
        start = tuple(map(Trip.from_record, job["start"]))
        planner = planner_class(self.settings, silent)
        # Trips of one stop are a poor start for a depot's routes, so they only compete with a cold search.
        first = planner.improve(replace(snapshot, plan=start), cold=len(job["depots"]) == 1)
        result = {
            "trips": [trip.as_record() for trip in first.plan],
            "calm": self._simulated(undisturbed_day, planner_class, first),
        }
        if is_disturbed(self.scenario):
            day_start = initial_snapshot(scenario, self._open_roads)
            if day_start.known.events != snapshot.known.events:
                first = planner_class(self.settings, silent).improve(replace(day_start, plan=first.plan))
            result["disturbed"] = self._simulated(scenario, planner_class, first)
        return result

    def _simulated(self, scenario: Scenario, planner_class: type[Planner], first: Proposal) -> dict[str, Any]:
        runner = _CoalitionRunner(scenario, self.settings, silent, open_roads=self._open_roads)
        runner.planner_class, runner.first = planner_class, first
        outcome = runner.run(scenario.dispatch.policy)
        summary, records = outcome.summary, outcome.log
        loaded = (record for record in records if record["type"] == "depart" and record["loaded"])
        trips = Counter(scenario.trucks[record["truck"]].type.name for record in loaded)
        truck_types = dict.fromkeys(truck.type.name for truck in self.scenario.trucks.values())
        return {
            "cost": summary["cost"]["total"],
            "unserved_volume": summary["unserved_volume"],
            "lost_sales": summary["lost_sales"],
            "critical_dry_minutes": summary["critical_dry_minutes"],
            "delivery_minutes": summary["delivery_minutes"],
            "trips_by_type": {name: trips[name] for name in truck_types},
        }


class _DirectPlanner(Planner):
    """Plans one station a trip, by hiding from the search every road from one stop to another."""

    def prepared(self, *, first: bool) -> Search:
        search = super().prepared(first=first)

        def direct(problem: Problem, *arguments: Any, **options: Any) -> Solution:
            known = len(problem.minutes)
            places = np.array([*range(known), *(stop.place for stop in problem.stops)])
            stops = tuple(replace(stop, place=known + index) for index, stop in enumerate(problem.stops))
            first, *others = (_direct_legs(legs, places) for legs in problem.roads)
            vehicles = tuple(
                replace(vehicle, end_closes_from=tuple(np.array(vehicle.end_closes_from)[places]))
                if vehicle.end_closes_from
                else vehicle
                for vehicle in problem.vehicles
            )
            hidden = replace(
                problem, stops=stops, vehicles=vehicles, other_roads=tuple(others), **first._asdict()
            )
            return search(hidden, *arguments, **options)

        return direct


def _direct_legs(legs: Legs, places: NDArray[np.intp]) -> Legs:
    """The legs between these places, with none between those that were added for the stops."""
    known, pairs = len(legs.minutes), np.ix_(places, places)
    minutes = legs.minutes[pairs]
    minutes[known:, known:] = np.inf
    np.fill_diagonal(minutes, 0.0)
    if timed := legs.timed_legs:
        timed = timed._replace(first=timed.first[pairs])
        timed.first[known:, known:] = -1
    return Legs(minutes, legs.km[pairs], timed, legs.junctions)
