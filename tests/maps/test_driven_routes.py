import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from tests.maps.raw_map import RawMap
from tests.maps.soak import on_extract, on_generated_town
from tests.maps.support import GRID, WAYS, on_grid
from tests.maps.towns import osm_text
from tests.scenarios.support import load, on_map


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_routes_in_a_generated_town_keep_to_its_map(seed):
    assert on_generated_town(seed) == []


def test_the_check_allows_a_road_for_sites_where_banned_turns_leave_no_other():
    assert on_generated_town(1005, with_conditions=False) == []


def test_the_check_finds_through_traffic_on_a_doubtful_way(tmp_path):
    grid, ways = GRID | {8: (0, -1), 9: (0, 4)}, WAYS | {15: [8, 1], 16: [4, 9]}
    scenario = on_grid(tmp_path, "depots.0.node=8", "stations.0.node=9", grid=grid, ways=ways)
    on_grid(tmp_path, way={"hgv": "unsuitable"}, grid=grid, ways=ways)
    assert "way 12 is no through road" in RawMap(tmp_path / "grid.osm").faults(
        scenario, sim.run(scenario).events
    )


def test_routes_in_a_real_town_keep_to_its_map(shared):
    day = on_extract(shared / "data" / "roads" / "krems.osm.gz", 0, stations=12)
    assert day.faults == []
    assert day.edges > 100


@pytest.mark.parametrize(
    ("way", "node", "turns", "fault"),
    [
        ({"maxheight": "3"}, {}, [], "maxheight"),
        ({"oneway": "yes"}, {}, [], "oneway"),
        ({"hgv:conditional": "no @ (05:00-23:00 AND weight>20)"}, {}, [], "access"),
        ({}, {}, [(10, 2, 11, {"restriction:conditional": "no_entry @ 05:00-23:00"})], "no_entry"),
        ({}, {"barrier": "bollard"}, [], "barrier"),
        ({}, {}, [(10, 2, 11, {"restriction": "no_straight_on"})], "no_straight_on"),
    ],
)
def test_the_check_finds_a_limit_that_the_run_did_not_know(tmp_path, way, node, turns, fault):
    def write(name, way, node, turns):
        nodes = {1: (0, 0, {}), 2: (0, 0.002, node), 3: (0, 0.004, {})}
        (tmp_path / name).write_text(osm_text(nodes, {10: ([1, 2], {}), 11: ([2, 3], way)}, turns))
        return tmp_path / name

    scenario = load(*on_map(write("open.osm", {}, {}, []), "node: 1", "node: 3"))
    faults = RawMap(write("limited.osm", way, node, turns)).faults(scenario, sim.run(scenario).events)
    assert fault in "".join(faults)
