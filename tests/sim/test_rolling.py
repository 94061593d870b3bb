"""The rolling policy. A minute of driving costs 1."""

import pytest

import sim
from tests.sim.days import small_day
from tests.sim.planning.support import FORK
from tests.sim.test_emergencies import LINE, order
from tests.sim.test_random_days import of_type
from tests.sim.test_supply import tank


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


@pytest.mark.parametrize(("horizon", "planned_at"), [(60, 720), (240, 540), (420, 360)])
def test_a_tank_is_planned_once_it_falls_to_its_reserve_within_the_horizon(horizon, planned_at):
    # It has 900 at 06:00 and sells 100 an hour, so at 13:00 it is down to two hours' sales.
    day = rolled({"S": tank(900)}, day={"end": "20:00"}, horizon_minutes=horizon, reserve_hours=2)
    plans = [*of_type(day, "plan"), *of_type(day, "replan")]
    assert next(record["t"] for record in plans if record["trips"]) == planned_at
    assert day.summary["lost_sales"] == 0


def test_a_tank_beyond_the_horizon_keeps_its_share_of_short_stock():
    stations = {"S1": tank(100), "S2": tank(900, priority=9)}  # They lack 1,700 and 900 by midnight.
    dispatch = {"policy": "rolling", "reserve_hours": 0}
    day = sim.run(small_day(FORK, stations, depot={"stock": {"a": 1800}}, dispatch=dispatch))
    assert day.summary["stations"]["S2"]["lost_sales"] == pytest.approx(0, abs=1)
