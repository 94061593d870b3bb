"""The rules of time, on a line: depot D at minute 0, stations A at 10 and B at 30, and depot Q at 45.

Loading 1,000 takes 5 + 10 minutes, and unloading it takes 4 + 20.
"""

from dataclasses import replace
from math import inf

import pytest

from scenarios.model.scenario import TOLERANCE, Span
from scenarios.model.schedule import (
    Conditions,
    Limit,
    Shift,
    Start,
    Stop,
    TripOutline,
    broken_limits,
    earliest_loading,
    evaluate,
    loading_minutes,
    shift_limits,
    time_visit,
    unloading_minutes,
)
from scenarios.model.serving import evaluate_direct
from tests.sim.days import small_day
from tests.sim.rules.support import TRUCK, depot

PLACES = {"D": 0, "A": 10, "B": 30, "Q": 45}
DAY = small_day(
    ["D-A:10", "A-B:20", "B-Q:15"],
    {name: {"service_minutes": 4, "depot": "D"} for name in "AB"},
    truck={"load_per_minute": 100, "unload_per_minute": 50},
    depots=[depot("D", 1, load_minutes=5), depot("Q", load_minutes=5)],
)
KIND, D, Q = DAY.trucks[TRUCK].type, DAY.depots["D"], DAY.depots["Q"]
AT_DAWN = Start("D", 360)


def conditions(day_end=1440, hard=False, cut_off=(), outages=None):
    """`outages` has a beginning and an end for each kind and id."""

    def arrival(source, target, time):
        return inf if target in cut_off else time + abs(PLACES[source] - PLACES[target])

    def free_from(kind, site, time):
        begins, ends = outages.get((kind, site), (inf, inf))
        return ends if begins <= time < ends else time

    known = Conditions(day_end=day_end, hard_windows=hard, arrival=arrival)
    return known._replace(free_from=free_from) if outages else known


def stop(name, opens=0, closes=inf, volume=1000, **fields):
    return Stop(station=DAY.stations[name], volume=volume, opens=opens, closes=closes, **fields)


def with_shift(minutes):
    return replace(KIND, max_shift_minutes=minutes)


def with_hours(site, start, end):
    return replace(site, hours=Span(start, end))


def timed(*trips, kind=KIND, start=AT_DAWN, end=D, skip_stops=None, **known):
    options = {} if skip_stops is None else {"skip_stops": skip_stops}
    return evaluate(kind, start, trips, lambda node, time: end, conditions(**known), **options)


def direct(trip, kind=KIND, start=AT_DAWN, **known):
    return evaluate_direct(kind, start, *trip.stops, trip.depot, D, conditions(**known))


def visits(timing):
    return [(each.stop.station.id, each.arrival, each.start, each.end) for each in timing.visits]


def test_each_limit_has_the_reason_that_the_manual_gives():
    assert {limit.name: limit.reason for limit in Limit} == {
        "ROADS": "unreachable",
        "TANK_ROOM": "tank_full",
        "OUTAGE": "closed",
        "WINDOW": "window",
        "SHIFT": "no_truck",
        "DRIVING": "no_truck",
        "TRUCK_TYPE": "no_truck",
        "STATION_HOURS": "closed",
        "DAY": "no_truck",
        "DEPOT_HOURS": "closed",
    }


def test_a_shift_begins_at_the_first_departure_only():
    assert Shift().departing(400).began == 400
    assert Shift().departing(0).departing(500).began == 0


def test_a_shift_is_a_length_until_it_begins_and_then_a_deadline():
    fresh, begun = (shift_limits(with_shift(240), shift) for shift in (Shift(), Shift(460)))
    assert (fresh.deadline, fresh.shift_minutes) == (inf, 240)
    assert (begun.deadline, begun.shift_minutes) == (460 + 240, inf)


def test_pumping_takes_a_fixed_time_and_the_volume_over_the_rate():
    assert loading_minutes(KIND, D, 1800) == 5 + 18
    assert unloading_minutes(KIND, DAY.stations["A"], 1800) == 4 + 36


@pytest.mark.parametrize(("time", "earliest"), [(360, 450), (449, 450), (451, 451)])
def test_loading_waits_for_the_depot_to_open_and_then_for_its_outage_to_end(time, earliest):
    known = conditions(outages={("depot", "D"): (410, 450)})
    assert earliest_loading(with_hours(D, 420, 600), time, known) == earliest


@pytest.mark.parametrize(
    ("opens", "room", "start"), [(0, 0, 400), (420, 410, 420), (410, 430, 430), (500, 0, 560), (0, 510, 560)]
)
def test_unloading_waits_for_the_window_the_tanks_and_an_outage(opens, room, start):
    known = conditions(outages={("station", "A"): (490, 560)})
    timing = time_visit(KIND, stop("A", opens, room=room), 400, known)
    assert (timing.arrival, timing.start, timing.end, timing.broken) == (400, start, start + 24, None)


@pytest.mark.parametrize(
    ("arrival", "hard", "broken"),
    [(500, True, None), (500 + TOLERANCE, True, None), (500.001, True, Limit.WINDOW), (900, False, None)],
)
def test_only_a_hard_window_forbids_a_start_after_it_closes(arrival, hard, broken):
    assert time_visit(KIND, stop("A", closes=500), arrival, conditions(hard=hard)).broken is broken


@pytest.mark.parametrize(("arrival", "broken"), [(499.999, None), (500, Limit.WINDOW)])
def test_an_order_cannot_be_served_from_the_instant_that_it_lapses(arrival, broken):
    assert time_visit(KIND, stop("A", lapses=500), arrival, conditions()).broken is broken


@pytest.mark.parametrize(
    ("room", "broken"), [(600, None), (600 + TOLERANCE, None), (600.001, Limit.TANK_ROOM)]
)
def test_the_tanks_must_have_room_by_the_end_of_the_day(room, broken):
    assert time_visit(KIND, stop("A", room=room), 400, conditions(day_end=600)).broken is broken


@pytest.mark.parametrize(
    ("arrival", "room", "broken"),
    [(inf, inf, Limit.ROADS), (400, inf, Limit.TANK_ROOM), (400, 0, Limit.OUTAGE)],
)
def test_a_visit_blames_the_roads_before_the_tanks_and_those_before_an_outage(arrival, room, broken):
    known = conditions(hard=True, outages={("station", "A"): (0, inf)})
    assert time_visit(KIND, stop("A", closes=380, room=room), arrival, known).broken is broken


def test_a_trip_loads_for_all_its_stops_makes_them_in_order_and_drives_home():
    (timing,) = timed(TripOutline([stop("B"), stop("A", opens=480, volume=500)], D))
    assert (timing.idle_minutes, timing.depart) == (0, 360 + 5 + 15)
    assert visits(timing) == [("B", 410, 410, 434), ("A", 454, 480, 494)]
    assert (timing.node, timing.end, timing.depot, timing.broken) == ("D", 504, D, [])


@pytest.mark.parametrize(("wanted", "depart"), [(400, 420 + 15), (500, 500)])
def test_a_truck_is_idle_until_it_leaves_except_while_it_loads(wanted, depart):
    (timing,) = timed(TripOutline([stop("A")], with_hours(D, 420, 900), wanted))
    assert (timing.depart, timing.idle_minutes) == (depart, depart - 360 - 15)


def test_a_trip_on_the_cargo_aboard_leaves_at_once_from_where_the_truck_is():
    (timing,) = timed(TripOutline([stop("A")]), start=Start("B", 400))
    assert (timing.idle_minutes, timing.depart, visits(timing)) == (0, 400, [("A", 420, 420, 444)])


def test_each_trip_ends_where_the_next_one_loads():
    trips = [TripOutline([stop("A")], D), TripOutline([stop("B")], Q), TripOutline([stop("A")], D)]
    assert [(each.depart, each.node, each.end) for each in timed(*trips, end=Q)] == [
        (375, "Q", 375 + 10 + 24 + 35),
        (444 + 15, "D", 459 + 15 + 24 + 30),
        (528 + 15, "Q", 543 + 10 + 24 + 35),
    ]


@pytest.mark.parametrize(("stops", "node", "time"), [([], "D", 400), (["A", "B"], "B", 400 + 30 + 48)])
def test_the_last_depot_is_chosen_from_the_last_stop_and_there_may_be_none(stops, node, time):
    asked, trip = [], TripOutline([stop(name) for name in stops], depart=400)
    (timing,) = evaluate(KIND, AT_DAWN, [trip], lambda *where: asked.append(where), conditions())
    assert asked == [(node, time)]
    assert (timing.node, timing.end, timing.depot, timing.broken) == (node, time, None, [Limit.ROADS])


def test_a_trip_with_no_way_back_breaks_only_the_limit_of_the_roads():
    assert broken_limits(timed(TripOutline([stop("A")], D), cut_off="D")) == [Limit.ROADS]


@pytest.mark.parametrize(("over", "breaks"), [(0, False), (TOLERANCE / 2, False), (0.001, True)])
def test_a_trip_may_end_just_as_the_shift_the_day_and_the_depot_do(over, breaks):
    end = 375 + 10 + 24 + 10 - over
    timings = timed(
        TripOutline([stop("A")], D), kind=with_shift(end - 375), day_end=end, end=with_hours(D, 0, end)
    )
    assert broken_limits(timings) == ([Limit.SHIFT, Limit.DAY, Limit.DEPOT_HOURS] if breaks else [])


@pytest.mark.parametrize(
    ("limit", "changes"),
    [
        (Limit.SHIFT, {"kind": with_shift(43)}),
        (Limit.SHIFT, {"kind": with_shift(118), "start": Start("D", 360, Shift(300))}),
        (Limit.DAY, {"day_end": 418}),
        (Limit.DEPOT_HOURS, {"end": with_hours(D, 0, 418)}),
    ],
)
def test_each_limit_on_the_end_of_a_trip_binds_by_itself(limit, changes):
    assert broken_limits(timed(TripOutline([stop("A")], D), **changes)) == [limit]


@pytest.mark.parametrize(("minutes", "broken"), [(103, []), (102, [Limit.SHIFT])])
def test_a_shift_runs_on_through_a_reload(minutes, broken):
    trip = TripOutline([stop("A")], D)  # 44 + 15 + 44 minutes for two
    assert [timing.broken for timing in timed(trip, trip, kind=with_shift(minutes))] == [[], broken]


@pytest.mark.parametrize(("closes", "broken"), [(375, []), (374.999999, []), (374.999, [Limit.DEPOT_HOURS])])
def test_all_of_a_loading_must_be_within_the_hours_of_its_depot(closes, broken):
    assert broken_limits(timed(TripOutline([stop("A")], with_hours(D, 0, closes)), end=Q)) == broken


def test_a_depot_that_is_out_for_good_is_the_first_limit_met():
    (timing,) = timed(TripOutline([stop("A")], D), outages={("depot", "D"): (0, inf)})
    assert (timing.depart, timing.broken[0]) == (inf, Limit.OUTAGE)


def test_limits_are_listed_in_the_order_in_which_the_truck_meets_them():
    trip = TripOutline([stop("A", closes=380), stop("B", room=500)], with_hours(D, 0, 370))
    (timing,) = timed(trip, hard=True, day_end=450)
    assert timing.broken == [Limit.DEPOT_HOURS, Limit.WINDOW, Limit.TANK_ROOM, Limit.DAY]
    assert [each.broken for each in timing.visits] == [Limit.WINDOW, Limit.TANK_ROOM]


def test_a_driver_leaves_out_the_stops_that_break_a_limit_and_the_trip_is_allowed():
    stops = [stop("A", closes=369), stop("B", closes=389), stop("B"), stop("A")]
    (timing,) = timed(TripOutline(stops), hard=True, skip_stops=True)
    assert (visits(timing), timing.broken) == ([("B", 390, 390, 414), ("A", 434, 434, 458)], [])


def test_a_driver_tries_a_skipped_stop_again_after_the_next_one():
    def one_way(source, target, time):
        return inf if (source, target) == ("D", "A") else conditions().arrival(source, target, time)

    trip, known = TripOutline([stop("A"), stop("B")]), conditions()._replace(arrival=one_way)
    (timing,) = evaluate(KIND, AT_DAWN, [trip], lambda node, time: D, known, skip_stops=True)
    assert visits(timing) == [("B", 390, 390, 414), ("A", 434, 434, 458)]


def test_skipped_stops_count_against_a_trip_that_makes_none():
    (timing,) = timed(TripOutline([stop("A", lapses=0), stop("B")]), cut_off="B", skip_stops=True)
    assert (timing.visits, timing.broken) == ([], [Limit.WINDOW, Limit.ROADS])


def test_a_direct_trip_that_breaks_no_limit_leaves_at_once():
    (timing,) = direct(TripOutline([stop("A", opens=600)], D))
    assert (timing.depart, timing.end) == (375, 600 + 24 + 10)


@pytest.mark.parametrize(("minutes", "broken"), [(44, []), (43, [Limit.SHIFT])])
def test_a_direct_trip_spares_its_shift_by_waiting_before_it_leaves(minutes, broken):
    (timing,) = direct(TripOutline([stop("A", opens=600)], D), with_shift(minutes))
    assert (timing.depart, timing.end, timing.broken) == (590, 634, broken)


def test_a_shift_that_has_begun_cannot_be_put_off():
    (timing,) = direct(TripOutline([stop("A", opens=600)], D), with_shift(44), Start("D", 360, Shift(360)))
    assert (timing.depart, timing.broken) == (375, [Limit.SHIFT])


def test_a_direct_trip_that_never_ends_is_not_put_off():
    (timing,) = direct(TripOutline([stop("A", opens=600)], D), cut_off="D")
    assert (timing.depart, timing.broken) == (375, [Limit.ROADS])


@pytest.mark.parametrize(("opens", "at_station"), [(0, 500 + 15 + 15), (700, 700)])
def test_an_empty_drive_to_the_depot_is_put_off_by_the_waits_there_and_at_the_station(opens, at_station):
    trip = TripOutline([stop("B", opens)], with_hours(Q, 500, 900))
    empty, loaded = direct(trip, with_shift(45 + 15 + 15 + 24 + 30))
    assert (empty.depart, empty.node, empty.visits) == (at_station - 15 - 15 - 45, "Q", [])
    assert (loaded.end, broken_limits([empty, loaded])) == (at_station + 24 + 30, [])
