"""A map's graph, whose edges stay in arrays, acts as a plain networkx graph does."""

import pickle
from random import Random

import networkx as nx
import pytest

from scenarios.faults.errors import Findings
from scenarios.faults.limits import Limit
from scenarios.roads.edge_table import EdgeTable
from scenarios.roads.reach import Reach
from scenarios.roads.sources import osm, read_roads
from scenarios.roads.stored_graph import made_edges
from scenarios.schema.roads import RoadsSpec
from tests.scenarios.support import fault, on_map

SIDE = 6
NODES = {
    SIDE * row + column + 1: (column / 1000, row / 1000) for row in range(SIDE) for column in range(SIDE)
}
STREETS = [list(range(first, first + SIDE)) for first in range(1, SIDE**2, SIDE)]
AVENUES = [list(range(first, SIDE**2 + 1, SIDE)) for first in (1, 3, SIDE)]
WAYS = [
    *((nodes, {}) for nodes in STREETS + AVENUES),
    ([1, 8, 3], {"oneway": "yes"}),
    ([1, 7], {"name": "Twin"}),
]


@pytest.fixture
def read(write_osm):
    path = write_osm(NODES, WAYS)
    return lambda: read_roads(RoadsSpec(file=path.name), path.parent, set(), Findings())


def test_only_the_junctions_that_are_looked_at_become_objects(read):
    graph = read()
    assert len(EdgeTable(graph).edges) == read().number_of_edges()
    assert not list(made_edges(graph))
    assert graph["1"]["7"][1]["road"].names == ("Twin",)
    assert {edge[0] for edge, _ in made_edges(graph)} == {"1"}


@pytest.mark.parametrize("seed", range(10))
def test_after_any_changes_it_and_its_table_are_those_of_a_plain_graph(read, seed):
    stored, plain, random = read(), nx.MultiDiGraph(read()), Random(seed)
    for step in range(4):
        edge, node = random.choice(list(plain.edges(keys=True))), random.choice(list(plain))
        data = plain.edges[edge] | {"minutes": 5.0}
        for graph in (stored, plain):
            graph.remove_edge(*edge)
            graph.add_edge(node, f"new {step}" if step % 2 else edge[1], **data)
            if step == 2:
                graph.remove_node(edge[0])
    stored = pickle.loads(pickle.dumps(stored))
    table, edges = EdgeTable(stored), list(plain.edges(keys=True, data=True))
    assert list(table.edges) == [edge[:3] for edge in edges]
    for name in ("minutes", "road", "shape", "via", "part_of"):
        assert table.values(name) == [data.get(name) for *_, data in edges]
    assert table.amounts("km").tolist() == [data["km"] for *_, data in edges]
    assert list(map(tuple, table.shapes().values)) == [point for *_, data in edges for point in data["shape"]]
    assert sorted(stored.in_edges(keys=True, data="km")) == sorted(plain.in_edges(keys=True, data="km"))
    assert list(stored.edges(keys=True, data=True)) == edges


def test_a_map_with_too_many_junctions_is_refused_before_its_edges_are_made(write_osm, monkeypatch):
    monkeypatch.setattr(osm, "JUNCTIONS", Limit(10, "junctions"))
    monkeypatch.delattr(osm, "Link")
    assert "over the limit of 10 junctions" in fault(*on_map(write_osm(NODES, WAYS)))


def test_round_trips_on_stored_edges_are_those_of_a_plain_graph(read):
    plain, ends = nx.MultiDiGraph(read()), ["3", "8", "36"]
    legs = [
        [nx.dijkstra_path_length(plain, *leg, "minutes") for leg in (("1", end), (end, "1"))] for end in ends
    ]
    assert Reach(read()).round_trips("1", ends).tolist() == pytest.approx(list(map(sum, legs)))
