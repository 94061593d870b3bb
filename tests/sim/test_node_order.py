"""The same seed gives the same results on every kind of processor."""

from itertools import pairwise
from random import Random

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import reverse_cuthill_mckee

import sim
from scenarios.roads.graph import new_graph
from sim.roads.node_order import neighbours_together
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


def test_a_saved_run_keeps_its_order_of_nodes(tmp_path):
    scenario = days.load(grid_day(Random(0)))
    sim.run(scenario, effort=0.02).save(tmp_path / "day")
    assert sim.load_outcome(tmp_path / "day").origin.scenario.roads.graph["stable_order"]


@pytest.mark.parametrize("seed", range(5))
def test_roads_from_an_earlier_release_keep_the_order_that_they_ran_with(monkeypatch, seed):
    graph = nx.MultiDiGraph(nx.grid_2d_graph(6, 6))
    sort_ties(monkeypatch, Random(seed))
    order = reverse_cuthill_mckee(nx.to_scipy_sparse_array(graph))
    sort_ties(monkeypatch, Random(seed))
    assert neighbours_together(graph) == [list(graph)[number] for number in order]


@pytest.mark.parametrize("lengths", [(), (1,), (9,), (5, 1, 7)])
def test_separate_roads_are_each_numbered_from_end_to_end(lengths):
    roads = [[f"{road}-{step}" for step in range(length)] for road, length in enumerate(lengths)]
    nodes, graph = [node for road in roads for node in road], new_graph(None)
    graph.add_nodes_from(Random(0).sample(nodes, len(nodes)))
    graph.add_edges_from(edge for road in roads for edge in pairwise(road))
    order = neighbours_together(graph)
    assert sorted(order) == sorted(nodes)
    assert all(abs(order.index(tail) - order.index(head)) == 1 for tail, head in graph.edges())
