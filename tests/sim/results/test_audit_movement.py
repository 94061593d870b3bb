"""The audit's checks of driving, of gaps in a truck's day, and of where the day ends."""

import pytest

from scenarios.model.random_events import TravelNoise
from sim.results.audit.movement import movement_faults
from tests.sim.results.logs import (
    back,
    breakdown,
    closure,
    day,
    deliver,
    depart,
    drive,
    faults,
    load,
    record,
    slowdown,
    unload,
)

OUT = depart(480), drive("DAS", 480, 490, 500)
TO_Q = depart(480), drive("DAQ", 480, 490, 495), back(495, depot="Q")


def found(scenario, *log):
    return faults(movement_faults, scenario, *log)


def trip(first):
    """A trip with this drive from D to S. It comes home much later."""
    return depart(480), first, drive("SAD", 900, 910, 920), back(920)


def test_an_honest_trip_passes():
    home = drive("SAD", 505, 515, 525), back(525), unload(525, {"a": 1})
    assert found(day(), load(480, start=360), *OUT, deliver(500, t=505), *home) == []


def test_a_drive_where_there_is_no_road_is_found_and_the_rest_of_it_is_still_checked():
    assert found(day(), *trip(drive("DQAS", 480, 490, 495, 502))) == [
        "drive 502: X drove from D to Q, where there is no road",
        "drive 502: X took 7 minutes from A to S",
    ]


def test_a_drive_along_a_parallel_road_that_does_not_exist_is_found():
    assert found(day(), *trip(drive("DAS", 480, 490, 500, keys=[0, 1], km=6))) == [
        "drive 500: X drove from A to S, where there is no road"
    ]


@pytest.mark.parametrize("minutes", [9, 11])
def test_a_road_driven_in_the_wrong_time_is_found(minutes):
    assert found(day(), *trip(drive("DAS", 480, 490, 490 + minutes))) == [
        f"drive {490 + minutes}: X took {minutes} minutes from A to S"
    ]


@pytest.mark.parametrize(("change", "t"), [({"km": 14.01}, 500), ({"km": 13.99}, 500), ({"t": 501}, 501)])
def test_a_misreported_distance_or_end_is_found(change, t):
    assert found(day(), *trip(drive("DAS", 480, 490, 500, **change))) == [
        f"drive {t}: the length or the end of a stretch of X is misreported"
    ]


def test_rounding_error_in_a_drive_passes():
    assert found(day(), *trip(drive("DAS", 480, 490, 500.0005, km=14.0005))) == []


def test_the_largest_slowdown_in_force_on_entering_a_road_sets_its_time():
    scenario = day(slowdown("AS", 2, 400), slowdown("AS", 3, 490), slowdown("AS", 9, 491))
    assert found(scenario, *trip(drive("DAS", 480, 490, 520))) == []
    assert found(scenario, *trip(drive("DAS", 480, 490, 510))) == ["drive 510: X took 20 minutes from A to S"]


def test_travel_noise_multiplies_a_slowdown():
    class LongerFromAToS(TravelNoise):
        def factor(self, graph, edge):
            return 1.5 if graph.edges[edge]["km"] == 8 and edge[0] == "A" else 1

    scenario = day(slowdown("AS", 2, 400), noise=LongerFromAToS(0, ""))
    assert found(scenario, *trip(drive("DAS", 480, 490, 490 + 10 * 2 * 1.5))) == []
    assert found(scenario, *trip(drive("DAS", 480, 490, 510))) == ["drive 510: X took 20 minutes from A to S"]


def test_entering_a_closed_road_is_found():
    assert found(day(closure("AS", 490, 491)), *trip(OUT[1])) == [
        "drive 500: X entered A to S at 490, while e held it"
    ]


@pytest.mark.parametrize(
    "event",
    [closure("AS", 400, 490), closure("AS", 491), closure("SA", 400, 600)],
    ids=["just reopened", "closed behind the truck", "closed the other way"],
)
def test_a_road_that_is_open_when_the_truck_enters_passes(event):
    assert found(day(event), *trip(OUT[1])) == []


def test_a_truck_may_be_led_back_the_way_it_came_once_it_has_stood():
    out = depart(480), drive("DA", 480, 490), drive("AS", 490, 500), deliver(500, t=510)
    home = drive("SA", 530, 540, led_back=True), drive("AD", 540, 550, led_back=True), back(550)
    assert found(day(closure("SA", 0), turn_back_minutes=20), *out, *home) == []
    assert found(day(turn_back_minutes=21), *out, *home) == ["drive 540: X was led back before it had stood"]


def test_being_led_back_along_another_way_is_found():
    log = *OUT, drive("SAQ", 600, 610, 615, led_back=True), drive("QAD", 615, 620, 630), back(630)
    assert found(day(), *log) == ["drive 615: X was led back along a way that it had not come by"]


def test_a_wrong_way_back_is_found_after_a_right_one():
    right, wrong = drive("SA", 600, 610, led_back=True), drive("AQ", 610, 615, led_back=True)
    log = *OUT, right, wrong, drive("QAD", 615, 620, 630), back(630)
    assert found(day(), *log) == ["drive 615: X was led back along a way that it had not come by"]


def test_being_led_back_along_the_way_of_an_earlier_trip_is_found():
    again = depart(500, depot="Q"), drive("QAD", 600, 605, 615, led_back=True), back(615)
    assert found(day(), *TO_Q, *again) == ["drive 615: X was led back along a way that it had not come by"]


def test_using_a_depot_outside_the_alliance_is_found():
    log = *TO_Q, load(496, depot="Q"), depart(500, depot="Q"), drive("QAD", 500, 505, 515), back(515)
    assert found(day(), *log) == []
    assert found(day(allied=False), *log) == [
        f"{blamed}: X used Q, which is not of its alliance"
        for blamed in ("return 495", "load 496", "depart 500")
    ]


@pytest.mark.parametrize(
    ("log", "fault"),
    [
        (trip(drive("AS", 480, 490)), "drive 490: X is at A, but was last at D"),
        ((depart(480), deliver(500), back(520)), "deliver 500: X is at S, but was last at D"),
        ((*OUT, back(520)), "return 520: X is at D, but was last at S"),
    ],
)
def test_a_jump_is_found(log, fault):
    assert found(day(), *log) == [fault]


@pytest.mark.parametrize(
    ("log", "fault"),
    [
        ([load(370, start=359)], "load 370: X began this at 359, but was busy until 360.0"),
        ([load(481), *trip(OUT[1])], "depart 480: X began this at 480, but was busy until 481"),
        (trip(drive("DAS", 479, 489, 499)), "drive 499: X began this at 479, but was busy until 480"),
        (
            [*OUT, deliver(510, arrived=499), drive("SAD", 510, 520, 530), back(530)],
            "deliver 510: X began this at 499, but was busy until 500",
        ),
    ],
)
def test_doing_two_things_at_once_or_working_before_the_day_is_found(log, fault):
    assert found(day(), *log) == [fault]


@pytest.mark.parametrize(
    ("log", "fault"),
    [
        ([drive("DAD", 480, 490, 500)], "drive 500: X did this while standing at D"),
        ([back(480)], "return 480: X did this while standing at D"),
        ([depart(480), load(481), back(482)], "load 481: X did this while on a trip"),
        ([depart(480), unload(481, {"a": 1}), back(482)], "unload 481: X did this while on a trip"),
        ([depart(480), depart(481), back(482)], "depart 481: X did this while on a trip"),
    ],
)
def test_work_of_a_trip_at_a_depot_and_work_of_a_depot_on_a_trip_are_found(log, fault):
    assert found(day(), *log) == [fault]


def test_each_truck_is_followed_from_its_own_depot():
    other = depart(485, truck="W", depot="Q"), drive("QAQ", 485, 490, 495, truck="W")
    assert found(day(), depart(480), *other, back(495, truck="W", depot="Q"), back(500)) == []


def test_a_record_that_only_names_a_truck_is_not_one_of_its_activities():
    assert found(day(), record("report", 400, id="e", truck="X")) == []


@pytest.mark.parametrize(
    "events",
    [(), (closure("SA", 500, 5000),), (closure("AS", 500),), (breakdown("X", 500, 900), breakdown("Y", 500))],
    ids=["no event", "a closure that ends", "closed the other way", "a breakdown that ends"],
)
def test_staying_out_while_a_way_home_is_open_is_found(events):
    assert found(day(*events), load(480), *OUT) == ["drive 500: X stopped at S, though a way home is open"]


def test_a_trip_that_reaches_home_and_never_ends_is_found():
    assert found(day(), depart(480)) == ["depart 480: X stopped at D, though a way home is open"]


@pytest.mark.parametrize("event", [closure("SA", 500), breakdown("X", 500)], ids=["cut off", "broken"])
def test_a_truck_that_can_never_move_on_may_stay_out(event):
    assert found(day(event), *OUT) == []


def test_a_truck_cut_off_from_home_must_go_to_an_allied_depot():
    cut_off = closure("AD", 490)
    assert found(day(cut_off), load(480), *OUT) == [
        "drive 500: X stopped at S, though it can reach an allied depot"
    ]
    assert found(day(cut_off), *TO_Q) == []
    assert found(day(cut_off, allied=False), *OUT) == []


def test_staying_at_an_allied_depot_while_a_way_home_is_open_is_found():
    assert found(day(), *TO_Q) == ["return 495: X stopped at Q, though a way home is open"]
