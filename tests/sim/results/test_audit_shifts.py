"""The audit's checks of shifts, limits on driving, breaks, hours, parts and sales."""

from dataclasses import replace

import pytest

from scenarios.model.events import Waiver
from scenarios.model.scenario import BreakRule, Span, Tank
from sim.results.audit.levels import sales_faults
from sim.results.audit.orders import order_faults, repeat_visit_faults
from sim.results.audit.schedule import depot_hours_faults, handling_time_faults
from sim.results.audit.shifts import shift_faults
from tests.sim.results.logs import back, day, deliver, depart, drive, faults, load, record, shortfall, surge

EARLY, LATE = [360, 600], [600, 900]
NIGHT = (Span(500, 600),)


def with_shifts(*events, **truck):
    scenario = day(*events, truck=truck)
    shifts = Span(*EARLY), Span(*LATE)
    return replace(
        scenario, trucks={key: replace(own, shifts=shifts) for key, own in scenario.trucks.items()}
    )


def dispatching(scenario, **fields):
    return replace(scenario, dispatch=replace(scenario.dispatch, **fields))


def out_and_back(t, shift=None):
    leaves = depart(t, t + 40) | ({"shift": shift} if shift else {})
    return leaves, drive("DASAD", *range(t, t + 41, 10)), back(t + 40)


def count(check, scenario, *log):
    return len(faults(check, scenario, *log))


@pytest.mark.parametrize(
    ("log", "found"),
    [
        ([depart(560, 600) | {"shift": EARLY}], 0),
        ([depart(560, 601) | {"shift": EARLY}], 1),
        ([depart(599, 640) | {"shift": LATE}], 1),
        ([depart(400, 440) | {"shift": [360, 700]}], 1),
        ([depart(400, 440)], 1),
        ([depart(600, 640, depot="Q") | {"shift": LATE}], 1),
        ([depart(600, 600) | {"shift": LATE}, depart(600, 600) | {"shift": EARLY}], 1),
        ([load(900)], 0),
        ([load(901)], 1),
    ],
)
def test_work_outside_a_shift_is_found(log, found):
    assert count(shift_faults, with_shifts(), *log) == found


def test_driving_counts_for_each_shift_and_a_known_waiver_raises_the_limit():
    twice, fresh = [*out_and_back(400, EARLY), *out_and_back(500, EARLY)], out_and_back(600, LATE)
    assert count(shift_faults, with_shifts(max_driving_minutes=80), *twice, *fresh) == 0
    assert count(shift_faults, with_shifts(max_driving_minutes=79), *twice, *fresh) == 1
    for at, reported, found in ((500, 500, 0), (501, 400, 1), (500, 501, 1)):
        waiver = Waiver(id="w", at=at, reported=reported, max_driving_minutes=80, max_shift_minutes=0)
        assert count(shift_faults, with_shifts(waiver, max_driving_minutes=79), *twice) == found


@pytest.mark.parametrize(
    ("after", "pause", "found"), [(40, 0, 0), (39, 14, 1), (39, 15, 0), (20, 15, 0), (19, 15, 2)]
)
def test_a_missed_break_is_found(after, pause, found):
    log = depart(400, 500), drive("DAS", 400, 410, 420), drive("SAD", *range(420 + pause, 441 + pause, 10))
    assert count(shift_faults, day(truck={"break_rule": BreakRule(after, 15)}), *log) == found


def test_a_break_that_is_not_due_or_is_too_short_is_found():
    def rest(since, until):
        return record("stand", until, truck="X", node="A", since=since, cause="break", closures=[])

    scenario, driven = day(truck={"break_rule": BreakRule(15, 30)}), [depart(400, 500), drive("DA", 400, 410)]
    assert count(shift_faults, scenario, *driven, rest(410, 440)) == 0
    assert count(shift_faults, scenario, *driven, rest(410, 439)) == 1
    assert count(shift_faults, scenario, depart(400, 500), rest(400, 430)) == 1


def test_work_while_a_depot_is_closed_is_found():
    scenario = day(D={"closed": NIGHT, "load_minutes": 10})
    assert [count(handling_time_faults, scenario, load(t + 10, start=t)) for t in (490, 491, 599, 600)] == [
        0,
        1,
        1,
        0,
    ]
    assert [count(depot_hours_faults, scenario, *out_and_back(t)) for t in (460, 461, 590, 600)] == [
        0,
        1,
        1,
        0,
    ]


def test_an_unloading_waits_for_the_stations_hours_and_no_longer():
    scenario = day(S={"closed": NIGHT})
    assert [count(order_faults, scenario, deliver(t, arrived=550)) for t in (599, 600, 601)] == [1, 0, 1]


def test_a_truck_that_the_station_does_not_admit_is_found():
    assert [count(order_faults, day(S={"truck_types": (name,)}), deliver(500)) for name in "km"] == [0, 1]


def test_only_the_visit_that_completes_an_order_may_be_below_the_least_drop():
    scenario = dispatching(day(), split_orders=True, min_drop=600)
    assert count(order_faults, scenario, deliver(500, {"a": 600}), deliver(600, {"a": 400}, visit=2)) == 0
    assert count(order_faults, scenario, deliver(500, {"a": 400}), deliver(600, {"a": 600}, visit=2)) == 1


def test_two_visits_to_a_station_on_one_trip_are_found():
    scenario, halves = dispatching(day(), split_orders=True), [deliver(t, {"a": 500}) for t in (500, 600)]
    assert count(repeat_visit_faults, scenario, depart(480), *halves) == 1
    assert count(repeat_visit_faults, scenario, depart(480), halves[0], depart(580), halves[1]) == 0


def test_only_a_replenished_tank_gets_more_than_was_ordered():
    scenario = day(S={"tanks": {"a": Tank(9000, 5000, 0)}})
    assert count(order_faults, dispatching(scenario, replenish=True), deliver(500, {"a": 1500})) == 0
    assert count(order_faults, dispatching(scenario, split_orders=True), deliver(500, {"a": 1500})) == 1
    top_up = deliver(500, {"b": 10}, top_up=True), shortfall(1440, {"a": 1000})
    assert (
        "S got fuel that it had not ordered"
        in faults(order_faults, dispatching(scenario, replenish=True), *top_up)[0]
    )


@pytest.mark.parametrize(("sold", "lost", "found"), [(1500, 1500, 0), (1501, 1500, 1), (1500, 1499, 1)])
def test_sales_that_the_levels_do_not_allow_are_found(sold, lost, found):
    # From noon, 250 an hour are asked for: 3,000 in all. The tank gets 1,000, and had 500.
    scenario = day(
        surge(0.5, 0), S={"tanks": {"a": Tank(9000, 500, 250)}}, sales_by_hour=(0,) * 12 + (2,) * 12
    )
    stations = {"S": {"sold_volume": sold, "lost_sales": lost}, "T": {"sold_volume": 0, "lost_sales": 0}}
    assert len(list(sales_faults(scenario, [deliver(500)], {"stations": stations}))) == found
