import networkx as nx
import pytest

from tests.scenarios.support import KM_PER_DEGREE, fault, load, on_map, warnings


@pytest.fixture
def saved(tmp_path):
    """Two nodes with these edges from the first to the second, all values as text, as OSMnx saves them."""

    def write(*edges, crs="epsg:4326", east=0.01):
        graph = nx.MultiDiGraph(crs=crs)
        graph.add_nodes_from([(1, {"x": "0", "y": "0"}), (2, {"x": str(east), "y": "0"})])
        for edge in edges:
            data = {"highway": "residential", "length": 1000, "osmid": 5} | edge
            graph.add_edge(1, 2, **{key: str(value) for key, value in data.items() if value is not None})
        nx.write_graphml(graph, tmp_path / "map.graphml")
        return on_map(tmp_path / "map.graphml")

    return write


def test_text_becomes_numbers_and_parallel_edges_stay_apart(saved):
    roads = load(*saved({}, {"length": 2500, "geometry": "LINESTRING (0 0, 0.005 0.01, 0.01 0)"})).roads
    assert list(roads.edges(keys=True, data="minutes")) == [("1", "2", 0, 60 / 25), ("1", "2", 1, 150 / 25)]
    assert roads.edges["1", "2", 1]["shape"] == ((0, 0), (0.005, 0.01), (0.01, 0))


def test_a_merged_edge_has_all_its_names_and_its_slowest_speed(saved):
    merged = {"name": ["King's Road", "Mill Lane"], "osmid": [8, 7], "maxspeed": ["30", "20"]}
    edge = load(*saved(merged)).roads.edges["1", "2", 0]
    assert (edge["road"].names, edge["road"].ways) == (("King's Road", "Mill Lane"), (7, 8))
    assert edge["minutes"] == pytest.approx(60 / (0.9 * 20))


def test_a_merged_edge_is_barred_if_any_part_is(saved):
    roads = load(*saved({}, {"highway": ["primary", "footway"]}, {"access": ["yes", "no"]})).roads
    assert roads.number_of_edges() == 1


def test_a_saved_travel_time_counts_only_where_it_is_slower(saved):
    roads = load(*saved({"travel_time": 30}, {"travel_time": 600})).roads
    assert [minutes for *_, minutes in roads.edges(data="minutes")] == [60 / 25, 10]


def test_a_projected_graph_comes_back_to_degrees(saved):
    roads = load(*saved({}, crs="epsg:3857", east=1000 * KM_PER_DEGREE)).roads
    assert roads.nodes["2"]["point"] == pytest.approx((1, 0))


def test_the_lack_of_hazmat_tags_is_warned_of(saved):
    assert "hazmat" in warnings(load(*saved({})))


@pytest.mark.parametrize("length", [None, "nan", -1])
def test_an_edge_needs_a_real_length(saved, length):
    assert "length" in fault(*saved({"length": length}))
