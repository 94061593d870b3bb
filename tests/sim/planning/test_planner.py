"""What the planner asks of the search, and how it chooses among the answers."""

from dataclasses import replace
from itertools import pairwise

import pytest

from optimizer.budget import first_plan_budget, replan_budget
from sim.model.trips import Trip, Visit
from sim.planning.planner import Planner
from sim.planning.stopwatch import Stopwatch
from sim.progress import silent
from sim.settings import Settings
from tests.sim.days import small_day
from tests.sim.planning.support import (
    LINE,
    ONE_ROUND,
    TWO_ROUNDS,
    fork_day,
    minor_news,
    morning,
    order,
    records,
    run,
    starts,
    wasteful_day,
)

QUICK = Settings(effort=0.05, replan_effort=0.1)


def line_trip(depart):
    return (Trip("D-k-1", "D", depart, (Visit("S", {"a": 1000}),)),)


def test_first_plans_and_replans_each_have_their_own_effort(searches):
    run(wasteful_day(minor_news("07:00")), replan_effort=0.25)
    run(fork_day(), effort=0.125, threads=2)
    assert [search.budget for search in searches] == [replan_budget(2, 0.25), first_plan_budget(2, 0.125)]
    assert [search.threads for search in searches] == [1, 2]


def test_every_search_has_a_random_stream_of_its_own_that_the_seed_decides(searches):
    for seed in (1, 2, 1):
        run(fork_day(minor_news("06:05"), order("09:00", "S1")), seed=seed)
    draws = [int(search.seed.generate_state(1)[0]) for search in searches]
    assert (len(draws), len(set(draws)), draws[:3]) == (9, 6, draws[6:])


def test_each_search_under_a_time_limit_gets_that_long_on_a_clock_of_its_own(searches):
    # By these readings the time is up at once, so nothing here depends on the machine's speed.
    recorded = {name: [0, *[100] * 50] for name in ("plan 0", "replan 1", "replan 2")}
    stopwatch = Stopwatch(recorded)
    planner, snapshot = Planner(Settings(time_limit=0.01), silent, stopwatch), morning(fork_day())
    planner.first_plan(snapshot)
    planner.replan(snapshot, ())
    planner.replan(snapshot, None)
    assert [search.budget.seconds for search in searches] == [0.01] * 3
    assert {name: readings[:2] for name, readings in stopwatch.readings.items()} == {
        name: [0, 100] for name in recorded
    }


def test_progress_names_each_decision_and_rises_from_zero_to_at_most_one():
    seen = {}
    planner = Planner(QUICK, lambda task, share: seen.setdefault(task, []).append(share))
    planner.replan(snapshot := morning(fork_day()), planner.first_plan(snapshot).population)
    assert list(seen) == ["Planning the day", "Re-planning at 06:00"]
    for shares in seen.values():
        assert shares[0] == 0 < shares[-1] <= 1
        assert all(earlier <= later for earlier, later in pairwise(shares))


@pytest.mark.parametrize(("prefer", "cost"), [("cost", 85), ("time", 90)])
def test_the_preference_chooses_between_the_cheap_truck_and_the_quick_one(searches, prefer, cost):
    # Both drive for 60 minutes. One pumps for 10 minutes, and the other for 20.
    kinds = {
        "quick": {"compartments": [2000], "trip_cost": 90, "unload_per_minute": 100},
        "cheap": {"compartments": [2000], "trip_cost": 85, "unload_per_minute": 50},
    }
    fields = {
        "truck_types": kinds,
        "depot": {"trucks": {"quick": 1, "cheap": 1}},
        "dispatch": {"prefer": prefer},
    }
    day = run(small_day(LINE, {"S": {}}, **fields))
    assert [(point["cost"], point["delivery_minutes"]) for point in day.plan["front"]] == [(85, 80), (90, 70)]
    assert (day.summary["cost"]["total"], searches[0].prefer) == (cost, prefer)


@pytest.mark.parametrize(
    ("decide", "depart", "warm"),
    [
        (lambda planner, snapshot: planner.replan(snapshot, ()), 600, True),
        (lambda planner, snapshot: planner.replan(snapshot, None), 360, False),
        (lambda planner, snapshot: planner.improve(snapshot), 600, True),
        (lambda planner, snapshot: planner.improve(snapshot, cold=True), 600, False),
    ],
    ids=["warm", "cold", "improving", "improving cold"],
)
def test_a_plan_that_is_as_good_as_any_stays_unless_the_replan_is_cold(searches, decide, depart, warm):
    snapshot = replace(morning(small_day(LINE, {"S": {}})), plan=line_trip(600))
    assert decide(Planner(QUICK, silent), snapshot).plan == line_trip(depart)
    assert [search.warm is not None for search in searches] == [warm]


def test_improving_replaces_a_late_plan_on_the_budget_of_a_first_plan(searches):
    snapshot = replace(morning(small_day(LINE, {"S": {"window": ["06:00", "07:00"]}})), plan=line_trip(600))
    assert Planner(QUICK, silent).improve(snapshot).plan == line_trip(360)
    assert [search.budget for search in searches] == [first_plan_budget(1, 0.05)]


@pytest.mark.parametrize(("change_cost", "cost"), [(39, ONE_ROUND), (41, TWO_ROUNDS)])
def test_a_station_moves_only_if_the_forty_saved_outweigh_the_change(change_cost, cost):
    day = wasteful_day(minor_news("07:00"), dispatch={"change_cost": change_cost})
    assert run(day).summary["cost"]["total"] == cost


def test_a_replan_looks_first_at_the_stations_that_the_news_touched(searches):
    run(wasteful_day({"at": "07:00", "slow": {"between": ["H", "S2"], "factor": 2}}))
    assert [list(search.warm.focus) for search in searches] == [[1]]


def test_pieces_of_an_order_that_one_trip_brings_make_one_visit():
    # The order is too large for the truck, and the stock fills it only once.
    day = small_day(LINE, {"S": {"demand": {"a": 3000}}}, depot={"stock": {"a": 2000}})
    assert [trip["volumes"] for trip in run(day).plan["trips"]] == [[{"a": 2000}]]


def test_a_truck_goes_before_or_after_an_announced_closure_and_not_round_it():
    closure = {"at": "06:20", "until": "08:00", "reported": "05:00", "end_known": True}
    events = [closure | {"block": {"between": ["A", "S"]}}]
    day = run(small_day(["D-A:25", "A-S:5", "D-S:90"], {"S": {}}, events=events), policy="detour")
    assert (day.summary["cost"]["total"], day.summary["delivered_volume"]) == (60, 1000)


def test_no_truck_is_sent_where_it_is_known_to_be_stranded():
    events = [{"at": "06:30", "reported": "05:00", "block": {"between": ["D", "S"]}}]
    day = run(small_day(LINE, {"S": {"service_minutes": 10}}, events=events), policy="detour")
    assert (day.plan["trips"], starts(day)) == ([], [])


def test_trucks_that_share_a_bay_load_ahead_and_none_queues_or_is_late():
    stations = {f"S{n}": {"demand": {"a": 2000}, "window": ["10:00", "10:00"]} for n in range(3)}
    depot = {"trucks": {"k": 3}, "bays": 1, "load_minutes": 10}
    day = run(small_day([f"D-{name}:60" for name in stations], stations, depot=depot))
    assert (starts(day), day.summary["queue_minutes"]) == ([600] * 3, 0)


def test_trucks_turn_to_a_partner_when_their_own_bay_would_make_them_late():
    # D's trucks would leave at 06:30, 07:00 and 07:30. Two go by E instead, 5 minutes off, and are on time.
    stations = {f"S{n}": {"demand": {"a": 2000}, "window": ["06:00", "07:45"]} for n in range(3)}
    depots = [
        {"id": "D", "node": "D", "trucks": {"k": 3}, "bays": 1, "load_minutes": 30},
        {"id": "E", "node": "E", "load_minutes": 30},
    ]
    day = run(small_day(["D-E:5", *(f"D-{name}:60" for name in stations)], stations, depots=depots))
    assert sorted(record["depot"] for record in records(day, "load")) == ["D", "E", "E"]
