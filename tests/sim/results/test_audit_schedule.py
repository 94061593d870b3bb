"""The audit's checks of shifts, planned ends, and the time that loading and unloading take."""

import pytest

from scenarios.model.random_events import TravelNoise
from scenarios.model.scenario import Span, Tank
from sim.results.audit.schedule import depot_hours_faults, handling_time_faults, planned_end_faults
from sim.results.audit.shifts import shift_faults
from tests.sim.results.logs import (
    back,
    day,
    deliver,
    depart,
    drive,
    faults,
    load,
    record,
    shortfall,
    slowdown,
    surge,
)

TOO_LONG = "X began a trip planned to end after the day or its shift"
LATE = ["return 530: with no news, X was not back at 520 as planned"]


def test_a_loaded_trip_planned_to_end_after_the_day_is_found():
    assert faults(shift_faults, day(), depart(480, 1440)) == []
    assert faults(shift_faults, day(), depart(480, 1441)) == [f"depart 480: {TOO_LONG}"]
    assert faults(shift_faults, day(), depart(480, 1441, loaded=False)) == []


def test_a_shift_runs_from_the_first_departure_of_each_truck_even_an_empty_one():
    scenario = day(truck={"max_shift_minutes": 240})
    before = depart(370, 400, truck="Y"), depart(400, 420, loaded=False)
    assert faults(shift_faults, scenario, *before, depart(600, 640)) == []
    assert faults(shift_faults, scenario, *before, depart(600, 641)) == [f"depart 600: {TOO_LONG}"]


def test_a_loaded_trip_planned_to_end_after_its_last_depot_closes_is_found():
    def ending(t, *between, loaded=True):
        log = depart(480, t, loaded=loaded), *between, back(t, depot="Q")
        return faults(depot_hours_faults, day(D={"hours": Span(360, 490)}, Q={"hours": Span(360, 520)}), *log)

    assert ending(520) == []
    assert ending(521) == ["return 521: X began a trip planned to end after the hours of Q"]
    assert ending(521, loaded=False) == []
    assert ending(521, record("block", 500)) == []


def late_trip(scenario, *between):
    return faults(planned_end_faults, scenario, depart(480, 520), *between, back(530))


@pytest.mark.parametrize("t", [519, 521])
def test_an_undisturbed_trip_that_ends_off_its_plan_is_found(t):
    assert faults(planned_end_faults, day(), depart(480, 520), back(520)) == []
    assert faults(planned_end_faults, day(), depart(480, 520), back(t)) == [
        f"return {t}: with no news, X was not back at 520 as planned"
    ]


@pytest.mark.parametrize(
    "kind", ["block", "reopen", "slow", "order", "breakdown", "outage", "surge", "end", "report", "replan"]
)
def test_news_excuses_only_the_trips_that_are_under_way(kind):
    assert late_trip(day(), record(kind, 500)) == []
    assert faults(planned_end_faults, day(), record(kind, 470), depart(480, 520), back(530)) == LATE


def test_a_restock_or_an_ordinary_drive_excuses_nothing():
    assert late_trip(day(), record("restock", 485), drive("DA", 480, 490)) == LATE


def test_a_slowdown_excuses_a_driver_who_set_out_before_it_was_reported():
    slowed = drive("DA", 480, 500, slowed=["e"])
    assert late_trip(day(slowdown("DA", 2, 400, reported=481)), slowed) == []
    assert late_trip(day(slowdown("DA", 2, 400, reported=480)), slowed) == LATE


def test_being_led_back_excuses_that_truck_alone():
    assert late_trip(day(), drive("SA", 500, 510, led_back=True), drive("AD", 510, 520, led_back=True)) == []
    assert late_trip(day(), drive("AD", 510, 520, led_back=True, truck="Y")) == LATE


def test_travel_noise_excuses_every_trip():
    assert late_trip(day(noise=TravelNoise(0.1, "key"))) == []


def test_a_surge_excuses_a_trip_only_if_it_is_reported_late():
    assert late_trip(day(surge(2, 400, reported=401))) == []
    assert late_trip(day(surge(2, 400, reported=400))) == LATE


@pytest.mark.parametrize("other", [deliver(510, truck="Y"), shortfall(510, {"a": 1})], ids=["visit", "owed"])
def test_another_part_of_an_order_excuses_a_trip_only_if_they_share_a_tank(other):
    with_tank = day(S={"tanks": {"a": Tank(4000, 0, 60)}})
    assert late_trip(with_tank, deliver(500), other) == []
    assert late_trip(with_tank, deliver(500), other | {"station": "T"}) == LATE
    assert late_trip(day(), deliver(500), other) == LATE


def test_a_loading_takes_the_minutes_of_the_depot_and_those_of_the_pump():
    scenario, held = day(D={"load_minutes": 10}, truck={"load_per_minute": 200}), (("a", 1000), ("b", 800))
    assert faults(handling_time_faults, scenario, load(400 + 10 + 9, *held, start=400, asked=380)) == []
    for t in 418, 420:
        assert faults(handling_time_faults, scenario, load(t, *held, start=400)) == [
            f"load {t}: X loaded in the wrong time"
        ]


def test_all_of_a_loading_lies_within_the_hours_of_the_depot():
    scenario = day(D={"load_minutes": 10, "hours": Span(400, 410)})
    assert faults(handling_time_faults, scenario, load(410, start=400)) == []
    for start in 399, 401:
        assert faults(handling_time_faults, scenario, load(start + 10, start=start)) == [
            f"load {start + 10}: X loaded outside the hours of D"
        ]


def test_an_unloading_takes_the_minutes_of_the_station_and_those_of_the_pump():
    scenario, volumes = day(S={"service_minutes": 5}, truck={"unload_per_minute": 100}), {"a": 1000, "b": 800}
    assert faults(handling_time_faults, scenario, deliver(500, volumes, t=500 + 5 + 18, arrived=480)) == []
    for t in 522, 524:
        assert faults(handling_time_faults, scenario, deliver(500, volumes, t=t)) == [
            f"deliver {t}: X unloaded in the wrong time"
        ]
