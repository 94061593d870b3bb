import pytest

import sim
from sim.policies.built_in import check_policy
from sim.settings import SettingError
from tests.sim.days import small_day
from tests.sim.planning.support import (
    LINE,
    ONE_ROUND,
    TWO_ROUNDS,
    fork_day,
    minor_news,
    order,
    records,
    run,
    starts,
    wasteful_day,
)


@pytest.mark.parametrize(
    ("policy", "expected"),
    [("detour", []), ("reoptimize", [490 + 30]), ("cold", [490 + 30]), ("rolling", [540 + 30])],
)
def test_a_new_order_is_served_never_at_once_or_after_the_next_scheduled_replan(policy, expected):
    day = small_day(LINE, {"S": {"demand": {}}}, events=[order("08:10")], dispatch={"every_minutes": 180})
    assert starts(run(day, policy=policy)) == expected


@pytest.mark.parametrize(
    ("policy", "cost"), [("detour", TWO_ROUNDS), ("reoptimize", ONE_ROUND), ("cold", ONE_ROUND)]
)
def test_a_replan_mends_a_wasteful_plan(policy, cost):
    assert run(wasteful_day(minor_news("07:00")), policy=policy).summary["cost"]["total"] == cost


def test_a_cold_replan_starts_from_nothing(searches):
    run(fork_day(minor_news("06:05")), policy="cold")
    assert [search.warm for search in searches] == [None, None]


@pytest.mark.parametrize("policy", ["reoptimize", "rolling"])
def test_a_warm_replan_starts_from_the_current_plan_and_all_that_the_last_search_found(searches, policy):
    events = minor_news("06:10"), {"at": "06:20", "slow": {"between": ["H", "S1"], "factor": 2}}
    dispatch = {"every_minutes": 400, "horizon_minutes": 2000}
    run(fork_day(*events, station={"window": ["21:00", "23:00"]}, dispatch=dispatch), policy=policy)
    first, second, third = searches
    for before, after in ((first, second), (second, third)):
        assert len(after.warm.others) == len(before.found.front) + len(before.found.swarm)
    assert sorted(stop for trip in second.warm.current for stop in trip.stops) == [0, 1]


@pytest.mark.parametrize(("opens", "planned_at"), [("12:00", 600), ("12:01", 720)])
def test_an_order_that_opens_just_on_the_horizon_is_within_it(opens, planned_at):
    dispatch = {"every_minutes": 120, "horizon_minutes": 120}
    day = small_day(LINE, {"S": {"window": [opens, "14:00"]}}, dispatch=dispatch, day={"end": "14:00"})
    assert [r["t"] for r in records(run(day, policy="rolling"), "replan") if r["added"]] == [planned_at]


def test_an_order_that_is_left_beyond_the_horizon_is_not_dispatched():
    day = small_day(LINE, {"S": {"window": ["22:00", "23:00"]}}, dispatch={"every_minutes": 600})
    assert run(day, policy="rolling").summary["stations"]["S"]["reason"] == "not_dispatched"


def test_an_unknown_policy_is_refused_with_the_choices():
    with pytest.raises(
        SettingError, match=r"'warm' is unknown; use one of detour, reoptimize, cold, rolling,"
    ):
        check_policy("warm")


def test_in_a_study_the_search_has_a_seed_for_each_day_which_all_policies_share(searches):
    day = small_day(LINE, {"S": {}})
    sim.evaluate(day, ["detour", "hindsight"], replications=2, effort=0.05)
    sim.run(day, replication=1, effort=0.05)
    seeds = [search.seed.spawn_key for search in searches]
    undisturbed, first, second = dict.fromkeys(seeds)
    assert seeds == [undisturbed] * 2 + [first] * 2 + [second] * 3
