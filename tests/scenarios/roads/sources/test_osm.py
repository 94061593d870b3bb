import gzip

import networkx as nx
import osmium
import pytest

from tests.scenarios.support import KM_PER_DEGREE, fault, load, on_map, warnings

LINE = {node: ((node - 1) / 500, 0.0) for node in range(1, 6)}  # east along the equator


def test_an_edge_runs_between_junctions_and_keeps_its_shape(write_osm):
    path = write_osm(LINE | {9: (0.004, 0.002)}, [([1, 2, 3, 4, 5], {"name": "São, 5% = x"}), ([3, 9], {})])
    roads = load(*on_map(path)).roads
    edge = roads.edges["3", "1", 0]
    assert list(roads) == ["1", "3", "5", "9"]
    assert edge["shape"] == (LINE[3], LINE[2], LINE[1])
    assert edge["km"] == pytest.approx(0.004 * KM_PER_DEGREE)
    assert edge["minutes"] == pytest.approx(60 * edge["km"] / 25)
    assert (edge["road"].names, edge["road"].ways) == (("São, 5% = x",), (100,))


def test_each_way_has_its_own_directions(write_osm):
    ways = [([1, 2], {"oneway": "-1"}), ([2, 3], {"junction": "roundabout"}), ([3, 4], {"hazmat": "no"})]
    assert set(load(*on_map(write_osm(LINE, ways))).roads.edges()) == {("2", "1"), ("2", "3")}


def test_a_clipped_way_is_not_joined_over_its_gap(write_osm):
    scenario = load(*on_map(write_osm(LINE, [([1, 2, 77, 4, 5, 78], {})])))
    assert set(scenario.roads.edges()) == {("1", "2"), ("2", "1"), ("4", "5"), ("5", "4")}
    assert "lacks nodes of 1 of its roads" in warnings(scenario)


def test_a_loop_is_cut_in_two_and_a_doubled_node_counts_once(write_osm):
    roads = load(*on_map(write_osm(LINE, [([1, 2, 2, 3, 4, 1], {"oneway": "yes"})]))).roads
    assert list(roads.edges()) == [("1", "3"), ("3", "1")]


def test_a_node_that_the_scenario_names_becomes_a_junction(write_osm):
    roads = load(*on_map(write_osm(LINE, [([1, 2, 3, 4, 5], {})]), "node: 4")).roads
    assert list(roads) == ["1", "4", "5"]


def test_nodes_may_follow_their_ways_or_have_negative_ids(write_osm):
    assert load(*on_map(write_osm(LINE, [([1, 5], {})], ways_first=True))).roads.has_edge("1", "5")
    assert load(*on_map(write_osm({-7: (0.001, 0.001)} | LINE, [([1, -7], {})]))).roads.has_edge("1", "-7")


def test_xml_gzip_and_pbf_read_alike(write_osm, tmp_path):
    xml = write_osm(LINE, [([1, 2, 3], {"ref": "A 1"})])
    (tmp_path / "map.xml.gz").write_bytes(gzip.compress(xml.read_bytes()))
    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        osmium.apply(xml, writer)
    for name in ("map.xml.gz", "map.osm.pbf"):
        assert nx.utils.graphs_equal(load(*on_map(tmp_path / name)).roads, load(*on_map(xml)).roads)


@pytest.mark.parametrize("name", ["map.osm", "map.osm.gz", "map.osm.pbf", "map.graphml", "map.shp"])
@pytest.mark.parametrize("content", [b"", b"<osm version='0.6'><node", b"\0\0\0\x0d\xff\xfe"])
def test_a_damaged_map_is_refused_by_name(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert name in fault(*on_map(tmp_path / name))


def test_a_map_of_footpaths_is_refused(write_osm):
    assert "no road" in fault(*on_map(write_osm(LINE, [([1, 2], {"highway": "footway"})])))


def test_a_pbf_file_whose_text_is_not_utf8_is_refused(write_osm, tmp_path):
    pbf = tmp_path / "map.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(pbf), "pbf,pbf_compression=none")) as writer:
        osmium.apply(write_osm(LINE, [([1, 2], {"name": "Sao Joao"})]), writer)
    pbf.write_bytes(pbf.read_bytes().replace(b"Sao Joao", "São João".encode("latin-1")))
    assert "map.osm.pbf is not readable as OpenStreetMap data" in fault(*on_map(pbf))
