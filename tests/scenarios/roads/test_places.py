import pytest

from tests.scenarios.support import fault, load, on_map, warnings

MAP = (
    "roads.nodes={D: {x: 0, y: 0}, A: {x: 10, y: 0}, B: {x: 20, y: 0}, E: {x: 20, y: 10}}",
    "roads.edges.2={from: B, to: E, minutes: 15, name: Triq il-Ħamrun São, ref: N 1}",
    "roads.edges.3={from: A, to: B, minutes: 14, ref: N 1}",
)
BRIDGE, PARALLEL, EAST = {"AB0", "BA0"}, {"AB1", "BA1"}, {"BE0", "EB0"}


def block(place):
    return f"events=[{{at: 8:00, block: {place}}}]"


def shut(*overrides):
    return {f"{start}{end}{key}" for start, end, key in load(*overrides).closures[0].edges}


@pytest.mark.parametrize(
    ("place", "edges"),
    [
        ("{between: [B, A]}", BRIDGE | PARALLEL),
        ("{from: A, to: B}", {"AB0", "AB1"}),
        ("{road: north  BRIDGE}", BRIDGE),
        ("{road: triq il-hamrun sao}", EAST),
        ("{road: n 1}", PARALLEL | EAST),
        ("{road: N 1, near: {x: 15, y: 0, radius_m: 10}}", PARALLEL),
        ("{near: {x: 15, y: 0.499, radius_m: 500}}", BRIDGE | PARALLEL),
        ("{polygon: [[19, 4], [21, 4], [20, 6]]}", EAST),
        ("{polygon: [{x: 19, y: 4}, {x: 21, y: 4}, {x: 20, y: 6}]}", EAST),
    ],
)
def test_each_kind_of_place_shuts_its_edges(place, edges):
    assert shut(*MAP, block(place)) == edges


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ("{road: Nort Brige}", "'North Bridge'"),
        ("{road: North Bridge, near: {x: 20, y: 5, radius_m: 10}}", "touches Triq"),
        ("{between: [D, B]}", "D leads to A"),
        ("{between: [A, Z]}", "node 'Z'"),
        ("{way: 12}", "not from OSM"),
        ("{near: {x: 15, y: 0.6, radius_m: 500}}", "North Bridge, by 100 m"),
        ("{near: {x: 0, y: 15, radius_m: 500}}", "swapped"),
        ("{near: {lat: 0, lon: 0, radius_m: 5}}", "the roads have x and y"),
        ("{polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]}", "crosses itself"),
    ],
)
def test_a_place_that_matches_no_road_is_refused_with_a_hint(place, cause):
    assert cause in fault(*MAP, block(place))


def test_the_description_names_the_road():
    assert load(block("{between: [A, B]}")).closures[0].subject == "North Bridge (between A and B)"


def test_a_road_cut_for_a_site_is_shut_whole_by_its_ends_and_in_part_by_a_circle():
    cut = (*MAP, "stations.S1={id: S, x: 5, y: 0}")
    assert shut(*cut, block("{from: D, to: A}")) == {"Dat-S0", "at-SA0"}
    assert shut(*cut, block("{near: {x: 2, y: 0, radius_m: 10}}")) == {"Dat-S0", "at-SD0"}


def test_edges_that_a_circle_cannot_test_are_warned_of():
    circle = block("{near: {x: 15, y: 0, radius_m: 10}}")
    assert "cannot shut the 2 edges" in warnings(
        load("roads.nodes={A: {x: 10, y: 0}, B: {x: 20, y: 0}, D: {x: 0, y: 0}}", circle)
    )
    assert "no coordinates" in fault(circle)


@pytest.mark.parametrize(
    "place",
    [
        "{way: 101}",
        "{road: E 5}",
        # At 60 degrees north, a thousandth of a degree to the east is 56 m.
        "{near: {lat: 60.005, lon: 10.021, radius_m: 60}}",
        "{polygon: [[60.004, 10.019], [60.004, 10.021], [60.006, 10.02]]}",
    ],
)
def test_places_on_a_map_follow_the_true_shape(write_osm, place):
    nodes = {1: (10, 60), 2: (10.015, 60.003), 3: (10.02, 60.005), 4: (10.015, 60.007)}
    path = write_osm(nodes, [([1, 2], {}), ([2, 3, 4], {"ref": "A 1;E 5"})])
    scenario = load(*on_map(path), block(place))
    closed = [scenario.roads.edges[edge] for edge in scenario.closures[0].edges]
    assert {edge["road"].ways for edge in closed} == {(101,)}
    assert sum(nodes[3] in edge["shape"] for edge in closed) == 2
