"""The audit must notice a log that has been tampered with."""

from copy import deepcopy
from dataclasses import replace

import pytest

import sim
from sim.results.audit import AuditError, audit
from tests.sim.days import small_day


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


def test_entering_an_edge_at_the_instant_that_it_shuts_is_found(day):
    scenario, log = day
    with pytest.raises(AuditError, match="while block-1 held it"):
        audit(replace(scenario, events=(replace(scenario.closures[0], at=490),)), log)


def test_serving_a_station_outside_the_alliance_is_found(day):
    scenario, log = day
    alone = {key: replace(depot, alliance=(key,)) for key, depot in scenario.depots.items()}
    with pytest.raises(AuditError, match="not of its alliance"):
        audit(replace(scenario, depots=alone), log)
