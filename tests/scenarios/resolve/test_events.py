from math import inf

import pytest

from scenarios.model.scenario import Tank
from tests.scenarios.support import fault, load, warnings

EVENTS = "events=[{at: 8:00, block: {from: A, to: B}}, {at: 9:00, until: 26:00, block: {from: B, to: A}}]"


def test_closures_are_numbered_unless_named_and_last_unless_ended():
    closures = load(EVENTS, "events.0.id=flood").closures
    assert [(each.id, each.at, each.until) for each in closures] == [
        ("flood", 480, inf),
        ("block-2", 540, 1560),
    ]


def test_a_name_cannot_take_another_closures_number():
    assert "'block-2' is repeated" in fault(EVENTS, "events.0.id=block-2")


def test_a_closure_after_the_day_is_warned_of():
    assert "block-1 falls outside the day" in warnings(load(EVENTS, "events.0.at=25:00"))


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ("note: x", "an event needs one of"),
        ("breakdown: {truck: D-k-1}, outage: {depot: D}", "has breakdown and outage"),
        ("breakdown: {truck: D-k-3}", "unknown truck 'D-k-3'"),
        ("outage: {depot: D, station: S1}", "one depot or one station"),
        ("outage: {station: D}", "unknown station 'D'"),
        ("order: {station: S9, demand: {}}", "unknown station 'S9'"),
        ("order: {station: S1, demand: {a: 1e9}}", "same unit"),
        ("order: {station: S1, demand: {a: 1}, window: [null, 7:00]}", "before it starts"),
        ("order: {station: S1, demand: {a: 1}}, until: 9:00, reported: 9:00", "ends before it is reported"),
        ("slow: {road: North Bridge, factor: 0.5}", "must be at least 1"),
        ("slow: {road: North Bridge}", "'factor' is missing"),
        ("surge: {factor: 2}", "no station has tanks"),
        ("surge: {factor: 2, stations: [S1]}", "S1 has no tanks"),
        ("restock: {depot: D, volumes: {a: 5}}, until: 9:00", "has no `until`"),
    ],
)
def test_a_faulty_event_is_refused_with_its_cause(event, cause):
    assert cause in fault(f"events=[{{at: 8:00, {event}}}]")


def test_a_surge_takes_the_tanks_of_its_products():
    tanks = "stations.S1.tanks={a: {level: 1}, b: {level: 1}}"
    (surge,) = load(tanks, "events=[{at: 8:00, surge: {factor: 2, products: [b]}}]").events
    assert surge.tanks == (("S1", "b"),)


def test_a_restock_of_an_unlimited_depot_is_warned_of():
    assert "changes nothing" in warnings(load("events=[{at: 8:00, restock: {depot: D, volumes: {a: 5}}}]"))


def test_a_table_gives_tanks_in_columns(tmp_path):
    table = tmp_path / "stations.csv"
    table.write_text("id,node,demand_a,capacity_a,level_a,sales_per_hour_a\nS1,A,5,900,40,7\nS2,B,5,,,\n")
    stations = load(f"stations={table}").stations
    assert (dict(stations["S1"].tanks), dict(stations["S2"].tanks)) == ({"a": Tank(900, 40, 7)}, {})
