import networkx as nx
import pytest

from tests.scenarios.support import KM_PER_DEGREE, fault, load, warnings


@pytest.mark.parametrize(
    ("fields", "minutes", "km"),
    [
        ("minutes: 7", 7, 0),
        ("minutes: 7, km: 3", 7, 3),
        ("km: 10", 15, 10),
        ("km: 10, speed_kmh: 60", 10, 10),
    ],
)
def test_an_edge_has_its_minutes_or_its_km_at_a_speed(fields, minutes, km):
    roads = load(f"roads.edges.0={{from: D, to: A, {fields}}}").roads
    for edge in (("D", "A", 0), ("A", "D", 0)):
        assert (roads.edges[edge]["minutes"], roads.edges[edge]["km"]) == (minutes, km)


def test_a_one_way_edge_has_no_reverse():
    assert not load("roads.edges.0.oneway=true").roads.has_edge("A", "D")


def test_a_table_gives_the_same_graph_as_inline_edges(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("from,to,minutes,name\nD,A,10,\nA,B,10,North Bridge\nB,E,15,\n")
    assert nx.utils.graphs_equal(load(f"roads={{file: '{path}'}}").roads, load().roads)


def test_a_fault_in_a_table_names_its_line(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("from,to,minutes\nD,A,10\nA,B,-1\n")
    assert "edges.csv:3: minutes: must be at least 0" in fault(f"roads={{file: '{path}'}}")


def test_a_node_that_no_edge_uses_is_warned_of():
    assert "did you mean 'A'" in warnings(load("roads.nodes={a: {x: 0, y: 0}}"))


def test_kinds_of_coordinates_do_not_mix():
    assert "cannot be mixed" in fault("roads.nodes={A: {x: 0, y: 0}, B: {lat: 0, lon: 0}}")


@pytest.mark.parametrize(
    ("depot", "station", "km"),
    [("x: 0, y: 0", "x: 3, y: 4", 5), ("lat: 0, lon: 0", "lat: 0, lon: 1", KM_PER_DEGREE)],
)
def test_without_roads_straight_lines_join_the_sites(depot, station, km):
    roads = load(
        "roads={speed_kmh: 30}", f"depots=[{{id: D, {depot}}}]", f"stations=[{{id: S, {station}}}]"
    ).roads
    assert list(roads.edges(data="minutes")) == [
        ("D", "S", pytest.approx(2 * km)),
        ("S", "D", pytest.approx(2 * km)),
    ]


@pytest.mark.parametrize(
    ("station", "cause"), [("id: S, node: Q", "no edges"), ("id: D, x: 1, y: 1", "one point")]
)
def test_on_straight_lines_each_site_needs_a_point_of_its_own(station, cause):
    assert cause in fault("roads=", "depots=[{id: D, x: 0, y: 0}]", f"stations=[{{{station}}}]")


def test_nodes_that_differ_only_in_case_are_warned_of():
    assert "'b' and 'B' are two nodes" in warnings(load("roads.edges.3={from: b, to: E, minutes: 1}"))
