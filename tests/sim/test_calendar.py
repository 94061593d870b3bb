"""Days, hours, shifts, drivers' limits and daily events. A minute of driving costs 1."""

import pytest

from scenarios import ScenarioError
from sim.results.audit import AuditError, audit
from sim.runner.day import Runner
from sim.settings import SettingError, Settings
from tests.sim.days import small_day
from tests.sim.planning.support import LINE, records, run, starts

TWO_LOADS = {"S": {"demand": {"a": 4000}}}
DAY_AND_NIGHT = [["06:00", "07:30"], ["22:00", "01:00"]]


def test_each_shift_pays_the_fixed_cost_and_has_its_own_limit_on_driving():
    truck = {"shifts": DAY_AND_NIGHT, "fixed_cost": 100, "max_driving_minutes": 60}
    day = run(small_day(LINE, {"S": {"demand": {"a": 6000}}}, truck=truck))
    assert starts(day) == [360 + 30, 1320 + 30]
    assert day.summary["cost"]["fixed"] == 200
    assert (day.summary["stations"]["S"]["reason"], day.summary["stations"]["S"]["rule"]) == (
        "no_truck",
        "max_driving_minutes",
    )


def test_work_goes_to_the_earliest_shift_that_costs_no_more():
    day = run(small_day(LINE, {"S": {}}, truck={"shifts": [["09:00", "12:00"]]}, day={"days": 3}))
    assert starts(day) == [540 + 30]


def test_a_break_comes_at_the_last_junction_before_the_limit():
    truck = {"break": {"after_minutes": 50, "minutes": 15}}
    day = run(small_day(["D-A:20", "A-B:25", "B-S:10"], {"S": {"service_minutes": 15}}, truck=truck))
    assert [(stand["node"], stand["since"]) for stand in records(day, "stand")] == [("B", 405), ("A", 480)]


def test_the_next_driver_starts_when_a_late_truck_is_back():
    truck = {"shifts": [["06:00", "07:00"], ["07:00", "12:00"]]}
    events = [{"at": "06:10", "until": "06:40", "slow": {"between": ["D", "S"], "factor": 2}}]
    day = run(small_day(LINE, TWO_LOADS, truck=truck, events=events))
    assert (starts(day), day.summary["overtime_minutes"]) == ([390, 450 + 30], 30)


@pytest.mark.parametrize(
    ("rule", "station", "truck"),
    [
        ("shifts", {}, {"shifts": [["06:00", "06:59"]]}),
        ("break", {}, {"max_shift_minutes": 70, "break": {"after_minutes": 40, "minutes": 20}}),
        ("hours", {"hours": ["04:00", "06:10"]}, {}),
    ],
)
def test_an_order_that_a_rule_keeps_out_names_that_rule(rule, station, truck):
    assert run(small_day(LINE, {"S": station}, truck=truck)).summary["stations"]["S"]["rule"] == rule


def test_a_daily_order_is_served_every_day_also_beyond_the_look_ahead():
    events = [
        {
            "at": "08:00",
            "repeat": "daily",
            "order": {"station": "S", "demand": {"a": 500}, "window": ["08:00", "12:00"]},
        }
    ]
    day = run(small_day(LINE, {"S": {"demand": {}}}, day={"days": 5}, events=events), policy="detour")
    assert [figures["delivered_volume"] for figures in day.summary["days"].values()] == [500] * 5


def test_driving_over_midnight_is_shared_between_the_two_days():
    station = {"window": ["day 2 00:10", "day 2 00:10"]}
    day = run(small_day(LINE, {"S": station}, day={"days": 2}, truck={"trip_cost": 7}))
    assert [figures["cost"] for figures in day.summary["days"].values()] == [20 + 7, 10 + 30]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"truck": {"shifts": [["06:00", "18:00"], ["17:00", "22:00"]]}}, "overlap"),
        ({"truck": {"shifts": [["06:00", "12:00"], ["22:00", "06:30"]]}}, "overlap"),
        ({"day": {"days": 93}}, "92"),
        ({"day": {"days": 2}, "events": [{"at": "day 3 08:00", "outage": {"depot": "D"}}]}, "day 3"),
        ({"day": {"sales_by_hour": [1] * 23}}, "24 weights"),
        ({"day": {"sales_by_hour": [0] * 24}}, "all zero"),
        ({"dispatch": {"replenish": True}}, "tank"),
        ({"dispatch": {"split_orders": True, "min_drop": 2001}}, "no truck can carry"),
        ({"dispatch": {"lookahead_hours": 23}}, "24"),
    ],
)
def test_bad_input_is_refused_with_its_line_and_cause(fields, cause):
    with pytest.raises(ScenarioError) as error:
        small_day(LINE, {"S": {}}, **fields)
    (fault,) = error.value.faults
    assert cause in fault.cause
    assert fault.where.line


def test_an_unknown_truck_type_at_a_station_is_refused():
    with pytest.raises(ScenarioError, match="truck type 'kk'"):
        small_day(LINE, {"S": {"truck_types": ["kk"]}})


def test_a_long_run_tells_its_progress_in_days():
    seen = []
    Runner(small_day(LINE, {"S": {}}, day={"days": 3}), Settings(), lambda task, _: seen.append(task)).run(
        "detour"
    )
    assert [task for task in seen if "of 3" in task] == ["Playing day 2 of 3", "Playing day 3 of 3"]


def test_the_papers_methods_obey_shifts_and_refuse_parts():
    day = small_day(LINE, TWO_LOADS, truck={"shifts": DAY_AND_NIGHT})
    assert starts(run(day, algorithm="mopso")) == [390, 1350]
    with pytest.raises(SettingError, match=r"dispatch\.split_orders"):
        run(small_day(LINE, TWO_LOADS, dispatch={"split_orders": True}), algorithm="mopso")


def test_loading_hours_bind_the_loading_and_nothing_else():
    """Loading takes 20 minutes, so the second load cannot begin at 09:20. Both trips end after 09:30."""
    depot = {"load_minutes": 20, "loading_hours": [["08:00", "09:30"], ["12:00", "12:20"]]}
    day = run(small_day(LINE, TWO_LOADS, depot=depot))
    assert [load["start"] for load in records(day, "load")] == [480, 720]
    assert day.summary["trucks"]["D-k-1"]["finished"] == 800


def test_an_order_that_loading_hours_keep_out_names_them():
    day = run(small_day(LINE, TWO_LOADS, depot={"loading_hours": ["08:00", "08:30"]}))
    assert (day.summary["delivered_volume"], day.summary["stations"]["S"]["rule"]) == (2000, "loading_hours")


def test_the_day_driver_loads_for_the_early_one_who_then_works_on():
    """S takes fuel only before the depot loads. T's window opens later on that day."""
    stations = {
        "S": {"hours": ["06:00", "07:00"], "demand": {"a": 2000}},
        "T": {"window": ["day 2 09:00", "day 2 10:00"], "demand": {"a": 2000}},
    }
    truck, depot = {"shifts": [["05:00", "13:00"]]}, {"loading_hours": ["08:00", "18:00"], "load_minutes": 20}
    day = run(
        small_day(["D-S:30", "D-T:30"], stations, truck=truck, depot=depot, day={"start": "08:00", "days": 2})
    )
    assert starts(day) == [1440 + 360, 1440 + 540]


def test_a_night_shift_leaves_with_what_the_day_has_loaded():
    """The station takes fuel only at night, and runs dry at 02:00."""
    tank = {"capacity": 3000, "level": 2000, "sales_per_hour": 100}
    station = {"demand": {}, "hours": ["22:00", "04:00"], "tanks": {"a": tank}}
    truck, depot = {"shifts": [["06:00", "18:00"], ["18:00", "06:00"]]}, {"loading_hours": ["08:00", "17:00"]}
    day = run(small_day(LINE, {"S": station}, truck=truck, depot=depot, day={"days": 2, "end": "12:00"}))
    assert day.summary["lost_sales"] == 0


def test_the_audit_finds_a_loading_outside_the_loading_hours():
    day = run(small_day(LINE, {"S": {}}, depot={"load_minutes": 20}))
    strict = small_day(LINE, {"S": {}}, depot={"load_minutes": 20, "loading_hours": ["06:00", "06:19"]})
    with pytest.raises(AuditError, match="outside the loading hours"):
        audit(strict, day.events)


@pytest.mark.parametrize(
    ("truck", "days", "loads"), [({}, 3, 3), ({}, 2, 1), ({"shifts": ["06:00", "day 3 24:00"]}, 3, 1)]
)
def test_in_a_long_period_a_limited_driver_is_followed_by_another_each_day(truck, days, loads):
    day = small_day(
        LINE, {"S": {"demand": {"a": 8000}}}, truck={"max_driving_minutes": 60} | truck, day={"days": days}
    )
    assert starts(run(day)) == [390, 1830, 3270][:loads]
