"""What is known and when, and what drivers and the planner make of it. A minute of driving costs 1."""

import pytest

from tests.sim.days import small_day
from tests.sim.test_rules import BRIDGE, DETOUR, FORK, block, given, records, summary

LOOP = ["D-J:10", "J>M:10", "M>N:10", "N>S:10", "S-D:50", "J-S:40"]  # a motorway from J to S


def bridge_day(*events, **fields):
    return small_day(BRIDGE, {"S": {}}, plan=given(("08:00", "S")), events=list(events), **fields)


def test_a_driver_who_finds_a_closure_tells_the_dispatcher():
    day = bridge_day(block("07:00", "A", "B", reported="12:00"))
    assert [(r["t"], r["truck"]) for r in records(day, "report")] == [(490, "D-k-1")]
    assert [r["t"] for r in records(day, "replan")] == [490]


def test_a_closure_that_ends_before_anyone_knows_is_no_news():
    assert summary(bridge_day(block("06:30", "A", "B", until="07:00", reported="09:00")))["replans"] == 0


def test_a_delayed_replan_comes_that_much_after_each_piece_of_news():
    day = bridge_day(block("08:05", "A", "B", until="08:12"), dispatch={"delay_minutes": 20})
    assert [r["t"] for r in records(day, "replan")] == [505, 512]
    assert records(day, "detour")[0]["t"] == 490


@pytest.mark.parametrize(("until", "arrived", "driving"), [("08:29", 529, 60), ("08:30", 530, 80)])
def test_a_truck_waits_at_a_known_end_only_if_that_is_sooner(until, arrived, driving):
    day = summary(bridge_day(block("08:05", "A", "B", until=until, end_known=True), dispatch=DETOUR))
    assert (day["stations"]["S"]["arrived"], day["driving_minutes"]) == (arrived, driving)


def test_an_announced_closure_is_used_until_it_begins():
    day = summary(bridge_day(block("08:11", "A", "B", reported="07:00"), dispatch=DETOUR))
    assert (day["stations"]["S"]["arrived"], day["driving_minutes"]) == (510, 30 + 50)


def test_overlapping_slowdowns_apply_the_largest_factor():
    slow = [{"at": "07:00", "slow": {"between": ["A", "B"], "factor": factor}} for factor in (2, 2.5)]
    assert summary(bridge_day(*slow, dispatch=DETOUR))["stations"]["S"]["arrived"] == 480 + 20 + 25


@pytest.mark.parametrize(("reported", "minutes"), [("07:00", 50), ("12:00", 70)])
def test_a_slowdown_is_avoided_only_once_it_is_reported(reported, minutes):
    slow = {"at": "07:00", "reported": reported, "slow": {"between": ["A", "B"], "factor": 5}}
    assert summary(bridge_day(slow, dispatch=DETOUR))["stations"]["S"]["arrived"] == 480 + minutes


@pytest.mark.parametrize("cut", ["S1", "S2"])
def test_the_planner_serves_a_station_before_an_announced_closure_cuts_it_off(cut):
    # Whichever comes first is left at 06:25. The other would be entered at 06:30, and left too late.
    events = [block("06:28", "H", cut, reported="05:00")]
    day = summary(small_day(FORK, {"S1": {}, "S2": {}}, events=events, dispatch=DETOUR))
    assert (day["stations"][cut]["start"], day["unserved_volume"]) == (385, 0)
    assert day["trucks"]["D-k-1"]["status"] == "home"


def test_the_first_plan_counts_on_a_known_reopening_and_does_not_stand_for_it():
    events = [block("05:00", "H", "S1", until="09:00", end_known=True)]
    day = summary(small_day(FORK, {"S1": {}}, events=events, dispatch=DETOUR))
    assert (day["stations"]["S1"]["start"], day["delivery_minutes"]) == (545, 50)


@pytest.mark.parametrize("policy", ["detour", "reoptimize", "cold"])
def test_a_trapped_truck_stands_and_is_led_back_to_the_last_way_out(policy):
    # At M by 08:20, it stands until 08:35, is at J at 08:45, and takes the other road.
    day = small_day(LOOP, {"S": {}}, plan=given(("08:00", "S")), events=[block("08:15", "M", "N")])
    assert summary(day, policy=policy)["stations"]["S"]["arrived"] == 525 + 40
    assert [r["nodes"] for r in records(day, "drive") if r.get("led_back")] == [["M", "J"]]


@pytest.mark.parametrize(
    ("more", "arrived"),
    [
        ({"until": "08:30"}, 510 + 20),  # it reopens while the truck stands
        ({"until": "08:50", "end_known": True}, 530 + 20),
        ({"until": "12:00", "end_known": True}, 525 + 40),
    ],
)
def test_a_trapped_truck_drives_on_if_the_road_opens_in_time(more, arrived):
    events = [block("08:15", "M", "N", **more)]
    day = small_day(LOOP, {"S": {}}, plan=given(("08:00", "S")), events=events, dispatch=DETOUR)
    assert summary(day)["stations"]["S"]["arrived"] == arrived


def test_a_truck_is_not_led_back_through_a_closure():
    events = [block("08:15", "M", "N"), block("08:15", "J", "M")]
    day = summary(small_day(LOOP, {"S": {}}, plan=given(("08:00", "S")), events=events))
    assert (day["trucks"]["D-k-1"]["status"], day["driving_minutes"]) == ("stranded", 20)


def test_a_two_way_road_shut_one_way_is_no_one_way_road():
    events = [{"at": "08:05", "block": {"from": "S", "to": "D"}}]
    day = summary(small_day(["D-S:10"], {"S": {}}, plan=given(("08:00", "S")), events=events))
    assert day["trucks"]["D-k-1"]["status"] == "stranded"


@pytest.mark.parametrize(
    ("window", "event", "start", "cost"),
    [
        # At A as the bridge reopens, and 30 minutes each way.
        (["06:00", "24:00"], block("06:00", "A", "B", until="09:00", end_known=True), 560, 60),
        # Waiting would make it late, so it goes round both ways.
        (["06:00", "07:00"], block("06:00", "A", "B", until="09:00", end_known=True), 410, 100),
        # Out by the detour (50), timed to be back at B as the bridge reopens (30).
        (["06:00", "07:15"], block("06:00", "A", "B", until="07:20", end_known=True), 430, 80),
        # Over the bridge just before it shuts (30), 5 minutes early, and back by the detour (50).
        (["08:30", "09:00"], block("08:05", "A", "B", reported="06:00"), 510, 85),
    ],
)
def test_a_trip_leaves_when_the_known_changes_of_the_roads_make_it_cheapest(window, event, start, cost):
    day = summary(small_day(BRIDGE, {"S": {"window": window}}, events=[event], dispatch=DETOUR))
    assert (day["stations"]["S"]["start"], day["cost"]["total"]) == pytest.approx((start, cost), abs=0.01)


@pytest.mark.parametrize("first", ["S1", "S2"])
def test_a_loop_is_driven_the_way_round_that_passes_a_road_before_it_shuts(first):
    event = block("06:05", "D", first, reported="06:00")
    day = summary(small_day(["D-S1:10", "S1-S2:10", "S2-D:10"], {"S1": {}, "S2": {}}, events=[event]))
    assert (day["stations"][first]["start"], day["cost"]["total"]) == (370, 30)


@pytest.mark.parametrize("names", [("S", "T"), ("T", "S")])
def test_the_trip_over_a_road_that_will_shut_is_made_first(names):
    stations = {name: {"demand": {"a": 2000}} for name in names}
    day = summary(
        small_day([*BRIDGE, "D-T:40"], stations, events=[block("07:00", "A", "B", reported="06:00")])
    )
    assert (day["stations"]["S"]["start"], day["cost"]["total"]) == (390, 60 + 80)
