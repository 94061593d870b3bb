"""Part deliveries, replenishment, and why tanks run dry. A minute of driving costs 1."""

import numpy as np
import pytest

from optimizer.pareto import choose
from optimizer.plan import Score
from sim.explain.dry_periods import dry_periods
from sim.planning.shares import Claim, grant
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


@pytest.mark.parametrize(("priority", "granted"), [(1, [500, 1500]), (3, [0, 2000])])
def test_short_stock_is_shared_so_that_equals_lose_the_same_share(priority, granted):
    claims = [[Claim(0, np.array([1000.0]), 1, 1000)], [Claim(0, np.array([3000.0]), priority, 3000)]]
    assert grant(claims, np.array([2000.0]))[0][:, 0] == pytest.approx(granted, abs=1e-6)


def test_what_a_higher_rank_needs_later_is_not_granted_now():
    claims = [[Claim(0, np.array([0.0, 2500.0]), 1)], [Claim(1, np.array([2000.0, 2000.0]), 9)]]
    granted, spare = grant(claims, np.array([2000.0, 3000.0]))
    assert (granted.ravel(), spare[-1]) == (pytest.approx([0, 2500, 500, 500]), pytest.approx(0, abs=1e-6))


@pytest.mark.parametrize(
    ("other", "chosen"),
    [
        (Score(1, 100, 10, 1000), 0),  # it leaves an order out to save cost
        (Score(1000, 100, 10, 900), 1),  # it leaves one out for less shortage, and that pays
        (Score(1000, 300, 10, 900), 0),  # the same, but it does not pay
        (Score(1000, 100, 10, 995), 0),  # a trace of shortage is no excuse
        (Score(0, 100, 10, 5000), 1),  # its cost has the price of its shortage in it
    ],
)
def test_no_order_is_left_out_to_save_cost(other, chosen):
    assert choose([Score(0, 200, 10, 1000), other], "cost") == chosen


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
