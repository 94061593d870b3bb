import networkx as nx
import pytest

from tests.scenarios.support import load, on_map

NODES = {1: (0.0, 0.0), 2: (0.005, 0.0)}


@pytest.fixture(params=["osm", "graphml"])
def path(request, write_osm, tmp_path):
    if request.param == "osm":
        return write_osm(NODES, [([1, 2], {"name": "Rua José"})])
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in NODES.items())
    graph.add_edge(1, 2, highway="primary", length=1113, name="Rua José")
    nx.write_graphml(graph, tmp_path / "map.graphml")
    return tmp_path / "map.graphml"


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("UTF-8", "utf-16"),
        ("GBK", "utf-8-sig"),
        ("windows-1252", "cp1252"),
        ("GBK", "gbk"),
    ],
)
def test_a_map_saved_in_another_encoding_keeps_its_names(path, declared, encoding):
    body = path.read_text("utf-8").partition("?>")[2]
    path.write_text(f'<?xml version="1.0" encoding="{declared}"?>{body}', encoding)
    assert load(*on_map(path)).roads.edges["1", "2", 0]["road"].names == ("Rua José",)


def test_a_stated_encoding_overrules_the_declaration_and_the_cache(path):
    path.write_text(path.read_text("utf-8"), "cp850")
    for encoding, name in (("cp850", "Rua José"), ("cp866", "Rua Jos\u0412")):
        scenario = load(*on_map(path), f"roads.encoding={encoding}")
        assert scenario.roads.edges["1", "2", 0]["road"].names == (name,)
