"""Published feeds, on roads laid along their own geometry, and a line on a real map."""

import json
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise
from math import inf

import pytest

from scenarios.roads.graph import edge_shape
from tests.scenarios import support
from tests.scenarios.feeds.support import collection, counts, feature, load, periods, scenario_text


def read(shared, name):
    return json.loads((shared / "data" / "closures" / name).read_text("utf-8"))


def along(*lines):
    """Two-way roads, with a node at each point. Its id is its coordinates."""
    points = {str(point): point for line in lines for point in line}
    pairs = {tuple(sorted(map(str, pair))) for line in lines for pair in pairwise(line) if pair[0] != pair[1]}
    return scenario_text(points, [{"from": start, "to": end, "minutes": 1} for start, end in sorted(pairs)])


@pytest.mark.parametrize("date", ["2025-08-08", "2025-08-12"])
def test_colorado_is_sorted_as_its_fields_say(shared, date):
    feed = read(shared, "wzdx_colorado.geojson")
    midnight = datetime.fromisoformat(f"{date}T00:00-06:00")
    expected, spans, lines = Counter(), [], []
    for event in feed["features"]:
        own, points = event["properties"], event["geometry"]["coordinates"]
        start, end = (
            (datetime.fromisoformat(own[name]) - midnight) / timedelta(minutes=1)
            for name in ("start_date", "end_date")
        )
        if own["vehicle_impact"] != "all-lanes-closed":
            expected["not_closures"] += 1
        elif end <= 360 or start >= 1440:
            expected["outside_day"] += 1
        elif points[0][1] > 39.5:  # The map is the south of the state.
            expected["outside_map"] += 1
        else:
            expected["matched"] += 1
            spans.append((max(start, 360), end))
            lines.append(points)
    # A closure at one spot needs a road through it.
    roads = [p if len(p) > 2 else [[p[0][0], p[0][1] + 0.002], [p[0][0], p[0][1] - 0.002]] for p in lines]
    scenario = load(feed, f"day={{date: {date}, timezone: America/Denver}}", along(*roads))
    assert len(expected) == 4
    assert (counts(scenario), periods(scenario)) == (expected, spans)


def test_each_of_colorados_lines_shuts_its_own_road_one_way(shared):
    events = read(shared, "wzdx_colorado.geojson")["features"]
    closed = [event for event in events if event["properties"]["vehicle_impact"] == "all-lanes-closed"]
    lines = {str(e["geometry"]): e for e in closed if e["geometry"]["type"] == "LineString"}
    assert len(lines) > 5
    for event in lines.values():
        points, date = event["geometry"]["coordinates"], event["properties"]["start_date"][:10]
        (closure,) = load(collection(event), f"day={{date: {date}, timezone: UTC}}", along(points)).closures
        # Colorado often lists the points by rising milepost, so against the traffic.
        direction = event["properties"]["core_details"]["direction"]
        axis, sign = direction in ("northbound", "southbound"), 1 if direction[0] in "ne" else -1
        if sign * (points[-1][axis] - points[0][axis]) < -abs(points[-1][not axis] - points[0][not axis]):
            points = points[::-1]
        assert {edge[:2] for edge in closure.edges} == {
            (str(a), str(b)) for a, b in pairwise(points) if a != b
        }


def test_the_wzdx_example_has_a_narrow_lane_in_another_year_and_its_detours(shared):
    feed = read(shared, "wzdx_spec_detour.geojson")
    assert counts(load(feed)) == {"not_closures": 3, "outside_day": 1}


@pytest.mark.parametrize(
    ("options", "others"), [({}, "unstated"), ({"closed_if": ["Road closed"]}, "not_closures")]
)
def test_drivebc_says_closed_only_in_words(shared, options, others):
    feed = read(shared, "open511_drivebc.json")
    (slide,) = (event for event in feed["events"] if "Road closed" in event["description"])
    lon, lat = slide["geography"]["coordinates"]
    lines = [event["geography"]["coordinates"] for event in feed["events"] if event is not slide]
    text = along([[lon - 0.01, lat], [lon + 0.01, lat]], *(line[:2] for line in lines))
    scenario = load(feed, "day={date: 2023-07-12, timezone: America/Vancouver}", text, **options)
    assert (counts(scenario), periods(scenario)) == ({"matched": 1, others: len(lines)}, [(360, inf)])


@pytest.mark.parametrize(("day", "expected"), [(14, [(720, 900)]), (15, [(540, 780)]), (16, [])])
def test_the_open511_example_shuts_the_way_west_on_its_schedule(shared, day, expected):
    feed = read(shared, "open511_spec_event.json")
    points = feed["events"][0]["geography"]["coordinates"]
    assert points[-1][0] < points[0][0]
    scenario = load(feed, f"day={{date: 2014-09-{day}, timezone: America/Toronto}}", along(points))
    assert periods(scenario) == expected
    for closure in scenario.closures:
        assert {edge[:2] for edge in closure.edges} == set(pairwise(map(str, points)))


def test_a_line_on_a_real_dual_carriageway_shuts_that_side_alone(shared):
    extract = shared / "data" / "roads" / "baltimore.osm.pbf"
    text = json.loads(along([[0, 0], [0, 1]])) | {
        "roads": {"file": str(extract)},
        "depots": [{"id": "D", "lat": 39.29, "lon": -76.59, "trucks": {"k": 1}}],
        "stations": [],
    }
    roads = support.load(text=json.dumps(text)).roads
    edges = [
        (start, end, key)
        for start, end, key, data in roads.edges(keys=True, data=True)
        if data["road"].kind in ("motorway", "trunk", "primary") and data["km"] > 0.2
        if not roads.has_edge(end, start)
    ]
    feed = collection(*(feature({"type": "LineString", "coordinates": edge_shape(roads, e)}) for e in edges))
    assert len(edges) > 20
    assert [closure.edges for closure in load(feed, text=json.dumps(text)).closures] == [(e,) for e in edges]
