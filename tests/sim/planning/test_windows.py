"""When the planner lets a visit start. The station is 30 minutes away, and the day begins at 06:00."""

import pytest

from tests.sim.days import small_day
from tests.sim.planning.support import FORK, LINE, order, records, run, starts


def tank(level, sales, capacity=5000):
    return {"tanks": {"a": {"capacity": capacity, "level": level, "sales_per_hour": sales}}}


def offered(searches, station, **fields):
    """When each visit that the first search is given opens and closes."""
    run(small_day(LINE, {"S": station}, **fields), policy="detour")
    return [(stop.opens, stop.closes) for stop in searches[0].problem.stops]


@pytest.mark.parametrize(
    ("station", "window"),
    [
        ({}, (480, 720)),
        (tank(4300, 100), (360 + 180, 720)),  # 300 must be sold before 1,000 fit
        (tank(400, 100), (480, 360 + 240)),
        (tank(100, 100), (480, 480)),  # dry before the station opens
    ],
)
def test_a_visit_opens_once_its_load_fits_and_closes_when_the_tank_runs_dry(searches, station, window):
    assert offered(searches, {"window": ["08:00", "12:00"], **station}) == [pytest.approx(window)]


@pytest.mark.parametrize(("level", "count"), [(4600, 1), (4601, 0)])
def test_a_load_is_offered_only_if_it_fits_by_the_days_end(searches, level, count):
    assert len(offered(searches, tank(level, 100), day={"end": "12:00"})) == count


def test_each_piece_of_a_large_order_waits_for_the_room_that_the_one_before_it_took(searches):
    # Dry long before 08:00. The first 2,000 leave room for 500, and the other 1,500 take three hours to sell.
    station = {"demand": {"a": 4000}, "window": ["08:00", "20:00"], **tank(100, 500, capacity=2500)}
    assert offered(searches, station) == [(480, 480), (480 + 180, 480 + 240)]


def test_a_station_that_is_shut_for_good_is_not_offered(searches):
    assert offered(searches, {}, events=[{"at": "05:00", "outage": {"station": "S"}}]) == []


def test_no_truck_arrives_before_a_known_outage_ends():
    outage = {"at": "05:00", "until": "09:00", "end_known": True, "outage": {"station": "S"}}
    day = run(small_day(LINE, {"S": {}}, events=[outage]), policy="detour")
    assert (starts(day), day.summary["held_minutes"]) == ([540], 0)


@pytest.mark.parametrize(("until", "trips"), [("07:31", 1), ("07:30", 0)])
def test_a_truck_sets_out_only_if_it_arrives_before_the_order_lapses(until, trips):
    events = [order("07:00", until=until, end_known=True)]
    day = run(small_day(LINE, {"S": {"demand": {}}}, events=events))
    assert (len(records(day, "replan")[0]["trips"]), starts(day)) == (trips, [450] * trips)


def test_the_station_that_is_about_to_shut_comes_first():
    for shut, other in (("S1", "S2"), ("S2", "S1")):
        outage = {"at": "06:30", "reported": "05:00", "outage": {"station": shut}}
        day = run(small_day(FORK, {"S1": {}, "S2": {}}, events=[outage]), policy="detour")
        assert [(r["station"], r["start"]) for r in records(day, "deliver")] == [(shut, 385), (other, 395)]
