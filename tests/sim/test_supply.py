"""Part deliveries, replenishment, and why tanks run dry. A minute of driving costs 1."""

import numpy as np
import pytest

from optimizer.pareto import choose
from optimizer.plan import Score
from sim.planning.shares import least_shortage
from sim.results.dry_periods import dry_periods
from tests.sim.days import small_day
from tests.sim.planning.support import FORK, LINE, records, run

REPLENISH = {"replenish": True, "reserve_hours": 0}


def tank(level, sales=100, capacity=4000, **more):
    return {
        "demand": {},
        "tanks": {"a": {"capacity": capacity, "level": level, "sales_per_hour": sales}},
        **more,
    }


def volumes(day):
    return [sum(record["volumes"].values()) for record in records(day, "deliver")]


def test_a_visit_below_the_least_drop_may_complete_an_order():
    day = small_day(LINE, {"S": {"demand": {"a": 2500}}}, dispatch={"split_orders": True, "min_drop": 2000})
    assert volumes(run(day)) == [2000, 500]


def test_a_station_with_two_tanks_is_low_for_the_sum_of_their_times():
    # Reserves are 12 hours' sales, or half the capacity: 1,200 and 500. They are reached at 14:00 and 07:00.
    tanks = {
        "a": {"capacity": 4000, "level": 2000, "sales_per_hour": 100},
        "b": {"capacity": 1000, "level": 600, "sales_per_hour": 100},
    }
    summary = run(
        small_day(LINE, {"S": {"demand": {}, "tanks": tanks}}, dispatch={"replenish": False})
    ).summary
    assert (summary["low_minutes"], summary["sold_volume"]) == (60 * (10 + 17), 1800 + 600)
    assert summary["shortage"] == pytest.approx(1200 * (1 + 1200 / (2 * 1800)))


def test_a_purchase_limit_and_a_surge_multiply():
    events = [{"at": "06:00", "surge": {"factor": factor}} for factor in (2, 3, 0.5, 0.25)]
    assert run(small_day(LINE, {"S": tank(4000)}, events=events)).summary["sold_volume"] == 1800 * 3 * 0.25


def test_the_dispatcher_learns_of_an_unreported_surge_from_the_gauges():
    events = [{"at": "06:00", "reported": "day 4 23:00", "until": "day 2 06:00", "surge": {"factor": 3}}]
    day = small_day(
        LINE, {"S": tank(9000, capacity=9000)}, day={"days": 4}, dispatch=REPLENISH, events=events
    )
    assert run(day).summary["lost_sales"] == 0  # it would last 90 hours at the known rate, and lasts 42


def test_short_stock_is_shared_so_that_equals_lose_the_same_share():
    needs, supplies = np.array([[1000.0], [3000.0]]), np.array([2000.0])
    assert least_shortage(needs, supplies, np.ones(2), needs[:, 0], np.zeros(2)) == pytest.approx([500, 1500])
    assert least_shortage(needs, supplies, np.array([1.0, 3]), needs[:, 0], np.zeros(2)) == pytest.approx(
        [1000, 1000]
    )


@pytest.mark.parametrize(("shortage", "chosen"), [(1010, 1), (1011, 0)])
def test_plans_within_a_hundredth_of_the_least_shortage_tie(shortage, chosen):
    assert choose([Score(0, 200, 10, 1000), Score(0, 100, 10, shortage)], "cost") == chosen


@pytest.mark.parametrize(
    ("cause", "fields"),
    [
        ("no_stock", {"depot": {"stock": {"a": 100}}}),
        ("no_road", {"events": [{"at": "05:00", "block": {"between": ["D", "H"]}}]}),
        ("closed", {"events": [{"at": "05:00", "outage": {"depot": "D"}}]}),
        ("no_truck", {"events": [{"at": "05:00", "breakdown": {"truck": "D-k-1"}}]}),
        ("no_truck", {"truck": {"compartments": [50]}}),
        ("no_driver_hours", {"truck": {"compartments": [100], "shifts": [["06:00", "07:00"]]}}),
        ("no_driver_hours", {"truck": {"compartments": [100], "max_driving_minutes": 60}}),
        ("not_dispatched", {"dispatch": {"replenish": False}}),
    ],
)
def test_a_dry_tank_is_given_its_cause(cause, fields):
    day = small_day(FORK, {"S1": tank(300, sales=200)}, **{"dispatch": REPLENISH} | fields)
    periods = dry_periods(day, run(day).log)
    assert max(periods, key=lambda period: period.lost_sales).cause == cause
