from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from scenarios.roads.sources import cache, maps
from scenarios.roads.sources.map_data import MapData
from scenarios.system import array_cache
from tests.scenarios.support import fault, load, on_map, warnings

NODES = {1: (0.0, 0.0), 2: (0.004, 0.001), 3: (0.008, 0.0), 4: (0.008, 0.02)}
WAYS = [([3, 2, 1], {"name": "Rua São João", "ref": "N1;N2"}), ([1, 3], {"bridge": "yes"}), ([3, 4, 99], {})]


@pytest.fixture
def osm(write_osm):
    return write_osm(NODES, WAYS)


@pytest.fixture
def graphml(tmp_path):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in NODES.items())
    graph.add_edges_from([(3, 1), (1, 3), (1, 3), (2, 1)], highway="primary", length=2500, osmid="[7, 8]")
    nx.write_graphml(graph, tmp_path / "map.graphml")
    return tmp_path / "map.graphml"


@pytest.fixture
def parses(monkeypatch):
    """The files parsed so far."""
    seen = []

    def watched(read):
        return lambda path, *rest: seen.append(path) or read(path, *rest)

    for name in ("read_osm", "read_graphml"):
        monkeypatch.setattr(maps, name, watched(getattr(maps, name)))
    return seen


def everything(path, depot="node: 1", station="lat: 0, lon: 0.005"):
    """The scenario, with its graph as text so that types and order count too."""
    scenario = load(*on_map(path, depot, station))
    roads = scenario.roads
    lists = roads.graph, *roads.nodes(data=True), *roads.edges(keys=True, data=True), *roads.in_edges
    return replace(scenario, roads=None), repr(lists)


@pytest.mark.parametrize("kind", ["osm", "graphml"])
def test_a_second_load_parses_nothing_and_gives_the_same_scenario_and_warnings(request, parses, kind):
    path = request.getfixturevalue(kind)
    first = everything(path)
    assert everything(path) == first
    assert first[0].warnings
    assert parses == [path]


@pytest.mark.parametrize(
    ("file", "town"),
    [("krems.osm.gz", "lat: 48.41, lon: 15.61"), ("baltimore_osmnx.graphml", "lat: 39.285, lon: -76.57")],
)
def test_a_real_map_comes_back_the_same(shared, parses, file, town):
    path = shared / "data" / "roads" / file
    assert everything(path, town, town) == everything(path, town, town)
    assert parses == [path]


def test_a_map_without_roads_is_refused_both_times(write_osm, parses):
    overrides = on_map(write_osm(NODES, [([1, 2], {"highway": "footway"})]))
    assert fault(*overrides) == fault(*overrides)
    assert len(parses) == 1


def test_the_content_finds_the_entry_in_any_folder(osm, parses, tmp_path):
    everything(osm)
    (tmp_path / "elsewhere").mkdir()
    everything(osm.rename(tmp_path / "elsewhere" / osm.name))
    assert parses == [osm]


def test_warnings_follow_a_new_name(osm):
    everything(osm)
    assert "town.osm lacks" in warnings(everything(osm.rename(osm.with_name("town.osm")))[0])


def test_changed_bytes_are_parsed_again(osm):
    everything(osm)
    osm.write_bytes(osm.read_bytes().replace(b"N1", b"N7"))
    assert "N7" in everything(osm)[1]


def test_a_newly_named_node_becomes_a_junction(osm):
    assert "2" not in load(*on_map(osm, "node: 1")).roads
    assert "2" in load(*on_map(osm, "node: 2")).roads


def test_a_changed_reader_parses_again(osm, parses, monkeypatch):
    everything(osm)
    monkeypatch.setattr(cache, "_reader_version", lambda: "another")
    everything(osm)
    assert len(parses) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(np.float64(0.001).tobytes(), np.float64(0.002).tobytes()),
    ],
    ids=["empty", "cut short", "one number changed"],
)
def test_a_damaged_entry_is_rebuilt(osm, parses, road_cache, damage):
    first = everything(osm)
    (entry,) = road_cache.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert everything(osm) == everything(osm) == first
    assert len(parses) == 2


def test_a_folder_that_cannot_be_written_means_no_cache(osm, parses, monkeypatch):
    first = everything(osm)
    monkeypatch.setenv("TANKROUTE_CACHE_DIR", str(osm / "under a file"))
    assert everything(osm) == everything(osm) == first
    assert len(parses) == 3


def test_without_the_variable_the_users_cache_folder_is_used(osm, monkeypatch, tmp_path):
    monkeypatch.delenv("TANKROUTE_CACHE_DIR")
    monkeypatch.setattr(array_cache.platformdirs, "user_cache_dir", lambda name: str(tmp_path / name))
    everything(osm)
    assert len(list((tmp_path / "tankroute" / "roads").iterdir())) == 1


def test_a_file_that_changes_while_it_is_parsed_is_not_kept(osm, road_cache):
    def parse():
        osm.write_text("changed")
        return MapData({}, [], [])

    cache.cached(osm, set(), parse)
    assert not road_cache.exists()


def test_writers_at_once_leave_one_whole_entry(osm, road_cache):
    map_data = MapData({"1": (0.0, 0.0)}, [], ["a warning"])
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: cache.cached(osm, set(), lambda: map_data), range(8)))
    assert [entry.suffix for entry in road_cache.iterdir()] == [".npz"]
    for columns in (*found, cache.cached(osm, set(), pytest.fail)):
        assert (columns.nodes, columns.points.tolist(), columns.warnings) == (["1"], [[0, 0]], ["a warning"])


def test_old_entries_are_evicted_and_other_files_stay(osm, road_cache):
    road_cache.mkdir(parents=True)
    (road_cache / "mine.npz").touch()
    for node in range(array_cache.KEPT_ENTRIES + 3):
        cache.cached(osm, {str(node)}, lambda: MapData({}, [], []))
    assert len(list(road_cache.iterdir())) == array_cache.KEPT_ENTRIES + 1
    assert (road_cache / "mine.npz").exists()
