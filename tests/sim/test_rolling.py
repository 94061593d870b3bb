"""The rolling policy. A minute of driving costs 1."""

import sim
from tests.sim.days import small_day
from tests.sim.test_emergencies import LINE, order
from tests.sim.test_random_days import of_type


def rolled(stations, events=(), day=None, **dispatch):
    fields = {"events": list(events), "dispatch": {"policy": "rolling", **dispatch}, "day": day or {}}
    return sim.run(small_day(LINE, stations, **fields))


def test_it_replans_by_the_clock_and_not_on_news():
    day = rolled({"S": {"demand": {}}}, [order("08:10", 500)], every_minutes=120)
    assert [record["t"] for record in of_type(day, "replan")] == list(range(480, 1440, 120))
    assert day.summary["stations"]["S"]["start"] == 600 + 30


def test_an_order_is_planned_once_its_window_opens_within_the_horizon():
    day = rolled({"S": {"window": ["13:30", "15:00"]}}, horizon_minutes=120)
    assert day.plan["trips"] == []
    assert [record["t"] for record in of_type(day, "replan") if record["added"]] == [720]
    assert (day.summary["stations"]["S"]["start"], day.summary["cost"]["total"]) == (810, 60)


def test_too_short_a_horizon_makes_the_truck_late():
    day = rolled({"S": {"window": ["13:00", "13:10"]}}, horizon_minutes=30)
    assert day.summary["late_minutes"] == 20


def test_an_order_that_no_replan_comes_for_is_not_dispatched():
    day = rolled({"S": {"window": ["20:00", "21:00"]}}, every_minutes=2000)
    assert day.summary["stations"]["S"]["reason"] == "not_dispatched"


def test_several_days_with_orders_that_arrive_as_they_go():
    orders = [order(f"{hour}:20", 700) for hour in (20, 33, 58)]
    day = rolled({"S": {}}, orders, day={"end": "72:00"})
    assert [record["start"] for record in of_type(day, "deliver")] == [h * 60 + 30 for h in (6, 21, 34, 59)]
    assert (day.summary["delivered_volume"], day.summary["cost"]["total"]) == (1000 + 3 * 700, 4 * 60)
