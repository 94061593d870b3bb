import json
from pathlib import Path

import pytest

from scenarios import ScenarioError
from scenarios.resolve import feeds
from tests.scenarios import support
from tests.scenarios.feeds.support import (
    ON_AB,
    at,
    collection,
    counts,
    faults,
    feature,
    load,
    periods,
    point,
    shut,
    town,
)
from tests.scenarios.support import warnings

LON, LAT = ON_AB["coordinates"]
EAST = at(900, 0)[0]


@pytest.mark.parametrize(
    "table",
    [
        f"lat,lon,start,end\n{LAT},{LON},08:00,09:00",
        f"Latitude,Longitude,Radius (m),At,Until\n{LAT},{LON},50,08:00,09:00",
        f"X\tY\tstartTime\tendTime\n{LON}\t{LAT}\t08:00\t09:00",
        f'WKT,from,to,name,reason\n"LINESTRING Z ({LON} {LAT} 5, {EAST} {LAT} 5)",08:00,09:00,Ford,Flood',
        f"geometry,radius_m,start,end\nSRID=4326;POINT({LON} {LAT}),0,08:00,09:00",
        f"start_lat,start_lon,end_lat,end_lon,start,end\n{LAT},{LON},{LAT},{EAST},08:00,09:00",
    ],
)
def test_a_table_may_use_the_usual_headings(table):
    scenario = load(table)
    assert (shut(scenario), periods(scenario), scenario.warnings) == ("AB BA", [(480, 540)], ())


@pytest.mark.parametrize("document", [collection(feature()), [feature()], feature(), ON_AB])
def test_geojson_may_be_a_collection_a_list_a_feature_or_a_shape(document):
    assert shut(load(document)) == "AB BA"


def test_coordinates_are_in_km_on_roads_with_x_and_y():
    text = support.BASE.replace(
        "roads:", "roads:\n  nodes: {D: {x: 0, y: 0}, A: {x: 5, y: 0}, B: {x: 5, y: 5}}"
    )
    scenario = load("x,y,radius_m\n5.2,2,250", text=text)
    assert shut(scenario) == "AB BA"
    assert "no feed can shut the 2 edges" in warnings(scenario)
    assert "has lat and lon, but the roads have x and y" in faults("lat,lon\n2,5", text=text)[0]


def test_a_name_alone_shuts_the_whole_road_and_needs_no_coordinates():
    scenario = load("road,start\nnorth bridge,08:00\nNorth Brige,09:00", text=support.BASE)
    assert (shut(scenario), counts(scenario)) == ("AB BA", {"matched": 1, "no_road": 1})
    assert "line 3: no road that a truck may use is called 'North Brige'; the nearest" in warnings(scenario)
    assert shut(load(feature(None, road="Main Street", direction="east"))) == "AB BC CE"


def test_a_shape_needs_roads_with_coordinates():
    (fault,) = faults(collection(feature(), feature()), text=support.BASE)
    assert "needs roads with coordinates" in fault


@pytest.mark.parametrize(
    ("properties", "category"),
    [
        ({"closed": False}, "not_closures"),
        ({"full_closure": "No"}, "not_closures"),
        ({"status": "Reopened"}, "not_closures"),
        ({"status": "active", "impact": "Lane closure"}, "not_closures"),
        ({"vehicle_impact": "some-lanes-closed-merge-left"}, "not_closures"),
        ({"vehicle_impact": "all-lanes-closed"}, "matched"),
        ({"status": "CLOSED"}, "matched"),
        ({"status": "flooded", "closed": 1}, "matched"),
    ],
)
def test_only_a_full_closure_shuts_a_road(properties, category):
    scenario = load(feature(**properties))
    assert (counts(scenario), scenario.warnings) == ({category: 1}, ())


def test_what_is_not_understood_brings_a_warning():
    words = warnings(load(feature(status="flooded", endd="soon", to="Mill Lane")))
    assert "not read: 'endd', 'to'; did you mean 'end'?" in words
    assert "the status 'flooded' is taken for a full closure" in words


def test_every_record_has_one_category():
    records = [feature(), feature(), feature(closed="no"), feature(end="05:00")]
    scenario = load(collection(*records, feature(point(90_000, 0)), feature(point(1500, -200))))
    assert counts(scenario) == {
        "matched": 2,
        "not_closures": 1,
        "outside_day": 1,
        "outside_map": 1,
        "no_road": 1,
    }
    assert counts(load(collection())) == {}


def test_closures_get_ids_of_their_own():
    scenario = load(collection(feature(id="x", note="Flood"), feature(id="x"), feature()))
    assert [closure.id for closure in scenario.closures] == ["feed-x", "feed-x.2", "feed-3"]
    assert (scenario.closures[0].note, scenario.closures[0].subject) == (
        "Flood",
        "Main Street, from record 1 (x)",
    )


def test_each_bad_row_is_named_by_its_line():
    rows = [
        "lat,lon,start,end",
        "40,-8,08:00,",
        "north,-8,,",
        "40,,,",
        "95,-8,,",
        "40,-8,2026-01-14 22:00,2026-01-14 02:00",
    ]
    found = faults("\n".join([*rows, "40,-8,03/04/2026,"]))
    causes = ["lat: expected a number", "found lat", "from -90 to 90", "before it starts", "'03/04/2026'"]
    assert [fault.partition(": ")[0] for fault in found] == [f"feed:{line}" for line in range(3, 8)]
    assert all(cause in fault for cause, fault in zip(causes, found, strict=True))


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (7, "expected an object"),
        (feature(None), "give a geometry"),
        (feature({"type": "LineString", "coordinates": [[1, 2]]}), "not a valid GeoJSON LineString"),
        (feature({"type": "Point", "coordinates": [float("nan"), 2]}), "not a finite number"),
        (feature({"type": "Point", "coordinates": [500_000, 4_400_000]}), "lat must be"),
        (feature(start="2026-02-30"), "expected a time"),
        (feature(start="13:00 PM"), "expected a time"),
        (feature(start=480), "expected a time"),
        (feature(start="08:00", at="09:00"), "gives start a second time"),
        (feature(timezone="Mars/Olympus"), "unknown time zone"),
        (feature(direction="forward"), "only a line runs forward"),
        (feature(direction="nortbound"), "did you mean 'northbound'"),
        (feature(radius_m=-5), "cannot be negative"),
    ],
)
def test_a_bad_feature_is_named_by_its_number(record, cause):
    (fault,) = faults(collection(feature(), record))
    assert fault.startswith("feed: record 2: ")
    assert cause in fault


def test_many_faults_end_with_their_count():
    found = faults(collection(*[feature(start="soon")] * 25))
    assert len(found) == 11
    assert "25 records have faults" in "\n".join(found)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('{"features": [\n{,]}', "feed:2: not valid JSON"),
        ('{"type": "Topology"}', "feed: expected an object with `features`"),
        (
            json.dumps(collection() | {"crs": {"name": "EPSG:3857"}}),
            "feed: the coordinates are in another system",
        ),
        ("\n<html></html>", "feed:2: this file is a web page"),
    ],
)
def test_a_file_that_is_no_feed_is_refused(text, fault):
    assert faults(text)[0].startswith(fault)


def test_a_feed_is_found_beside_the_file_that_names_it():
    Path("region").mkdir()
    Path("region/base.yaml").write_text(support.BASE + "closures: [works.csv]\n")
    assert "cannot read" in support.fault(text="extends: region/base.yaml")
    Path("region/works.csv").write_text("road\nNorth Bridge\n")
    assert shut(support.load(text="extends: region/base.yaml")) == "AB BA"


def test_a_header_alone_is_a_day_with_no_closures_but_other_words_are_refused():
    assert counts(load("lat,lon,start,end\n")) == {}
    with pytest.raises(ScenarioError, match="feed:1: expected a header"):
        load("Service unavailable\n")


def test_a_json_file_with_a_comment_on_top_is_not_taken_for_a_table():
    Path("roads.json").write_text("// exported\n" + json.dumps(collection(feature())))
    with pytest.raises(ScenarioError, match=r"roads\.json:1: not valid JSON"):
        support.load("closures=[roads.json]", text=town())


def test_closures_from_a_feed_count_toward_the_limit_on_events(monkeypatch):
    monkeypatch.setattr(feeds, "EVENTS", feeds.EVENTS._replace(maximum=2))
    header, row = "lat,lon,start,end\n", f"{LAT},{LON},08:00,09:00\n"
    assert len(load(header + 2 * row).closures) == 2
    assert "over the limit of 2 events" in str(faults(header + 3 * row))
