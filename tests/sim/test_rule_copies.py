"""The kernel, the exact solver and the audit each keep a copy of the rules. These tests hold them to it."""

from dataclasses import replace
from math import inf
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given

from optimizer.budget import Budget
from optimizer.exact import solve_exact
from optimizer.swarm import solve
from scenarios.model.events import Surge
from scenarios.model.sales import Sales
from scenarios.model.scenario import Span, Tank
from scenarios.model.schedule import Conditions, Start, Stop, TripOutline, broken_limits, evaluate
from sim.model.trips import Trip, Visit
from sim.planning.translation import Translation
from sim.results.audit import AuditError, audit, orders
from sim.results.audit.tanks import StationTanks
from sim.results.figures.summary import summarise
from sim.roads.open_roads import OpenRoads
from sim.rules.cargo import can_carry, fill
from sim.rules.tanks import TankLevel
from sim.world.dispatcher import initial_snapshot, play_plan
from tests.optimizer.test_kernel import iterated
from tests.sim.days import random_day
from tests.sim.test_random_days import seeds


class Day:
    """A random day of up to four stations, with no events and with stock enough."""

    def __init__(self, seed):
        scenario = random_day(seed, events=False)
        self.random = Random(seed)
        self.scenario = replace(
            scenario,
            depots={key: replace(depot, stock=None) for key, depot in scenario.depots.items()},
            stations=dict(list(scenario.stations.items())[:4]),
        )
        self.roads = OpenRoads.of(self.scenario)
        self.translation = Translation(initial_snapshot(self.scenario, self.roads), cut_first=True)

    def timings(self, plan):
        """What the one function makes of each truck's trips."""
        scenario, timings = self.scenario, []
        known = Conditions(
            scenario.day.end,
            scenario.penalties.hard_windows,
            lambda source, target, time: time + self.roads.minutes(source, target),
        )
        for truck in scenario.trucks.values():
            if trips := [trip for trip in plan if trip.truck == truck.id]:
                home = scenario.depots[truck.home]
                outlines = [] if trips[0].depot == home.id else [TripOutline((), None, trips[0].set_off)]
                outlines += map(self._outline, trips)
                start = Start(home.node, max(scenario.day.start, home.hours.start))
                timings += evaluate(truck.type, start, outlines, lambda *_, home=home: home, known)
        return timings

    def _outline(self, trip):
        stations = [self.scenario.stations[visit.station] for visit in trip.visits]
        stops = [
            Stop(station, visit.volume, station.window.start, station.window.end)
            for station, visit in zip(stations, trip.visits, strict=True)
        ]
        return TripOutline(stops, self.scenario.depots[trip.depot], trip.depart)

    def any_plan(self):
        """Random trips of one truck. They fit its compartments, and may break any limit on time."""
        random, scenario = self.random, self.scenario
        truck = random.choice(list(scenario.trucks.values()))
        alliance, trips = scenario.depots[truck.home].alliance, []
        for station in random.sample(list(scenario.stations.values()), len(scenario.stations)):
            visit = Visit(station.id, station.demand)
            if station.depot not in alliance or not can_carry(truck.type, station.demand):
                continue
            if trips and random.random() < 0.6 and fill(truck.type, [*trips[-1].visits, visit]):
                trips[-1] = replace(trips[-1], visits=(*trips[-1].visits, visit))
            else:
                depart = random.choice([0, 0, random.randrange(360, 700)])
                trips.append(Trip(truck.id, random.choice(alliance), depart, (visit,), set_off=0))
        return tuple(trips)

    def cost(self, plan):
        """By the simulator, without the depots' part."""
        records = play_plan(self.scenario, self.roads, plan)
        cost = summarise(self.scenario, records, "detour", 0)["cost"]
        return cost["total"] - cost["depots"]

    def unserved(self, plan):
        stations = self.scenario.stations
        ordered = sum(station.priority * sum(station.demand.values()) for station in stations.values())
        return ordered - sum(stations[v.station].priority * v.volume for trip in plan for v in trip.visits)


@pytest.mark.parametrize("search", [solve, solve_exact])
@given(seeds)
def test_what_a_solver_plans_is_allowed_and_takes_the_time_and_money_that_it_says(search, seed):
    day = Day(seed)
    problem = day.translation.problem()
    assume(search is solve or len(problem.stops) <= 4)
    found = search(problem, Budget(200), np.random.SeedSequence(seed)).front[0]
    plan = day.translation.from_optimizer(found)
    timings = day.timings(plan)
    assert broken_limits(timings) == []
    assert all(fill(day.scenario.trucks[trip.truck].type, trip.visits) for trip in plan)
    minutes = sum(timing.end - timing.depart for timing in timings)
    assert found.score[:3] == pytest.approx((day.unserved(plan), day.cost(plan), minutes), abs=1e-3)


@given(seeds)
def test_the_solvers_can_match_any_plan_that_is_allowed(seed):
    day = Day(seed)
    plan, problem = day.any_plan(), day.translation.problem()
    assume(plan and not broken_limits(day.timings(plan)) and len(problem.stops) <= 4)
    allowed = round(day.unserved(plan), 3), day.cost(plan) + 1e-3
    _, repaired = iterated(problem, day.translation.to_optimizer(plan, current=True))
    proven = solve_exact(replace(problem, cost_only=True), Budget(0), np.random.SeedSequence(0)).front[0]
    for found in (repaired, proven):
        assert (round(found.score.unserved, 3), found.score.cost) <= allowed


def without_limits(scenario):
    """The same day, on which drivers refuse nothing."""
    return replace(
        scenario,
        day=Span(scenario.day.start, 10_000),
        penalties=replace(scenario.penalties, hard_windows=False),
        depots={
            key: replace(d, hours=Span(d.hours.start, 10_000), closed=())
            for key, d in scenario.depots.items()
        },
        trucks={
            key: replace(truck, type=replace(truck.type, max_shift_minutes=inf))
            for key, truck in scenario.trucks.items()
        },
    )


@given(seeds)
def test_the_audit_faults_just_the_plans_that_break_a_limit(seed):
    day = Day(seed)
    plan = day.any_plan()
    timings = day.timings(plan)
    assume(plan and timings[-1].end < inf)
    records = play_plan(without_limits(day.scenario), day.roads, plan)
    if broken_limits(timings):
        with pytest.raises(AuditError):
            audit(day.scenario, records)
    else:
        audit(day.scenario, records)
        assert [r["t"] for r in records if r["type"] == "return"] == pytest.approx([t.end for t in timings])


@given(seeds)
def test_the_audit_and_the_rules_agree_on_what_a_truck_can_carry(seed):
    day = Day(seed)
    for truck in day.scenario.trucks.values():
        for station in day.scenario.stations.values():
            by_audit = orders._fits(station.demand.values(), truck.type.compartments)
            assert by_audit == can_carry(truck.type, station.demand)


@given(seeds)
def test_the_audit_and_the_rules_agree_on_when_a_tank_has_room_and_runs_dry(seed):
    random, scenario = Random(seed), random_day(seed, events=False)
    scenario = replace(
        scenario,
        day=Span(360, 10_000),
        penalties=replace(scenario.penalties, hard_windows=False),
        sales_by_hour=random.choice([(), (0.0, 0.5, 2.5) * 8]),
    )
    tank = Tank(4000, random.choice([0, 1000, 3900]), random.choice([100, 700]))
    station = replace(scenario.stations["S0"], tanks={"a": tank}, window=scenario.day)
    scenario = replace(scenario, stations={"S0": station})
    surges = tuple(
        Surge(
            id="s", at=at, until=at + 90, reported=at, tanks=(("S0", "a"),), factor=random.choice([0.5, 2, 6])
        )
        for at in random.sample(range(360, 900, 30), 2)
    )
    level, start, visits = (
        TankLevel(tank, 360, Sales(scenario.sales_by_hour).under((s.at, s.until, s.factor) for s in surges)),
        360,
        [],
    )
    for _ in range(3):
        volume, arrived = random.choice([500, 3000]), start + random.choice([0, 200])
        start = max(arrived, level.room_at(volume))
        times = {"arrived": arrived, "start": start, "opens": 360, "closes": level.dry_at}
        visits.append({"truck": "T", "volumes": {"a": volume}, **times})
        level = level.filled(start, volume)

    def faults(**changed):
        tanks, doctored = StationTanks(scenario, station, surges), [*visits[:-1], visits[-1] | changed]
        return [fault for visit in doctored for fault in tanks.enter(visit, station.window)]

    assert not faults()
    assert all(faults(**{field: visits[-1][field] + off}) for field in ("start", "closes") for off in (-1, 1))
