import json
from dataclasses import replace
from math import inf

import networkx as nx
import pytest

from scenarios import load_scenario
from scenarios.archive.fields import restore_scenario, scenario_fields
from scenarios.archive.roads import dump_roads, restore_roads
from scenarios.faults.errors import Fault, Location, in_file_order
from scenarios.roads.graph import UNNAMED, Road, new_graph
from tests.scenarios.support import BASE, load, on_map
from tests.sim import days


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def restored(scenario):
    roads = restore_roads(strict(dump_roads(scenario.roads, {})))
    return restore_scenario(strict(json.dumps(scenario_fields(scenario))), roads)


def in_order(graph):
    return graph.graph, list(graph.nodes(data=True)), list(graph.edges(keys=True, data=True))


def assert_round_trip(scenario):
    copy = restored(scenario)
    assert in_order(copy.roads) == in_order(scenario.roads)
    assert nx.is_frozen(copy.roads)
    # Unlike equality, this tells 1 from 1.0, a dict from a frozendict, and one order of keys from another.
    assert repr(replace(copy, roads=None)) == repr(replace(scenario, roads=None))


@pytest.mark.parametrize("seed", range(40))
def test_a_random_day_comes_back_as_it_was(seed):
    assert_round_trip(days.load(days.emergency(seed)) if seed % 4 else days.random_day(seed))


def test_given_trips_expectations_and_names_that_look_like_numbers_come_back():
    plan = "plan=[{truck: D-k-1, depart: '08:00', stops: [S1]}]"
    assert_round_trip(load(plan, "expect={km: {max: 5}, stations.S1.status: served}", "name=Infinity"))


def test_straight_lines_come_back_also_with_no_edge():
    depots = "depots=[{id: D, x: 0, y: 0, trucks: {k: 1}}]"
    assert_round_trip(load("roads={}", depots, "stations=[{id: S, x: 3, y: 4, demand: {a: 1}}]"))
    restored = restore_roads(strict(dump_roads(new_graph(None), {})))
    assert in_order(restored) == ({"straight_lines": False, "system": None}, [], [])


def test_a_map_comes_back_with_its_shapes_names_and_cut_edges(write_osm):
    nodes = {node: (node / 250, 0.0) for node in range(1, 6)} | {9: (0.012, 0.004)}
    ways = [
        ([1, 2, 3, 4, 5], {"name": "São 加油", "ref": "N 1"}),
        ([5, 9, 1], {"oneway": "yes"}),
        ([3, 9], {}),
    ]
    scenario = load(*on_map(write_osm(nodes, ways), "node: 1", "lat: 0, lon: 0.006", "lat: 0, lon: 0.016"))
    assert {"at-S1", "4"} < set(scenario.roads)
    assert_round_trip(scenario)


def test_the_orders_that_break_ties_and_unknown_attributes_are_kept():
    graph = new_graph(None)
    graph.add_nodes_from("ABCD")
    for start, end, key in [("C", "D", 0), ("A", "C", 7), ("B", "D", 0), ("A", "B", 0), ("A", "C", 2)]:
        graph.add_edge(start, end, key, minutes=1.0, km=0.0, road=UNNAMED)
    graph.edges["A", "B", 0]["tolls"] = (("truck", 2.5),)
    copy = restore_roads(strict(dump_roads(graph, {})))
    assert (list(copy["A"]), list(copy["A"]["C"])) == (["C", "B"], [7, 2])
    assert in_order(copy) == in_order(graph)
    assert dump_roads(copy, {}) == dump_roads(graph, {})


def test_a_field_with_a_default_may_be_missing_and_an_unknown_one_is_passed_over():
    scenario = load("events=[{at: '08:00', block: {road: North Bridge}}]")
    fields, roads = scenario_fields(scenario), strict(dump_roads(scenario.roads, {}))
    assert fields["events"][0].pop("until") == "Infinity"
    for road in roads["roads"]:
        del road["has_frontage"]
    copy = restore_scenario(fields | {"weather": "fine"}, restore_roads(roads))
    assert copy.events[0].until == inf
    assert copy.roads.edges["A", "B", 0]["road"] == Road(names=("North Bridge",))


def test_where_the_files_lay_leaves_no_trace(tmp_path, monkeypatch):
    text = (
        BASE[: BASE.index("stations:")]
        + "stations: ../sites.csv\nevents: [{at: '30:00', outage: {depot: D}}]\n"
    )
    (tmp_path / "day").mkdir()
    (tmp_path / "day" / "day.yaml").write_text(text, "utf-8")
    (tmp_path / "sites.csv").write_text("id,node,demand_a\nS1,A,500\n", "utf-8")
    monkeypatch.chdir(tmp_path / "day")
    near, far = (scenario_fields(load_scenario(path)) for path in ("day.yaml", tmp_path / "day" / "day.yaml"))
    assert near == far
    assert [warning["where"]["file"] for warning in far["warnings"]] == ["day.yaml"]


def test_warnings_keep_one_order_however_their_paths_sort():
    def saved(folder):
        faults = [Fault(Location(f"{folder}day.yaml", 1), "a"), Fault(Location("/maps/edges.csv", 2), "b")]
        return scenario_fields(replace(load(), warnings=in_file_order(faults)))

    assert saved("") == saved("/home/")
