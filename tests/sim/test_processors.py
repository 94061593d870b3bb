"""The same seed gives the same results on every kind of processor."""

from random import Random

import networkx as nx
import numpy as np

import sim
from tests.sim import days

ARGSORT = np.argsort


def sort_ties(monkeypatch, random):
    """Stand in for a processor: a sort that is not stable may put equal keys in any order."""

    def argsort(keys, kind=None):
        if kind == "stable":
            return ARGSORT(keys, kind=kind)
        return np.lexsort((random.sample(range(len(keys)), len(keys)), keys))

    monkeypatch.setattr(np, "argsort", argsort)


def grid_day(random):
    """Streets of one or two minutes, so that many routes tie."""
    edges = [
        {"from": f"{x}-{y}", "to": f"{u}-{v}", "minutes": random.randint(1, 2), "km": 1}
        for (x, y), (u, v) in nx.grid_2d_graph(12, 12).edges
    ]
    depot, *stations = random.sample(sorted({edge["from"] for edge in edges}), 13)
    return {
        "roads": {"edges": edges},
        "truck_types": {"small": {"compartments": [1000]}},
        "depots": [{"id": "D", "node": depot, "trucks": {"small": 2}}],
        "stations": [{"id": f"S{node}", "node": node, "demand": {"diesel": 300}} for node in stations],
    }


def test_a_run_does_not_depend_on_how_the_processor_sorts_equal_keys(monkeypatch):
    day, logs = grid_day(Random(0)), []
    for seed in range(4):
        sort_ties(monkeypatch, Random(seed))
        logs.append(sim.run(days.load(day), effort=0.02).events)
    assert logs[1:] == [logs[0]] * 3
