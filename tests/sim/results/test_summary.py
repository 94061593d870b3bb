"""The figures of summary.json, from logs written by hand."""

import json

import pytest

from scenarios.model.scenario import Penalties, Tank
from sim.results.figures.summary import rounded, summarise
from tests.sim.results.logs import (
    back,
    day,
    deliver,
    depart,
    drive,
    load,
    order,
    record,
    shortfall,
    surge,
)

NO_VISIT = {
    "status": "served",
    "reason": None,
    "rule": None,
    "visits": 0,
    "truck": None,
    "arrived": None,
    "start": None,
    "late_minutes": 0,
    "delivered_volume": 0,
    "unserved_volume": 0,
    "dry_minutes": 0,
    "lost_sales": 0,
    "low_minutes": 0,
    "sold_volume": 0,
    "lost_without_power": 0,
    "critical_dry_minutes": 0,
}
IDLE = {"status": "idle", "finished": None}
WANTED = {"a": 1000}
CANCELLED = order(400, {}, WANTED)


def summary(*log, scenario=None):
    return summarise(scenario or day(), log, "detour", 7)


def test_every_figure_of_a_busy_day():
    scenario = day(
        truck={"cost_per_hour": 120, "cost_per_km": 0.5, "fixed_cost": 30, "trip_cost": 20},
        D={"fixed_cost": 500},
        S={"tanks": {"a": Tank(4000, 300, 120)}},  # dry at 360 + 300 / 2 = 510
        T={"tanks": {"b": Tank(4000, 700, 60)}},  # with 100 more, dry at 360 + 800 = 1160
        penalties=Penalties(early_per_hour=30, late_per_hour=90, hard_windows=False),
        subsidy=0.2,
    )
    log = [
        record("queue", 463, truck="Z", depot="D", asked=460),
        load(480, ("a", 1000), ("b", 150), asked=466, start=470),
        depart(480),
        depart(485, truck="W", depot="Q", loaded=False),
        drive("QAD", 485, 490, 500, truck="W"),
        back(500, truck="W"),
        record("replan", 500),
        drive("DAST", 480, 490, 500, 505),
        deliver(519, {"b": 100}, t=523, station="T", arrived=505, opens=513),
        drive("TS", 523, 528),
        deliver(528, {"a": 1000, "b": 50}, t=540, closes=510),
        record("replan", 550),
        drive("SAD", 540, 550, 560),
        back(560),
        shortfall(1440, {"b": 200, "c": 25}, "no_stock", station="T"),
        record("transfer", 1440, cost=11, volume=70, minutes=20),
        record("transfer", 1440, cost=0, volume=30, minutes=None),
    ]
    driving, km = 15 + 25 + 5 + 20, 9 + 16 + 2 + 14
    cost = {
        "transport": driving * 2 + km * 0.5,
        "fixed": 2 * 30,
        "trips": 20,
        "early": (513 - 505) * 0.5,
        "late": (528 - 510) * 1.5,
        "transfer": 11,
        "depots": 500 * 0.8,
    }
    dry_s = (528 - 510) + (1440 - (528 + 1000 / 2))
    dry_t = 1440 - 1160
    sold_s, sold_t = 1080 * 2 - dry_s * 2, 1080 - dry_t
    figures = summary(*log, scenario=scenario)
    for part in (figures, *figures["stations"].values()):  # tests/sim/test_supply.py works these out
        part["low_minutes"] = 0
    assert list(figures.pop("days")) == ["1"]
    shortage = sum(lost * (1 + lost / (2 * demand)) for lost, demand in ((dry_s * 2, 2160), (dry_t, 1080)))
    assert figures.pop("shortage") == pytest.approx(shortage + 25)  # T has a tank for b, and none for c
    assert figures.pop("cost_per_volume") == pytest.approx(sum(cost.values()) / 1150, abs=1e-6)
    assert figures == {
        "format": 1,
        "name": "by hand",
        "policy": "detour",
        "seed": 7,
        "cost": {"total": sum(cost.values()), **cost},
        "delivery_minutes": (560 - 480) + (500 - 485),
        "driving_minutes": driving,
        "km": km,
        "early_minutes": 513 - 505,
        "held_minutes": 519 - 513,
        "late_minutes": 528 - 510,
        "queue_minutes": (463 - 460) + (470 - 466),
        "dry_minutes": dry_s + dry_t,
        "lost_sales": dry_s * 2 + dry_t,
        "sold_volume": sold_s + sold_t,
        **dict.fromkeys(("low_minutes", "break_minutes", "overtime_minutes"), 0),
        "delivered_volume": 100 + 1050,
        "unserved_volume": 225,
        "unsettled_volume": 30,
        **dict.fromkeys(("lost_without_power", "critical_dry_minutes"), 0),
        "trucks_used": 2,
        "trips": 1,
        "replans": 2,
        "discrepancies": 0,
        "stations": {
            "S": NO_VISIT
            | {"visits": 1, "truck": "X", "arrived": 528, "start": 528, "late_minutes": 18}
            | {
                "delivered_volume": 1050,
                "dry_minutes": dry_s,
                "lost_sales": dry_s * 2,
                "sold_volume": sold_s,
            },
            "T": NO_VISIT
            | {"status": "partial", "reason": "no_stock", "visits": 1, "truck": "X"}
            | {"arrived": 505, "start": 519, "delivered_volume": 100, "unserved_volume": 225}
            | {"dry_minutes": dry_t, "lost_sales": dry_t, "sold_volume": sold_t},
        },
        "trucks": {
            "X": {"status": "home", "finished": 560},
            "Y": IDLE,
            "Z": IDLE,
            "W": {"status": "stranded", "finished": None},
        },
    }


def test_a_day_on_which_nothing_happens_has_no_figure_above_zero():
    figures = summary()
    assert figures["stations"] == {"S": NO_VISIT, "T": NO_VISIT}
    assert figures["trucks"] == dict.fromkeys("XYZW", IDLE)
    assert set(figures["cost"].values()) == {0}
    assert figures["cost_per_volume"] is None
    assert [key for key, value in figures.items() if isinstance(value, float) and value] == []


def test_a_station_shows_the_visit_that_started_first_and_the_totals_of_all():
    quick = deliver(510, {"a": 400}, truck="Y", closes=495)
    slow = deliver(500, {"a": 600}, t=550, arrived=490, closes=495)
    assert summary(quick, slow)["stations"]["S"] == NO_VISIT | {
        "visits": 2,
        "truck": "X",
        "arrived": 490,
        "start": 500,
        "late_minutes": 15 + 5,
        "delivered_volume": 1000,
    }


def test_a_station_shows_the_latest_reason_and_all_that_it_is_owed():
    log = [shortfall(t, WANTED, why) for t, why in ((500, "window"), (600, "closed"), (700, "no_stock"))]
    expected = NO_VISIT | {"status": "unserved", "reason": "no_stock", "unserved_volume": 3000}
    assert summary(*log)["stations"]["S"] == expected


@pytest.mark.parametrize(
    ("log", "status"),
    [
        pytest.param([CANCELLED], "cancelled", id="cancelled"),
        pytest.param([CANCELLED, order(450, {}, {})], "cancelled", id="cancelled twice"),
        pytest.param([deliver(390), order(400, {}, {})], "served", id="cancelled after the delivery"),
        pytest.param([order(400, {"b": 5}, WANTED), deliver(500, {"b": 5})], "served", id="replaced"),
        pytest.param([CANCELLED, order(450, WANTED, {}), deliver(500)], "served", id="ordered again"),
        pytest.param([shortfall(390, WANTED), order(400, {}, {})], "unserved", id="lapsed"),
    ],
)
def test_an_order_counts_as_cancelled_only_if_fuel_was_withdrawn_and_no_more_was_ordered(log, status):
    assert summary(*log)["stations"]["S"]["status"] == status


def test_each_empty_tank_loses_its_own_sales_and_more_in_a_surge():
    tanks = {"a": Tank(4000, 0, 60), "b": Tank(4000, 2000, 120)}  # dry from 360, and from 360 + 1,000
    station = summary(scenario=day(surge(3, 400, 500), S={"tanks": tanks}))["stations"]["S"]
    assert station["dry_minutes"] == 1080 + 80
    assert station["lost_sales"] == (980 + 100 * 3) + 80 * 2


ROUND_TRIP = depart(400), back(420)
BREAKS = record("breakdown", 600, id="e", truck="X")


@pytest.mark.parametrize(
    ("log", "status", "finished"),
    [
        pytest.param([*ROUND_TRIP, depart(430), back(440), depart(450), back(460)], "home", 460, id="home"),
        pytest.param([*ROUND_TRIP, depart(430)], "stranded", 420, id="on the road"),
        pytest.param([*ROUND_TRIP, depart(430), back(445, depot="Q")], "stranded", 420, id="at an ally"),
        pytest.param([*ROUND_TRIP, BREAKS], "broken", 420, id="broken at home"),
        pytest.param([BREAKS, record("end", 700, id="f")], "broken", None, id="another event ends"),
        pytest.param([BREAKS, record("end", 700, id="e")], "idle", None, id="repaired"),
    ],
)
def test_a_truck_shows_where_it_ends_and_when_it_last_came_home(log, status, finished):
    trucks = summary(*log)["trucks"]
    assert trucks["X"] == {"status": status, "finished": finished}
    assert trucks["Y"] == IDLE


def test_a_trip_that_never_ends_counts_until_the_end_of_the_day():
    assert summary(*ROUND_TRIP, depart(1400))["delivery_minutes"] == 20 + 40


def test_figures_are_rounded_to_six_decimals_at_every_depth():
    figures = summary(deliver(500, {"a": 2 / 3}))
    assert figures["delivered_volume"] == figures["stations"]["S"]["delivered_volume"] == 0.666667


def test_rounding_keeps_counts_whole_and_writes_no_negative_zero():
    value = {"count": 3, "tiny": -1e-9, "text": "a", "none": None}
    assert json.dumps(rounded(value)) == '{"count": 3, "tiny": 0.0, "text": "a", "none": null}'
