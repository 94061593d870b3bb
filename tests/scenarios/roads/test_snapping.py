import pytest

from tests.scenarios.support import KM_PER_DEGREE, fault, load, on_map, warnings

# An 11 km street along the equator. A thousandth of a degree is 111 m.
STREET = {1: (0.0, 0.0), 2: (0.05, 0.0), 3: (0.1, 0.0)}
BESIDE = {11: (0.049, 0.002), 12: (0.051, 0.002)}
ON_THE_SIDE_ROAD = "lat: 0.002, lon: 0.05"


@pytest.fixture
def snap(write_osm):
    def place(*stations, nodes=None, ways=()):
        path = write_osm(STREET | (nodes or {}), [([1, 2, 3], {}), *ways])
        return on_map(path, "node: 1", *stations)

    return place


def nodes_of(scenario):
    return [station.node for station in scenario.stations.values()]


def test_a_site_takes_a_close_junction_or_else_a_close_node_of_the_shape(snap):
    scenario = load(*snap("lat: 0.001, lon: 0.0998", "lat: 0.001, lon: 0.0502"))
    assert nodes_of(scenario) == ["3", "2"]
    assert not any(node.startswith("at-") for node in scenario.roads)


def test_sites_far_from_any_node_cut_the_road_both_ways_and_keep_its_length(snap):
    sites = "lat: 0.001, lon: 0.0064", "lat: -0.001, lon: 0.0016", "lat: 0, lon: 0.0017"
    scenario = load(*snap(*sites, nodes={2: (0.004, 0.0), 3: (0.008, 0.0)}))
    far, near, neighbour = nodes_of(scenario)
    assert neighbour == near
    assert scenario.roads.number_of_edges() == 6
    for start, end, degrees in (("1", near, 0.0016), (near, far, 0.0048), (far, "3", 0.0016)):
        there, back = scenario.roads.edges[start, end, 0], scenario.roads.edges[end, start, 0]
        assert there["km"] == pytest.approx(degrees * KM_PER_DEGREE, rel=1e-4)
        assert back["minutes"] == pytest.approx(60 * there["km"] / 25)
        assert there["shape"] == back["shape"][::-1]


def test_distance_is_to_the_shape_and_not_to_the_line_between_junctions(snap):
    assert nodes_of(load(*snap("lat: 0.05, lon: 0.05", nodes={9: (0.05, 0.05)}, ways=[([1, 9, 3], {})]))) == [
        "9"
    ]


@pytest.mark.parametrize(
    "way",
    [
        ([1, 11, 12, 3], {"highway": "motorway"}),
        ([1, 11, 12, 3], {"highway": "primary_link"}),
        ([1, 11, 12, 3], {"tunnel": "yes"}),
        ([1, 11, 12], {"oneway": "yes"}),
    ],
    ids=["motorway", "ramp", "tunnel", "one-way dead end"],
)
def test_a_site_passes_over_an_unfit_road_for_the_street_nearby(snap, way):
    scenario = load(*snap(ON_THE_SIDE_ROAD, nodes=BESIDE, ways=[way]))
    assert nodes_of(scenario) == ["2"]
    assert not scenario.warnings


def beside(degrees):
    return {11: (0.05, degrees), 12: (0.051, degrees)}


def test_a_site_passes_quietly_over_a_fragment_close_to_the_street(snap):
    scenario = load(*snap("lat: 0.0008, lon: 0.05", nodes=beside(0.0008), ways=[([11, 12], {})]))
    assert nodes_of(scenario) == ["2"]
    assert not scenario.warnings


@pytest.mark.parametrize(
    ("highway", "degrees", "away"), [("residential", 0.0015, "178 m"), ("service", 0.0035, "400 m")]
)
def test_going_well_past_a_fragment_gets_one_warning_with_both_distances(snap, highway, degrees, away):
    ways = [([11, 12], {"highway": highway})]
    scenario = load(*snap(f"lat: {degrees + 0.0001}, lon: 0.05", nodes=beside(degrees), ways=ways))
    assert nodes_of(scenario) == ["2"]
    assert [warning.cause for warning in scenario.warnings] == [
        f"station S1 is served from a road {away} away; the road 11 m away is cut off from the network"
    ]


@pytest.mark.parametrize("tags", [{}, {"oneway": "yes"}])
def test_a_short_street_over_200_m_from_the_network_is_an_island(snap, tags):
    scenario = load(*snap(ON_THE_SIDE_ROAD, nodes=beside(0.002), ways=[([11, 12], tags)]))
    assert nodes_of(scenario) == ["11"]
    assert "S1 is on an island" in warnings(scenario)


def test_a_site_at_a_dead_end_of_an_island_stays_there_though_the_main_network_is_nearer(snap):
    nodes = {11: (0.05, 0.002), 12: (0.05, 0.005), 13: (0.051, 0.005)}
    ways = [([12, 11], {"oneway": "yes"}), ([12, 13], {})]
    assert nodes_of(load(*snap(ON_THE_SIDE_ROAD, nodes=nodes, ways=ways))) == ["12"]


@pytest.mark.parametrize(("highway", "stays"), [("residential", True), ("service", False)])
def test_long_separate_streets_are_an_island_however_narrow_the_water(snap, highway, stays):
    nodes = {11: (0.05, 0.001), 12: (0.05, 0.04)}
    scenario = load(*snap("lat: 0.001, lon: 0.05", nodes=nodes, ways=[([11, 12], {"highway": highway})]))
    assert nodes_of(scenario) == ["11" if stays else "2"]
    assert ("S1 is on an island" in warnings(scenario)) == stays


def test_a_site_stays_on_an_islet_a_kilometre_out(snap):
    nodes = {11: (0.05, 0.01), 12: (0.051, 0.01)}
    scenario = load(*snap("lat: 0.01, lon: 0.05", nodes=nodes, ways=[([11, 12], {})]))
    assert nodes_of(scenario) == ["11"]
    assert "island" in warnings(scenario)


def test_a_long_move_is_warned_of_and_a_longer_one_refused(snap):
    assert "1.1 km away" in warnings(load(*snap("lat: 0.01, lon: 0.05")))
    assert fault(*snap("lat: 0.05, lon: 0.05")).endswith("5.6 km from the nearest road that a truck may use")


def test_swapped_coordinates_are_pointed_out(snap):
    assert "are lat and lon swapped?" in fault(*snap("lat: 0.05, lon: 0"))


def test_a_site_needs_the_kind_of_coordinates_that_the_roads_have(snap):
    assert "the roads have lat and lon" in fault(*snap("x: 0, y: 0"))
    assert "no coordinates" in fault("stations.S1={id: S1, x: 0, y: 0}")


def test_inline_edges_are_cut_too():
    scenario = load("roads.nodes={D: {x: 0, y: 0}, A: {x: 8, y: 0}}", "stations.S1={id: S1, x: 2, y: 0.1}")
    assert scenario.roads.edges["D", scenario.stations["S1"].node, 0]["minutes"] == pytest.approx(10 * 2 / 8)
