"""Maps as Overpass, a history file or OSMnx's undirected graphs give them."""

import networkx as nx
import pytest

from tests.scenarios.support import fault, load, on_map

NODES = "".join(f'<node id="{n}" version="1" lat="0" lon="{n / 100}"/>' for n in (1, 2, 3))


def way(*nodes, version=1, inline=False, **tags):
    members = (f'<nd ref="{n}"' + f' lat="0" lon="{n / 100}"' * inline + "/>" for n in nodes)
    written = (f'<tag k="{key}" v="{value}"/>' for key, value in ({"highway": "primary"} | tags).items())
    return f'<way id="9" version="{version}">{"".join(members)}{"".join(written)}</way>'


def on(tmp_path, body):
    (path := tmp_path / "map.osm").write_text(f'<osm version="0.6">{body}</osm>')
    return on_map(path)


def ends(scenario):
    return {(start, end) for start, end in scenario.roads.edges()}


@pytest.mark.parametrize("body", [NODES + way(1, 2), way(1, 2) + NODES, way(1, 2, inline=True)])
def test_nodes_may_come_before_after_or_within_their_ways(tmp_path, body):
    assert sum(km for *_, km in load(*on(tmp_path, body)).roads.edges(data="km")) == pytest.approx(
        2.226, 1e-3
    )


def test_an_error_remark_is_quoted(tmp_path):
    assert "Query timed out" in fault(
        *on(tmp_path, f"{NODES}{way(1, 2)}<remark>runtime error: Query timed out</remark>")
    )


def test_a_history_file_gives_the_last_version(tmp_path):
    nodes = load(*on(tmp_path, NODES + way(1, 2, 3) + way(1, 2, version=2))).roads.nodes
    assert "2" in nodes
    assert "3" not in nodes


def test_a_road_may_be_one_way_only_for_motor_vehicles(tmp_path):
    assert ends(load(*on(tmp_path, NODES + way(1, 2, **{"oneway:motor_vehicle": "yes"})))) == {("1", "2")}


def test_an_undirected_graph_keeps_its_one_way_roads(tmp_path):
    graph = nx.MultiGraph(crs="epsg:4326")
    graph.add_nodes_from((str(n), {"x": n / 1000, "y": 0.0}) for n in (1, 2, 3))
    road = {"highway": "primary", "length": 111.0, "hazmat": "yes"}
    graph.add_edge("1", "2", oneway="False", **road)
    graph.add_edge("2", "3", oneway="True", **road, **{"from": "3", "to": "2"})
    nx.write_graphml(graph, path := tmp_path / "map.graphml")
    assert ends(load(*on_map(path))) == {("1", "2"), ("2", "1"), ("3", "2")}


def test_overpass_may_repeat_a_way_and_add_elements_of_its_own(tmp_path):
    member = '<member type="way" ref="9" role="outer"><nd lat="0" lon="0.01"/></member>'
    road = way(1, 2, inline=True).replace("<nd", '<center lat="0" lon="0"/><nd', 1)
    body = f'{road}{road}<relation id="5">{member}</relation><count id="0"><tag k="ways" v="1"/></count>'
    assert {"1", "2"} <= load(*on(tmp_path, body)).roads.nodes.keys()


def test_a_later_version_wins_wherever_it_stands(tmp_path):
    assert "3" not in load(*on(tmp_path, NODES + way(1, 2, 3) + NODES + way(1, 2, version=2))).roads


def test_a_graph_keeps_a_road_that_is_one_way_for_trucks_alone(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((str(n), {"x": n / 1000, "y": 0.0}) for n in (1, 2))
    road = {"highway": "primary", "length": 111.0, "oneway": "False", "oneway:hgv": "yes"}
    graph.add_edges_from([("1", "2", road | {"reversed": "False"}), ("2", "1", road | {"reversed": "True"})])
    nx.write_graphml(graph, path := tmp_path / "map.graphml")
    assert ends(load(*on_map(path))) == {("1", "2")}
