"""A driver's choices. Depot D is 10 minutes from hub H, which is 5 from S, 8 from T, 20 from Q and 15 from R.

Loading 1,000 takes 5 + 10 minutes at D and 2 + 10 at Q. Unloading it takes 4 + 20.
"""

import pytest

from scenarios.model.schedule import Shift, Start
from sim.rules.tanks import fill_tanks
from tests.sim.days import small_day
from tests.sim.rules.support import closure, depot, driver_of, event, outage, span, tank, trip, visit

S, T = visit("S"), visit("T")
FROM_D, FROM_Q = trip(S), trip(S, depot="Q")
AT_DAWN = Start("D", 360)


def driver(*events, station=None, truck=None, orders=None, **fields):
    scenario = small_day(
        ["D-H:10", "H-S:5", "H-T:8", "H-Q:20", "H-R:15", "H-X:1"],
        {"S": {"depot": "D", "service_minutes": 4, **(station or {})}, "T": {"depot": "D"}},
        truck={"load_per_minute": 100, "unload_per_minute": 50, **(truck or {})},
        depots=[depot("D", 1, load_minutes=5), depot("Q", load_minutes=2), depot("R"), depot("X")],
        cooperation={"alliances": [["D", "Q", "R"]]},
        events=list(events),
        **fields,
    )
    return driver_of(scenario, orders=orders)


def test_a_truck_may_load_at_the_depots_of_its_alliance():
    assert [ally.id for ally in driver().allies] == ["D", "Q", "R"]


def test_a_trip_on_the_cargo_aboard_belongs_to_the_home_depot():
    assert [driver().depot_of(each).id for each in (FROM_Q, trip(S, depot=None))] == ["Q", "D"]


def test_pumping_times_are_those_of_the_trips_depot_and_the_visits_station():
    assert driver().loading_minutes(trip(S, T, depot="Q")) == 2 + 20
    assert driver().unloading_minutes(S) == 4 + 20


def test_a_stop_takes_its_times_from_the_order_and_the_tanks():
    station = {"window": span(400, 900), "tanks": {"a": tank(1200, 300, 60)}}
    asked = driver(station=station, orders={"S": {"lapses": 800}})
    stop = asked.stop(S)
    assert (stop.station.id, stop.volume, stop.lapses) == ("S", 1000, 800)
    assert (stop.opens, stop.room, stop.due) == (400, 360 + 100, 360 + 300)
    fuller = dict(asked.levels)
    fill_tanks(fuller, "S", 360, {"a": 50})
    assert asked.stop(S, fuller).room == 360 + 150


@pytest.mark.parametrize(
    ("events", "station", "reason"),
    [
        ([], {}, None),
        ([closure("H-S")], {}, "unreachable"),
        ([closure("H-S", until=600)], {}, None),
        ([outage(station="S")], {}, "closed"),
        ([outage(until=600, station="S")], {}, None),
        ([], {"tanks": {"a": tank(1200, 300)}}, "tank_full"),
        ([], {"window": span(360, 415)}, None),
        ([], {"window": span(360, 414)}, "window"),
    ],
)
def test_a_driver_names_what_stands_in_the_way_of_a_visit(events, station, reason):
    asked = driver(*events, station=station, penalties={"hard_windows": True})
    assert asked.obstacle("D", 400, S) == reason


def test_the_next_visit_is_the_first_that_can_be_made():
    assert driver().next_visit("D", 400, [T, S]) == T
    assert driver(closure("H-T")).next_visit("D", 400, [T, S]) == S
    assert driver(closure("D-H")).next_visit("D", 400, [T, S]) is None


@pytest.mark.parametrize(
    ("happening", "reason"),
    [
        (closure("H-Q"), "unreachable"),
        (closure("H-Q", until=600), None),
        (outage(420, depot="Q"), "closed"),
        (outage(421, depot="Q"), None),
        (outage(until=600, depot="Q"), None),
    ],
)
def test_a_trip_waits_only_if_its_depot_is_cut_off_or_out_with_no_known_end(happening, reason):
    assert driver(happening).trip_obstacle("H", 400, FROM_Q) == reason


def test_the_next_trip_is_the_first_that_can_be_loaded():
    assert driver().next_trip("H", 400, [FROM_Q, FROM_D]) == FROM_Q
    assert driver(closure("H-Q")).next_trip("H", 400, [FROM_Q, FROM_D]) == FROM_D
    assert driver(closure("H-Q")).next_trip("H", 400, [FROM_Q]) is None


@pytest.mark.parametrize(
    ("shut", "later", "end"),
    [
        ([], [FROM_Q], "Q"),
        ([], [], "D"),
        (["H-Q"], [FROM_Q], "D"),
        (["D-H"], [], "R"),
        (["D-H", "H-R"], [], "Q"),
        (["D-H", "H-R", "H-Q"], [], None),
    ],
)
def test_a_truck_ends_at_its_next_load_or_at_home_or_at_the_nearest_ally(shut, later, end):
    found = driver(*map(closure, shut)).end_depot("S", 400, later)
    assert (found and found.id) == end


def test_a_truck_goes_home_by_a_road_that_will_reopen_although_an_ally_is_nearer():
    assert driver(closure("D-H", until=600)).end_depot("R", 400, []).id == "D"


@pytest.mark.parametrize(
    ("events", "fields", "asks"),
    [
        ([], {"depart": 500}, 500 - 15),
        ([], {"depart": 410}, 400),
        ([], {"depart": 500, "load_at": 430}, 430),
        ([], {"depart": 500, "load_at": 390}, 400),
        ([outage(480, 490, depot="D")], {"depart": 500}, 400),
        ([outage(450, 485, depot="D")], {"depart": 500}, 485),
        ([outage(390, 490, depot="D")], {"depart": 500}, 490),
    ],
)
def test_a_truck_loads_just_in_time_or_else_as_early_as_it_can(events, fields, asks):
    assert driver(*events).loading_time(trip(S, **fields), 400) == asks


@pytest.mark.parametrize(
    ("events", "fields", "leaves"),
    [
        ([], {"depart": 600}, 600 - 12 - 30),
        ([], {"depart": 442.5}, 400.5),
        ([], {"depart": 442.000001}, 400),
        ([], {"depart": 410}, 400),
        ([], {"depart": 600, "set_off": 450}, 450),
        ([], {"depart": 600, "set_off": 390}, 400),
        ([closure("H-Q", 500)], {"depart": 600}, 400),
        ([closure("H-T", 500)], {"depart": 600}, 600 - 12 - 30),
        ([event(slow={"between": ["H", "Q"], "factor": 2})], {"depart": 600}, 600 - 12 - 50),
        ([outage(420, 500, depot="Q")], {"depart": 460}, 500 - 30),
    ],
)
def test_an_empty_drive_begins_just_in_time_or_at_once_if_the_way_will_change(events, fields, leaves):
    assert driver(*events).set_off_time(trip(S, depot="Q", **fields), "D", 400) == leaves


def test_a_trip_is_timed_without_the_stops_that_are_cut_off_and_up_to_the_next_load():
    timing = driver(closure("H-T")).time_trip(AT_DAWN, [T, S], [FROM_Q])
    assert [(each.stop.station.id, each.start) for each in timing.visits] == [("S", 375)]
    assert (timing.node, timing.end, timing.broken) == ("Q", 375 + 24 + 25, [])


def test_the_end_of_a_trip_is_chosen_by_the_roads_as_they_will_be_then():
    timing = driver(closure("D-H", 380)).time_trip(AT_DAWN, [S], [])
    assert (timing.node, timing.end) == ("R", 375 + 24 + 20)


@pytest.mark.parametrize(
    ("shift", "later", "reason"), [(54, [], None), (53, [], "no_truck"), (63, [FROM_Q], "no_truck")]
)
def test_a_driver_refuses_a_trip_that_would_end_after_the_shift(shift, later, reason):
    asked = driver(truck={"max_shift_minutes": shift})  # 15 + 24, and 15 to D or 25 to Q
    assert asked.refusal_to_leave(AT_DAWN, [S], later) == reason
    assert asked.refusal_to_load(AT_DAWN, FROM_D, later) == reason


@pytest.mark.parametrize(("depart", "reason"), [(360, None), (426, None), (427, "no_truck")])
def test_a_trip_still_to_load_is_judged_by_its_planned_departure(depart, reason):
    assert driver(day={"end": "08:00"}).refusal_to_load(AT_DAWN, trip(S, depart=depart), []) == reason


def test_the_loading_counts_only_for_a_trip_still_to_load():
    asked, start = driver(truck={"max_shift_minutes": 60}), Start("D", 360, Shift(360))
    assert (asked.refusal_to_leave(start, [S], []), asked.refusal_to_load(start, FROM_D, [])) == (
        None,
        "no_truck",
    )


def test_a_refusal_names_the_first_limit_that_the_truck_would_meet():
    asked = driver(outage(station="S"), closure("H-T"))
    assert asked.refusal_to_leave(AT_DAWN, [S, T], []) == "closed"
    assert asked.refusal_to_leave(AT_DAWN, [T, S], []) == "unreachable"
