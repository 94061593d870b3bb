"""Orders, breakdowns, outages, stock, tanks and bays. A minute of driving costs 1."""

import pytest

from tests.sim.days import small_day
from tests.sim.test_rules import DETOUR, FORK, given, records, summary

LINE = ["D-S:30"]


def line_day(*events, station=None, **fields):
    return small_day(LINE, {"S": station or {}}, plan=given(("08:00", "S")), events=list(events), **fields)


def order(at, volume, **more):
    return {"at": at, "order": {"station": "S", "demand": {"a": volume} if volume else {}}, **more}


def tank(level, sales, capacity=5000):
    return {"tanks": {"a": {"capacity": capacity, "level": level, "sales_per_hour": sales}}}


def fate(day):
    station = day["stations"]["S"]
    return station["status"], station["reason"], station["delivered_volume"]


@pytest.mark.parametrize("policy", ["detour", "reoptimize"])
def test_a_cancelled_order_is_not_delivered_and_not_owed(policy):
    day = summary(line_day(order("08:10", 0)), policy=policy)
    assert (fate(day), day["unserved_volume"]) == (("cancelled", None, 0), 0)


@pytest.mark.parametrize(
    ("policy", "expected"),
    [("detour", ("unserved", "not_dispatched", 0)), ("reoptimize", ("served", None, 600))],
)
def test_a_new_order_replaces_the_open_one(policy, expected):
    assert fate(summary(line_day(order("08:10", 600)), policy=policy)) == expected


def test_an_order_after_the_first_is_served_gets_a_visit_of_its_own():
    day = summary(line_day(order("12:00", 600)))
    assert (fate(day), day["stations"]["S"]["visits"], day["late_minutes"]) == (("served", None, 1600), 2, 0)


def test_when_an_order_ends_the_one_it_covered_comes_back_less_what_was_delivered():
    day = line_day(order("08:10", 600, until="10:00"))
    assert [r["volumes"] for r in records(day, "deliver")] == [{"a": 600}, {"a": 400}]


def test_an_order_that_lapses_undelivered_counts_as_unserved():
    day = summary(line_day(order("12:00", 600, until="12:10")))
    assert (fate(day), day["unserved_volume"]) == (("partial", "window", 1000), 600)


def test_an_announced_order_is_planned_ahead_of_its_time():
    day = line_day(order("12:00", 600, reported="10:00"))
    assert [r["start"] for r in records(day, "deliver")] == [510, 720]


def test_a_broken_truck_goes_on_with_its_cargo_once_it_is_mended():
    events = [{"at": "08:10", "until": "09:00", "breakdown": {"truck": "D-k-1"}}]
    day = summary(small_day(FORK, {"S1": {}}, plan=given(("08:00", "S1")), events=events))
    assert (day["stations"]["S1"]["start"], day["trips"], day["trucks"]["D-k-1"]["status"]) == (
        545,
        1,
        "home",
    )


def test_a_loading_finishes_though_the_truck_breaks_down_in_it():
    day = line_day({"at": "07:50", "breakdown": {"truck": "D-k-1"}}, depot={"load_minutes": 20})
    assert [r["t"] for r in records(day, "load")] == [480]
    assert fate(summary(day)) == ("unserved", "no_truck", 0)


def test_an_order_is_split_once_the_only_truck_that_could_carry_it_is_broken():
    day = small_day(
        LINE,
        {"S": {}},
        truck_types={"k": {"compartments": [2000]}, "van": {"compartments": [600]}},
        depot={"trucks": {"k": 1, "van": 1}},
        plan=given(("08:00", "S")),
        events=[{"at": "07:00", "breakdown": {"truck": "D-k-1"}}],
    )
    assert (fate(summary(day)), summary(day)["stations"]["S"]["visits"]) == (("served", None, 1000), 2)


@pytest.mark.parametrize("policy", ["detour", "reoptimize"])
@pytest.mark.parametrize("reported", ["07:00", "12:00"])
def test_a_dark_depot_loads_when_the_last_of_its_outages_ends(policy, reported):
    spans = ("07:00", "08:30"), ("08:15", "09:00")
    events = [
        {"at": at, "until": until, "reported": reported, "outage": {"depot": "D"}} for at, until in spans
    ]
    plan = given(("08:00", "S"))
    day = small_day(LINE, {"S": {"window": ["08:30", "12:00"]}}, plan=plan, events=events)
    assert summary(day, policy=policy)["stations"]["S"]["start"] == 570


def test_a_truck_loads_ahead_of_an_announced_outage():
    day = line_day({"at": "07:00", "reported": "06:30", "outage": {"depot": "D"}}, dispatch=DETOUR)
    assert summary(day)["stations"]["S"]["start"] == 510


def test_a_truck_waits_at_a_closed_station_whose_end_is_known_and_is_not_early():
    event = {"at": "08:10", "until": "09:00", "end_known": True, "outage": {"station": "S"}}
    day = summary(line_day(event, dispatch=DETOUR))
    assert (day["stations"]["S"]["start"], day["held_minutes"], day["early_minutes"]) == (540, 30, 0)


@pytest.mark.parametrize("policy", ["detour", "reoptimize"])
@pytest.mark.parametrize("site", [{"station": "S"}, {"depot": "D"}])
def test_an_outage_for_good_is_the_reason_given(policy, site):
    assert fate(summary(line_day({"at": "07:00", "outage": site}), policy=policy)) == (
        "unserved",
        "closed",
        0,
    )


def test_short_stock_goes_by_priority_and_a_restock_brings_the_rest():
    stations = {"S1": {}, "S2": {"priority": 5}}
    restock = {"at": "12:00", "restock": {"depot": "D", "volumes": {"a": 600}}}
    day = small_day(FORK, stations, depot={"stock": {"a": 1200}}, events=[restock])
    delivered = [(r["station"], r["volumes"]["a"], r["start"] > 720) for r in records(day, "deliver")]
    assert sorted(delivered) == [("S1", 200, False), ("S1", 600, True), ("S2", 1000, False)]


def test_a_surge_empties_a_tank_sooner_and_loses_more_sales():
    # 1,000 less 200 by 07:00, then 800 an hour: dry from 08:00 to 08:30, at that rate.
    surge = {"at": "07:00", "until": "08:30", "surge": {"factor": 4}}
    day = summary(line_day(surge, station=tank(1000, 200), dispatch=DETOUR, day={"end": "12:00"}))
    assert (day["dry_minutes"], day["lost_sales"], day["late_minutes"]) == (30, 400, 30)


def test_the_planner_goes_first_to_the_tank_that_runs_dry_first():
    for low, full in (("S1", "S2"), ("S2", "S1")):
        day = small_day(FORK, {low: tank(50, 100), full: tank(3000, 100)}, day={"end": "12:00"})
        assert (summary(day)["stations"][low]["start"], summary(day)["dry_minutes"]) == (385, 0)


def test_the_planner_sends_no_truck_before_its_load_fits():
    day = summary(small_day(LINE, {"S": tank(4300, 100)}))
    assert (day["stations"]["S"]["arrived"], day["held_minutes"]) == (540, 0)


@pytest.mark.parametrize("plan", [[], given(("08:00", "S"))])
def test_a_load_that_cannot_fit_by_the_days_end_is_not_taken(plan):
    day = summary(small_day(LINE, {"S": tank(4900, 10)}, plan=plan))
    assert (fate(day), day["trips"]) == (("unserved", "tank_full", 0), 0)


def test_the_pieces_of_a_large_order_come_as_the_tank_makes_room():
    station = {"demand": {"a": 4000}, **tank(500, 500, capacity=2500)}
    day = summary(small_day(LINE, {"S": station}, depot={"trucks": {"k": 2}}, day={"end": "14:00"}))
    assert (fate(day), day["held_minutes"], day["dry_minutes"]) == (("served", None, 4000), 0, 0)


def ten_trucks(window, **fields):
    stations = {f"S{n}": {"demand": {"a": 2000}, "window": window} for n in range(10)}
    depot = {"trucks": {"k": 10}, "bays": 1, "load_minutes": 10}
    return small_day([f"D-{name}:60" for name in stations], stations, depot=depot, **fields)


def test_the_planner_loads_ahead_so_that_ten_trucks_share_one_bay_and_none_is_late():
    day = summary(ten_trucks(["10:00", "10:00"]))
    assert (day["queue_minutes"], day["late_minutes"], day["early_minutes"]) == (0, 0, 0)


def test_where_the_bay_is_short_departures_are_spread_and_none_queues():
    day = summary(ten_trucks(["06:00", "07:10"]))
    assert (day["queue_minutes"], day["late_minutes"]) == (0, sum(range(0, 100, 10)))


def test_the_planner_turns_to_a_partner_when_a_bay_is_crowded():
    # D's trucks would leave at 06:30, 07:00 and 07:30. Two go by E instead, 5 minutes off, and are on time.
    stations = {f"S{n}": {"demand": {"a": 2000}, "window": ["06:00", "07:45"]} for n in range(3)}
    depots = [
        {"id": "D", "node": "D", "trucks": {"k": 3}, "bays": 1, "load_minutes": 30},
        {"id": "E", "node": "E", "load_minutes": 30},
    ]
    day = summary(small_day(["D-E:5", *(f"D-{name}:60" for name in stations)], stations, depots=depots))
    assert (day["late_minutes"], day["driving_minutes"]) == (0, 3 * 120 + 2 * 10)


def test_a_truck_that_breaks_down_in_the_queue_gives_up_its_place():
    plan = [{"truck": f"D-k-{n + 1}", "depart": "08:00", "stops": [f"S{n}"]} for n in range(3)]
    events = [{"at": "07:55", "breakdown": {"truck": "D-k-2"}}]
    day = summary(ten_trucks(["06:00", "20:00"], plan=plan, events=events, dispatch=DETOUR))
    assert (day["stations"]["S2"]["arrived"], day["queue_minutes"]) == (490 + 60, 5 + 10)


@pytest.mark.parametrize(("change_cost", "moved", "cost"), [(35, 1, 60), (45, 0, 100)])
def test_a_station_moves_only_if_that_saves_more_than_the_change_costs(change_cost, moved, cost):
    day = small_day(
        [*FORK, "D-X:1"],
        {"S1": {"window": ["08:00", "12:00"]}, "S2": {"window": ["08:00", "12:00"]}},
        depot={"trucks": {"k": 2}},
        plan=[{"truck": f"D-k-{n}", "depart": "08:00", "stops": [f"S{n}"]} for n in (1, 2)],
        truck={"max_shift_minutes": 1100},
        events=[{"at": "07:00", "waiver": {"max_shift_minutes": 1200}}],
        dispatch={"change_cost": change_cost},
    )
    assert (len(records(day, "replan")[0]["moved"]), summary(day)["cost"]["total"]) == (moved, cost)


def test_a_truck_that_breaks_down_on_its_last_edge_still_ends_its_trip():
    day = summary(line_day({"at": "08:40", "breakdown": {"truck": "D-k-1"}}))
    truck = day["trucks"]["D-k-1"]
    assert (truck["status"], truck["finished"], day["delivery_minutes"]) == ("broken", 540, 60)


@pytest.mark.parametrize(("volume", "start", "cost"), [(1500, 600, 60), (0, None, 0)])
def test_no_truck_sets_out_for_an_order_that_is_known_to_be_replaced_before_it_opens(volume, start, cost):
    event = order("09:50", volume, reported="07:00")
    event["order"]["window"] = window = ["10:00", "10:10"]
    day = summary(small_day(LINE, {"S": {"window": window}}, events=[event]))
    assert (day["stations"]["S"]["start"], day["cost"]["total"]) == (start, cost)
    assert day["delivered_volume"] == volume


def test_an_announced_order_outlasts_one_that_comes_before_its_time():
    day = line_day(order("14:00", 700, reported="09:00"), order("10:00", 500))
    assert [r["volumes"]["a"] for r in records(day, "deliver")] == [1000, 500, 700]


def test_of_two_late_trucks_at_one_bay_the_shorter_loading_goes_first():
    stations = {
        "S1": {"demand": {"a": 2000}, "window": ["06:00", "06:10"]},
        "S2": {"demand": {"a": 500}, "window": ["06:00", "06:20"]},
    }
    day = small_day(FORK, stations, truck={"load_per_minute": 50}, depot={"trucks": {"k": 2}, "bays": 1})
    assert summary(day)["late_minutes"] == 15 + 65  # S2 at 06:35, S1 at 07:15
