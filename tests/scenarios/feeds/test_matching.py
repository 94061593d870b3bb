import pytest

from tests.scenarios.feeds.support import (
    A_TO_B,
    ON_AB,
    box,
    counts,
    feature,
    line,
    load,
    point,
    several,
    shut,
    town,
)
from tests.scenarios.support import warnings

ON_EASTBOUND = line((100, -514), (2900, -514))


@pytest.mark.parametrize(
    ("geometry", "properties", "edges"),
    [
        (point(500, 20), {}, "AB BA"),
        (point(1990, 0), {}, "BC CB"),
        (point(2000, 0), {}, "BC CB CE CN CS EC NC SC"),
        (point(2000, 0), {"road": "cross street"}, "CN CS NC SC"),
        (ON_AB, {"direction": "westbound"}, "BA"),
        (point(500, -516), {}, "PQ TR"),
        (point(500, -516), {"direction": "W"}, "TR"),
        (point(1900, 150), {"radius_m": 120}, "CN NC"),
        (point(1900, 150), {"radius_m": 160}, "BC CB CN NC"),
        (point(1900, 150), {"radius_m": 160, "road": "Main Street"}, "BC CB"),
        (several(ON_AB, point(2500, 0)), {}, "AB BA CE EC"),
    ],
)
def test_a_point_shuts_the_nearest_road_or_those_in_its_radius(geometry, properties, edges):
    assert shut(load(feature(geometry, **properties))) == edges


@pytest.mark.parametrize(
    ("geometry", "properties", "edges"),
    [
        (line((1000, 8), (3000, -8)), {}, "BC CB CE EC"),
        (line((2000, -900), (2000, 900)), {}, "CN CS NC SC"),
        (line((400, 0), (450, 0)), {}, "AB BA"),
        (line((0, 0), (1020, 0)), {}, "AB BA"),
        (line((0, 0), (1100, 0)), {}, "AB BA BC CB"),
        (line((1000, 0), (2000, 0), (2000, 1000)), {"direction": "forward"}, "BC CN"),
        (line((-90_000, 0), (1000, 0)), {}, "AB BA"),
        (A_TO_B, {"oneway": True}, "AB"),
        (A_TO_B, {"direction": "backward"}, "BA"),
        (A_TO_B, {"direction": "WB"}, "BA"),
        (several(A_TO_B, line((2000, 900), (2000, 100))), {"direction": "forward"}, "AB NC"),
        (line((100, 50), (900, 50)), {"radius_m": 60}, "AB BA"),
    ],
)
def test_a_line_shuts_the_road_that_it_follows_and_none_that_it_crosses(geometry, properties, edges):
    assert shut(load(feature(geometry, **properties))) == edges


@pytest.mark.parametrize(
    ("geometry", "direction", "edges"),
    [
        (ON_EASTBOUND, None, "PQ"),
        (line((2900, -514), (100, -514)), None, "PQ"),
        (ON_EASTBOUND, "forward", "PQ"),
        (ON_EASTBOUND, "westbound", "TR"),
        (ON_EASTBOUND, "both", "PQ TR"),
        (line((100, -508), (2900, -508)), None, "PQ TR"),
    ],
)
def test_the_other_carriageway_stays_open_unless_it_is_meant(geometry, direction, edges):
    assert shut(load(feature(geometry, direction=direction))) == edges


def test_a_line_keeps_to_its_road_where_a_service_road_comes_nearer():
    nodes = {"A": (0, 0), "B": (1000, 0), "F": (400, 14), "G": (500, 14)}
    text = town(nodes, {"Main": ["AB"], "Service": ["FG"]}, {})
    assert shut(load(feature(line((0, 0), (450, 9), (1000, 0))), text=text)) == "AB BA"


@pytest.mark.parametrize("rise", [250, 600, 2000])
def test_a_line_that_only_crosses_shuts_nothing_and_says_so(rise):
    scenario = load(feature(line((250, -rise / 5), (750, rise / 5))))
    assert counts(scenario) == {"no_road": 1}
    assert "record 1: inside the map, but on no road" in warnings(scenario)


def test_a_line_that_mostly_misses_the_road_brings_a_warning():
    scenario = load(feature(line((0, 0), (200, 0), (600, -200), (1800, -200))))
    assert shut(scenario) == "AB BA"
    assert "most of the line follows no road" in warnings(scenario)


def test_the_tolerance_is_the_feeds_own():
    assert shut(load(feature(point(500, -45)))) == ""
    assert shut(load(feature(point(500, -45)), tolerance_m=50)) == "AB BA"


RING = box(-50, -50, 2050, 50)["coordinates"] + box(-40, -40, 1500, 40)["coordinates"]


@pytest.mark.parametrize(
    ("geometry", "edges"),
    [
        (box(400, -50, 1100, 50), "AB BA BC CB"),
        (several(box(400, -50, 600, 50), box(1950, 400, 2050, 600)), "AB BA CN NC"),
        ({"type": "Polygon", "coordinates": RING}, "AP BC CB CE CN CS EC NC PA SC"),
        ({"type": "GeometryCollection", "geometries": [ON_AB, box(2400, -9, 2600, 9)]}, "AB BA CE EC"),
    ],
)
def test_a_polygon_shuts_every_road_that_it_touches(geometry, edges):
    assert shut(load(feature(geometry))) == edges


def test_a_direction_across_the_road_shuts_both_ways_with_a_warning():
    scenario = load(feature(A_TO_B, direction="north"))
    assert shut(scenario) == "AB BA"
    assert "no such direction" in warnings(scenario)


def test_swapped_coordinates_are_pointed_out():
    scenario = load(feature({"type": "Point", "coordinates": ON_AB["coordinates"][::-1]}))
    assert counts(scenario) == {"outside_map": 1}
    assert "swapped" in warnings(scenario)
