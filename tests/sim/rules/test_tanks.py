"""How tanks drain and fill. By default one holds 600 of 2,000 at minute 360, and sells 2 a minute."""

from dataclasses import replace
from math import inf

import pytest

from scenarios.model.scenario import Span
from sim.model.orders import first_orders
from sim.rules.stops import stop_for
from sim.rules.tanks import fill_tanks, initial_levels, levels_after, under_events
from tests.sim.days import small_day
from tests.sim.rules.support import closure, event, tank, visit


def day(level=600, sales=120, events=()):
    tanks = {"a": tank(2000, level, sales), "b": tank(1000, 900, 60)}
    stations = {"S": {"demand": {"a": 1000, "b": 500}, "tanks": tanks}, "T": {}}
    return small_day(["D-S:10", "S-T:10"], stations, events=list(events))


def level(*events, **fields):
    return levels_after(day(events=events, **fields), [])["S"]["a"]


def surge(at, until, factor, **fields):
    return event(at, until, surge={"factor": factor, **fields})


@pytest.mark.parametrize(
    ("fields", "dry"),
    [({}, 360 + 300), ({"level": 1}, 360.5), ({"sales": 0}, inf), ({"level": 0, "sales": 0}, 360)],
)
def test_a_tank_runs_dry_when_it_has_sold_what_it_holds(fields, dry):
    assert level(**fields).dry_at == dry


@pytest.mark.parametrize(
    ("surges", "dry"),
    [
        ([(400, 450, 3)], 450 + (600 - 80 - 300) / 2),
        ([(400, None, 4)], 400 + (600 - 80) / 8),
        ([(300, 410, 6)], 410),
        ([(700, 800, 3)], 660),
        ([(380, 400, 2), (400, 420, 3)], 420 + (600 - 40 - 80 - 120) / 2),
        ([(400, 450, 2), (410, 420, 5)], 450 + (600 - 80 - 40 - 100 - 120) / 2),
    ],
)
def test_a_surge_speeds_sales_while_it_holds_and_the_largest_counts(surges, dry):
    assert level(*(surge(*each) for each in surges)).dry_at == dry


@pytest.mark.parametrize(
    ("volume", "room"),
    [(100, 360), (1400, 360), (1400.000001, 360), (1401, 360.5), (2000, 660), (2000.001, inf)],
)
def test_a_load_fits_once_the_excess_is_sold(volume, room):
    assert level().room_at(volume) == room


def test_a_trace_over_the_capacity_still_fits_an_empty_tank():
    assert level(level=0).room_at(2000.000001) == 360


def test_a_full_tank_that_sells_nothing_never_has_room():
    assert level(level=2000, sales=0).room_at(1) == inf


@pytest.mark.parametrize(("time", "volume", "holds"), [(460, 1000, 1400), (700, 500, 500), (460, 1900, 2000)])
def test_a_delivery_adds_to_what_is_left_between_empty_and_full(time, volume, holds):
    filled = level().filled(time, volume)
    assert filled.dry_at == time + holds / 2
    assert filled.room_at(2000 - holds + 100) == time + 50


def test_each_delivery_counts_from_the_one_before():
    assert level().filled(400, 100).filled(500, 200).dry_at == 360 + 900 / 2


@pytest.mark.parametrize(
    ("end", "periods"),
    [(660, []), (680, [(660, 680)]), (800, [(660, 700)]), (900, [(660, 700), (800, 900)])],
)
def test_a_dry_period_lasts_until_the_next_delivery_or_the_end(end, periods):
    assert level().filled(700, 200).dry_periods(end) == periods


def test_a_tank_filled_just_as_it_empties_is_never_dry():
    assert level().filled(660, 2000).dry_periods(1440) == []


@pytest.mark.parametrize(
    ("begin", "end", "demand"),
    [(360, 390, 60), (360, 400, 80), (390, 410, 20 + 60), (420, 1000, 180 + 1100), (460, 470, 20)],
)
def test_customers_ask_for_fuel_whether_or_not_the_tank_has_it(begin, end, demand):
    assert level(surge(400, 450, 3)).demand(begin, end) == demand


def test_the_curve_bends_at_surges_and_when_dry_and_jumps_at_a_delivery():
    assert level(surge(400, 450, 3)).filled(600, 1000).curve(700) == [
        (360, 600),
        (400, 520),
        (450, 220),
        (560, 0),
        (600, 0),
        (600, 1000),
        (700, 800),
    ]


def test_the_curve_has_no_corner_outside_the_day():
    assert level(surge(300, 900, 2), surge(360, 900, 2)).curve(400) == [(360, 600), (400, 440)]


def test_the_first_levels_leave_out_surges_and_stations_with_no_tank():
    levels = initial_levels(day(events=[surge(360, None, 2)]))
    assert list(levels) == ["S"]
    assert {name: each.dry_at for name, each in levels["S"].items()} == {"a": 660, "b": 1260}


def test_surges_apply_to_their_own_tanks_and_replace_those_known_before():
    scenario = day(events=[closure("S-T"), surge(360, None, 2, products=["b"])])
    levels = under_events(initial_levels(scenario), scenario.events)
    assert (levels["S"]["a"].dry_at, levels["S"]["b"].dry_at) == (660, 360 + 450)
    assert under_events(levels, [])["S"]["b"].dry_at == 360 + 900


def test_a_delivery_fills_only_the_tanks_that_there_are_and_leaves_a_copy_alone():
    levels = initial_levels(day())
    before = dict(levels)
    fill_tanks(levels, "S", 400, {"a": 100, "c": 5})
    fill_tanks(levels, "T", 400, {"a": 100})
    assert list(levels) == ["S"]
    assert {name: each.dry_at for name, each in levels["S"].items()} == {"a": 710, "b": 1260}
    assert before["S"]["a"].dry_at == 660


def test_logged_deliveries_count_in_the_order_in_which_they_start():
    log = [{"station": "S", "start": start, "volumes": {"a": 100}} for start in (900, 700)]
    assert levels_after(day(), log)["S"]["a"].dry_periods(1000) == [(660, 700), (750, 900), (950, 1000)]


@pytest.mark.parametrize(
    ("window", "stop", "room", "closes"),
    [
        ((480, 600), visit("S", a=1500), 410, 600),
        ((480, 700), visit("S", a=1500), 410, 660),
        ((680, 700), visit("S", a=1500), 410, 680),
        ((480, 700), visit("S", b=120), 380, 700),
        ((480, 700), visit("S", a=1500, b=120), 410, 660),
        ((480, 700), visit("S", a=1500, b=500), 760, 660),
        ((480, 700), visit("S", c=1), -inf, 700),
        ((480, 700), visit("T"), -inf, 700),
    ],
)
def test_a_visit_waits_for_the_fullest_of_its_tanks_and_is_due_when_the_first_is_dry(
    window, stop, room, closes
):
    scenario = day()
    order = replace(first_orders(scenario)[stop.station], window=Span(*window))
    timed = stop_for(scenario, order, initial_levels(scenario), stop)
    assert (timed.room, timed.due, timed.closes) == (room, closes, window[1])
