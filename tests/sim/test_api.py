"""The Python functions that a notebook calls."""

import gc

import numpy as np
import pytest

import sim
from scenarios import ScenarioError

DAY = {
    "version": 1,
    "roads": {"edges": [{"from": "A", "to": "B", "minutes": np.float64(30)}]},
    "truck_types": {"k": {"compartments": np.array([2000]), "cost_per_hour": 60}},
    "depots": [{"id": "D", "node": "A", "trucks": {"k": 1}}, {"id": "E", "node": "B", "trucks": {"k": 1}}],
    "stations": [{"id": "S", "name": "=Mill", "node": "B", "depot": "D", "demand": {"a": 1000}}],
    "cooperation": {"alliances": "none"},
}
QUICK = {"effort": 0.05, "replan_effort": 0.1}


def test_a_mapping_is_checked_like_a_file():
    assert sim.check(DAY, ["stations.S.priority=3"]).stations["S"].priority == 3
    with pytest.raises(ScenarioError, match="did you mean 'stations'"):
        sim.check({"stationz" if key == "stations" else key: value for key, value in DAY.items()})


@pytest.mark.parametrize("young", [0, 500])
def test_a_run_leaves_the_garbage_collector_as_it_was(young):
    before = gc.get_threshold()
    gc.set_threshold(young)
    try:
        sim.run(DAY, **QUICK)
        assert gc.get_threshold() == (young, *before[1:])
    finally:
        gc.set_threshold(*before)


def test_a_saved_folder_gives_the_rows_that_the_run_gave(tmp_path):
    outcome = sim.run(DAY, **QUICK)
    outcome.save(tmp_path / "day")
    saved = sim.load_outcome(tmp_path / "day")
    for table in ("deliveries", "trips", "stations", "trucks", "days"):
        assert saved.rows(table) == outcome.rows(table)
    (row,) = saved.rows("deliveries")
    assert (row["station"], row["station_name"], row["volume_a"]) == ("S", "=Mill", 1000)
    with pytest.raises(ValueError, match="use one of deliveries"):
        saved.rows("stops")


def test_a_study_has_a_row_for_each_run():
    study = sim.evaluate(
        DAY, ["detour"], replications=2, sweep=["truck_types.k.cost_per_hour=60,120"], **QUICK
    )
    assert sorted(row["cost"] for row in study.rows) == [60, 60, 120, 120]


def test_alliances_have_a_row_for_each_coalition():
    assert len(sim.alliances(DAY, **QUICK).rows) == 2**2 - 1
