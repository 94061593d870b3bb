"""The audit as a whole must notice a simulated log that has been tampered with.

The files beside this one try each check by itself, on logs written by hand.
"""

import pickle
from copy import deepcopy
from dataclasses import replace

import pytest

import sim
from scenarios.model.events import Breakdown, Outage, Slowdown, Surge
from scenarios.model.scenario import Tank
from sim.results.audit import AuditError, audit
from tests.sim.days import small_day
from tests.sim.results import logs


@pytest.fixture(scope="module")
def day():
    scenario = small_day(
        ["D-A:10", "A-S:10", "A-Q:5"],
        {"S": {"depot": "Q", "window": ["08:30", "09:00"], "service_minutes": 10}},
        depots=[{"id": "D", "node": "D", "trucks": {"k": 1}, "stock": {"a": 1000}}, {"id": "Q", "node": "Q"}],
        cooperation={"tanker": {"capacity": 5000, "cost_per_hour": 60}},
        plan=[{"truck": "D-k-1", "depart": "08:00", "stops": ["S"]}],
        events=[{"at": "12:00", "block": {"between": ["A", "S"]}}],
    )
    return scenario, sim.run(scenario, policy="detour").events


@pytest.mark.parametrize(
    ("kind", "change", "fault"),
    [
        ("load", {"compartments": [{"product": "a", "volume": 2500}]}, "in a compartment of 2000"),
        ("load", {"compartments": [{"product": "a", "volume": 1200}]}, "more a than it had"),
        ("load", {"compartments": [{"product": "b", "volume": 1000}]}, "which it did not have"),
        ("load", {"start": 470}, "loaded in the wrong time"),
        ("depart", {"loaded": False}, "not counted as a trip"),
        ("depart", {"planned_end": 2000}, "after the day"),
        ("depart", {"planned_end": 600}, "not back at 600 as planned"),
        ("drive", {"nodes": ["D", "Q", "S"]}, "no road"),
        ("drive", {"times": [480, 485, 500]}, "took 5 minutes"),
        ("drive", {"km": 3}, "misreported"),
        ("deliver", {"volumes": {"a": 900}}, "not what it ordered"),
        ("deliver", {"start": 500}, "when the window opened"),
        ("return", {"depot": "Q"}, "was last at D"),
        ("return", {"t": 1}, "back in time"),
        ("return", {"type": "other"}, "a way home is open"),
        ("transfer", {"runs": 2}, "owes"),
        ("transfer", {"type": "other"}, "never paid"),
    ],
)
def test_a_false_record_is_found(day, kind, change, fault):
    scenario, log = day[0], deepcopy(day[1])
    next(record for record in log if record["type"] == kind).update(change)
    with pytest.raises(AuditError, match=fault):
        audit(scenario, log)


def test_a_reaction_to_an_event_that_is_not_yet_known_is_found(day):
    scenario, log = day
    too_soon = {"t": 0, "type": "blocked", "truck": "D-k-1", "node": "D", "to": "S", "closures": ["block-1"]}
    with pytest.raises(AuditError, match="block-1 was acted on before it was known"):
        audit(scenario, [too_soon, *log])


def test_the_error_lists_every_fault_and_survives_the_way_back_from_another_process():
    log = [logs.deliver(500), logs.record("end", 500, id="e"), logs.record("end", 499.5, id="e")]
    with pytest.raises(AuditError) as raised:
        audit(logs.day(), log)
    error = pickle.loads(pickle.dumps(raised.value))
    assert error.faults == (
        "the log goes back in time at 499.5",
        "at 500.00, deliver: X is at S, but was last at D",
        "at 500.00, deliver: X did this while standing at D",
        "at 500.00, deliver: X gave out 1000 of a, which it did not have",
    )
    assert str(error).splitlines() == ["the run broke the rules of the simulated world:", *error.faults]


def test_entering_an_edge_at_the_instant_that_it_shuts_is_found(day):
    scenario, log = day
    with pytest.raises(AuditError, match="while block-1 held it"):
        audit(replace(scenario, events=(replace(scenario.closures[0], at=490),)), log)


def test_serving_a_station_outside_the_alliance_is_found(day):
    scenario, log = day
    alone = {key: replace(depot, alliance=(key,)) for key, depot in scenario.depots.items()}
    with pytest.raises(AuditError, match="not of its alliance"):
        audit(replace(scenario, depots=alone), log)


@pytest.fixture(scope="module")
def emergency():
    tanks = {"a": {"capacity": 2000, "level": 1400, "sales_per_hour": 100}}
    scenario = small_day(
        ["D-S:20", "D-T:20"],
        {"S": {"tanks": tanks}, "T": {}},
        depot={"trucks": {"k": 2}, "bays": 1, "load_minutes": 10},
        plan=[{"truck": f"D-k-{n}", "depart": "08:00", "stops": [stop]} for n, stop in ((1, "S"), (2, "T"))],
        events=[{"at": "12:00", "order": {"station": "T", "demand": {"a": 500}}}],
    )
    return scenario, sim.run(scenario, policy="detour").events


@pytest.mark.parametrize(
    ("kind", "change", "fault"),
    [
        ("load", {"asked": 400}, "beside a free bay"),
        ("load", {"start": 482, "t": 485}, "more trucks loaded"),
        ("order", {"volumes": {"a": 400}}, "not placed as written"),
        ("order", {"type": "other"}, "never placed"),
        ("deliver", {"closes": 1}, "the window of"),
    ],
)
def test_a_false_record_of_an_emergency_is_found(emergency, kind, change, fault):
    test_a_false_record_is_found(emergency, kind, change, fault)


@pytest.mark.parametrize(
    ("event", "fault"),
    [
        (Breakdown(id="e", at=479, reported=0, truck="D-k-1"), "D-k-1 began this during e"),
        (Outage(id="e", at=475, reported=0, site_kind="depot", site="D"), "D began a loading during e"),
        (Outage(id="e", at=500, reported=0, site_kind="station", site="T"), "while it was closed"),
        (Slowdown(id="e", at=0, reported=0, edges=(("D", "T", 0),), factor=2), "took 20.0 minutes"),
        (Surge(id="e", at=0, reported=0, tanks=(("S", "a"),), factor=2), "did not start at S"),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_a_log_that_takes_no_notice_of_an_event_is_found(emergency, event, fault):
    scenario, log = emergency
    with pytest.raises(AuditError, match=fault):
        audit(replace(scenario, events=(*scenario.events, event)), log)


def test_an_overfilled_tank_is_found(emergency):
    scenario, log = emergency
    station = replace(scenario.stations["S"], tanks={"a": Tank(1900, 1400, 100)})
    with pytest.raises(AuditError, match="overfilled"):
        audit(replace(scenario, stations={**scenario.stations, "S": station}), log)
