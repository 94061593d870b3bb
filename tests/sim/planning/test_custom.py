"""A user's own policy."""

import re
import sys

import pytest

from sim.policies.built_in import check_policy
from sim.policies.custom import source_file
from sim.settings import SettingError
from tests.sim.days import small_day
from tests.sim.planning.support import (
    FORK,
    LINE,
    ONE_ROUND,
    TWO_ROUNDS,
    minor_news,
    order,
    records,
    run,
    starts,
    wasteful_day,
)

NEWS = minor_news("07:00")


def source(*body, field="pass"):
    """The body begins on line 5."""
    head = [
        "from sim import Trip, Visit",
        "class Own:",
        f"    {field}",
        "    def replan(self, snapshot, planner):",
    ]
    return "\n".join([*head, *(f"        {line}" for line in body), ""])


def refused(message):
    return pytest.raises(SettingError, match=f"^{re.escape(message)}$")


@pytest.fixture
def play(write_module):
    def play(day, *body, **fields):
        write_module(source(*body, **fields))
        return run(day, policy="own:Own")

    return play


def test_a_policy_that_returns_none_keeps_the_plan(play):
    day = play(wasteful_day(NEWS), "return None")
    assert (day.summary["cost"]["total"], records(day, "replan")) == (TWO_ROUNDS, [])


def test_the_planners_own_plan_is_logged_with_its_front(play):
    day = play(wasteful_day(NEWS), "return list(planner.plan(snapshot))")
    assert day.summary["cost"]["total"] == records(day, "replan")[0]["front"][0]["cost"] == ONE_ROUND


def test_a_written_plan_is_followed_and_what_it_leaves_out_is_not_dispatched(play):
    day = play(wasteful_day(NEWS), "return [Trip('D-k-2', 'D', 600, (Visit('S1', {'a': 1000}),))]")
    assert (starts(day), records(day, "replan")[0]["front"]) == ([600 + 25], [])
    assert day.summary["stations"]["S2"]["reason"] == "not_dispatched"


def test_the_planner_takes_up_only_the_stations_that_it_is_given(play):
    stations, events = (
        {"S1": {"demand": {}}, "S2": {"demand": {}}},
        [order("07:00", "S1"), order("07:00", "S2")],
    )
    day = play(small_day(FORK, stations, events=events), "return planner.plan(snapshot, ['S2'])")
    assert [station["reason"] for station in day.summary["stations"].values()] == ["not_dispatched", None]


def test_each_search_starts_from_what_the_one_before_it_found(play, searches):
    play(
        small_day(LINE, {"S": {}}, events=[order("07:00")]),
        "planner.plan(snapshot)",
        "planner.plan(snapshot)",
    )
    found = [len(search.found.front) + len(search.found.swarm) for search in searches]
    assert [len(search.warm.others) for search in searches[1:]] == found[:2]


def test_a_forecast_gives_the_cost_and_the_unserved_volume_of_any_plan(play):
    whole, half = "planner.forecast(snapshot, snapshot.plan)", "planner.forecast(snapshot, snapshot.plan[:1])"
    play(wasteful_day(NEWS), f"Own.seen = {whole}, {half}")
    seen = sys.modules["own"].Own.seen
    assert [(each.cost, each.unserved_volume) for each in seen] == [(TWO_ROUNDS, 0), (50, 1000)]


@pytest.mark.parametrize(
    ("every", "times"), [(None, [420]), (1, list(range(361, 425))), (30.5, [390.5, 421])]
)
def test_a_policy_is_asked_on_news_or_by_its_own_clock(play, every, times):
    day = small_day([*LINE, "D-X:1"], {"S": {"demand": {}}}, events=[NEWS], day={"end": "07:05"})
    assert [
        r["t"] for r in records(play(day, "return []", field=f"every_minutes = {every}"), "replan")
    ] == times


@pytest.mark.parametrize(("every", "shown"), [("0.5", "0.5"), ("'60'", "'60'"), ("float('inf')", "inf")])
def test_a_period_that_is_no_number_from_one_up_is_refused(play, every, shown):
    with refused(f"policy own:Own: every_minutes must be 1 or more, or None, not {shown}"):
        play(wasteful_day(), "pass", field=f"every_minutes = {every}")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return {}['x']", "policy own:Own failed at own.py:5: KeyError: 'x'"),
        ("return 7", "the plan of policy own:Own is not a list of sim.Trip"),
        ("return [*snapshot.plan, 7]", "the plan of policy own:Own is not a list of sim.Trip"),
        ("return [Trip('bus', 'D', 0, ())]", "the plan of policy own:Own at 07:00: there is no truck 'bus'"),
        ("planner.forecast(snapshot, None)", "the plan to forecast is not a list of sim.Trip"),
    ],
)
def test_a_fault_of_the_policy_stops_the_run_with_its_cause(play, body, message):
    with refused(message):
        play(wasteful_day(NEWS), body)


def test_a_trip_with_names_in_place_of_visits_stops_the_run_with_its_cause(play):
    with refused("the plan of policy own:Own: in trip 1, each visit must be a sim.Visit, not 'S1'"):
        play(wasteful_day(NEWS), "return [Trip('D-k-1', 'D', 0, ('S1',))]")


def test_an_error_in_making_the_policy_is_placed_at_its_line(play):
    with refused("policy own:Own failed at own.py:3: KeyError: 'x'"):
        play(wasteful_day(), "pass", field="def __init__(self): {}['x']")


def test_an_error_is_placed_at_the_innermost_line_of_the_policys_own_module(write_module):
    write_module(
        "import json\ndef read():\n    json.loads('')\ndef start():\n    read()\nstart()\n", "own/rules.py"
    )
    with pytest.raises(SettingError, match=r"^policy own.rules:Own failed at rules.py:3: JSONDecodeError"):
        check_policy("own.rules:Own")


@pytest.mark.parametrize("name", ["Missing", "Trip", "instance", "Own:Own"])
def test_a_name_that_is_no_class_with_a_replan_method_is_refused(write_module, name):
    write_module(source("pass") + "instance = Own()\n")
    with refused(f"policy own:{name}: own has no class {name} with a method `replan`"):
        check_policy(f"own:{name}")


def test_a_missing_module_is_named(write_module):
    with refused("policy own:Own failed: ModuleNotFoundError: No module named 'own'"):
        check_policy("own:Own")


@pytest.mark.parametrize(
    ("file", "name", "sent"),
    [
        ("own.py", "own:Own", True),
        ("own/__init__.py", "own:Own", False),
        ("own/rules.py", "own.rules:Own", False),
        ("own.py", "cold", False),
    ],
)
def test_workers_are_sent_only_a_policy_that_is_a_file_by_itself(write_module, file, name, sent):
    path = write_module(source("pass"), file)
    assert source_file(name) == (path if sent else None)
