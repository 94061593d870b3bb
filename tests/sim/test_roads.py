from itertools import pairwise, product
from math import inf

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.events import Closure
from sim.roads.atlas import Atlas
from sim.roads.detours import find_route
from sim.roads.travel import Travel

NODES = "ABCDEFGH"
nodes = st.sampled_from(NODES)
edge_lists = st.lists(st.tuples(nodes, nodes, st.sampled_from([0, 1, 2, 2.5, 7, 30])), max_size=30)


def graph_of(edges):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(NODES)
    for tail, head, minutes in edges:
        graph.add_edge(tail, head, minutes=float(minutes), km=minutes / 2)
    return graph


def closure(name, *edges):
    return Closure(id=name, at=0, reported=0, edges=edges)


@given(edge_lists, st.randoms(use_true_random=False))
def test_mended_times_and_detours_match_a_search_from_nothing(edges, random):
    graph = graph_of(edges)
    shut = [edge for edge in graph.edges(keys=True) if random.random() < 0.3]
    travel = Travel(Atlas(graph, "ABCD"), [closure(str(edge), edge) for edge in shut])
    open_roads = nx.restricted_view(graph, [], shut)
    for source, site in product(NODES, "ABCD"):
        expected = nx.single_source_dijkstra_path_length(open_roads, source, weight="minutes").get(site, inf)
        assert (travel.minutes(source, site), travel.km(source, site)) == pytest.approx(
            (expected, expected / 2)
        )
        route = find_route(travel, source, site).edges
        if expected < inf:
            assert [edge[:2] for edge in route] == list(pairwise([source, *(edge[1] for edge in route)]))
            assert sum(open_roads.edges[edge]["minutes"] for edge in route) == pytest.approx(expected)
        else:
            assert route == []


def test_a_detour_names_the_closures_in_its_way_and_no_other():
    graph = graph_of([("A", "B", 1), ("A", "C", 1), ("C", "B", 1), ("A", "B", 9), ("G", "H", 1)])
    closures = (
        closure("direct", ("A", "B", 0)),
        closure("far", ("G", "H", 0)),
        closure("second", ("C", "B", 0)),
    )
    assert find_route(Travel(Atlas(graph, "AB"), closures), "A", "B") == (
        [("A", "B", 1)],
        ["direct", "second"],
    )
