"""Damaged closure feeds in JSON and XML. Those in tables are in test_tables.py."""

import json
from pathlib import Path

import pytest

from tests.bad_input.damage import damage_file, damage_json, damage_xml
from tests.bad_input.samples import write_day
from tests.bad_input.support import check, for_each_seed, result_or_clear_error

LINE = {"type": "LineString", "coordinates": [[-8, 40], [-7.995, 40], [-7.99, 40]]}
ENDS = {"type": "MultiPoint", "coordinates": [[-7.998, 40], [-7.99, 40.008]]}
POINT = {"type": "Point", "coordinates": [-7.99, 40.005]}
AREA = {"type": "Polygon", "coordinates": [[[-8, 39.99], [-7.995, 39.99], [-7.995, 40.01], [-8, 39.99]]]}


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def work_zone(geometry, **properties):
    core = {"event_type": "work-zone", "road_names": ["Main Street"], "direction": "eastbound"}
    times = {"start_date": "2026-01-14T07:00:00Z", "end_date": "2026-01-14T12:00:00+01:00"}
    return feature(geometry, core_details=core, **times, **properties)


NARROW_LANE = {"type": "general", "restrictions": [{"type": "reduced-width", "value": 8, "unit": "feet"}]}
WZDX = {
    "feed_info": {"version": "4.2"},
    "features": [
        work_zone(LINE, vehicle_impact="all-lanes-closed") | {"id": "w1"},
        work_zone(ENDS, vehicle_impact="unknown", lanes=[{"type": "general", "status": "closed"}]),
        work_zone(
            LINE, vehicle_impact="some-lanes-closed", lanes=[NARROW_LANE], restrictions=["local-access-only"]
        ),
    ],
}
OPEN511 = {
    "events": [
        {
            "id": "town.example/1",
            "status": "ACTIVE",
            "geography": LINE,
            "roads": [
                {"name": "Main Street", "direction": "W", "state": "CLOSED"},
                {"restrictions": [{"restriction_type": "WEIGHT", "value": 10}]},
            ],
            "schedule": {"intervals": ["2026-01-14T08:00/2026-01-14T10:00"]},
        },
        {
            "status": "ARCHIVED",
            "updated": "2026-01-14T13:00Z",
            "headline": "Road closed",
            "timezone": "Europe/Lisbon",
            "geography": POINT,
            "roads": [{"name": "Rua São João", "impacted_systems": ["ROAD"]}],
            "schedule": {
                "recurring_schedules": [{"start_date": "2026-01-01", "end_date": "2026-02-01", "days": [3]}],
                "exceptions": ["2026-01-14 09:00-15:00"],
            },
        },
    ],
    "pagination": {"offset": 0},
}
GEOJSON = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "EPSG:4326"}},
    "features": [
        feature({"type": "MultiLineString", "coordinates": [LINE["coordinates"]]}, direction="reverse"),
        feature(POINT, id=7, radius_m=50, date="2026-01-14", start="08:00", end="10:00", reported="08:30"),
        feature({"type": "GeometryCollection", "geometries": [AREA, POINT]}, closed=True, note="Cheia"),
        feature(None, start_lat=40, start_lon=-7.998, end_lat=40.008, end_lon=-7.99, end_known="yes"),
    ],
}
OPEN511_XML = """<?xml version="1.0" encoding="UTF-8"?>
<open511 xmlns:gml="http://www.opengis.net/gml" version="v1"><events>
  <event>
    <id>town.example/1</id><status>ACTIVE</status><headline>Inundação</headline>
    <geography><gml:LineString srsName="urn:ogc:def:crs:EPSG::4326">
      <gml:posList>40 -8 40 -7.99</gml:posList>
    </gml:LineString></geography>
    <roads><road><name>Main Street</name><direction>W</direction><state>CLOSED</state></road></roads>
    <schedule><recurring_schedules><recurring_schedule>
      <start_date>2026-01-01</start_date><days><day>3</day></days>
      <daily_start_time>09:00</daily_start_time><daily_end_time>15:00</daily_end_time>
    </recurring_schedule></recurring_schedules></schedule>
  </event>
  <event>
    <geography><gml:MultiPolygon><gml:polygonMember><gml:Polygon><gml:exterior><gml:LinearRing>
      <gml:posList>39.99 -8 39.99 -7.995 40.01 -7.995 39.99 -8</gml:posList>
    </gml:LinearRing></gml:exterior></gml:Polygon></gml:polygonMember></gml:MultiPolygon></geography>
    <roads><road><state>CLOSED</state></road></roads>
    <schedule><intervals><interval>2026-01-14T08:00/</interval></intervals></schedule>
  </event>
</events></open511>"""

INCIDENT = {"type": "ROAD_CLOSED", "street": "Main Street", "polyline": "40 -8 40 -7.99"}
CIFS = {
    "incidents": [
        {
            "incident": INCIDENT
            | {"id": "a", "starttime": "2026-01-14T08:00:00+01:00", "direction": "ONE_DIRECTION"}
        },
        INCIDENT | {"endtime": "2026-02-01T08:00:00Z", "schedule": {"wednesday": "09:00-11:00,22:00-02:00"}},
    ]
}
CIFS_XML = """<?xml version="1.0" encoding="UTF-8"?>
<incidents>
  <incident id="a"><type>ROAD_CLOSED</type><description>Inundação</description>
    <polyline>40 -8 40 -7.99</polyline><direction>BOTH_DIRECTIONS</direction>
    <starttime>2026-01-14T08:00:00+01:00</starttime><endtime>2026-01-15T08:00:00+01:00</endtime>
    <schedule><everyday>09:00-11:00</everyday></schedule></incident>
  <incident id="b"><type>ROAD_CLOSED</type>
    <location><street>Main Street</street><polyline>40 -7.995</polyline></location></incident>
</incidents>"""
ARCGIS = {
    "spatialReference": {"wkid": 4326},
    "features": [
        {
            "attributes": {"start": 1768377600000, "Edited": 1768300000000},
            "geometry": {"paths": [LINE["coordinates"]]},
        },
        {"attributes": {"street": "Main Street"}, "geometry": {"rings": AREA["coordinates"]}},
        {"attributes": {}, "geometry": {"points": ENDS["coordinates"]}},
        {"attributes": {}, "geometry": {"x": -890000, "y": 4865942, "spatialReference": {"wkid": 102100}}},
    ],
}
RECORDS = {
    "data": [
        {"position": "40.0, -7.995", "start": {"date": "2026-01-14", "time": "08:00"}, "end": "09:00"},
        {"shape": POINT, "date": "2026-01-14", "start": "08:00-10:00", "tags": [1, 2]},
    ]
}


@pytest.fixture(autouse=True)
def _day(_work_in_an_empty_folder_with_no_map_cache):
    write_day(closures=[{"file": "feed", "archived": True}])


def assert_every_record_matches():
    (feed,) = check().feeds
    assert feed.matched == feed.records > 1


@pytest.mark.parametrize(
    "feed",
    [WZDX, OPEN511, GEOJSON, CIFS, ARCGIS, RECORDS],
    ids=["WZDx", "Open511", "GeoJSON", "CIFS", "ArcGIS", "JSON"],
)
def test_a_damaged_json_feed_loads_or_is_refused_clearly(feed):
    Path("feed").write_text(json.dumps(feed), "utf-8")
    assert_every_record_matches()

    def example(rng):
        Path("feed").write_bytes(damage_json(feed, rng))
        # Valid JSON keeps no lines, so a fault there names the record.
        with result_or_clear_error(needs_line=lambda fault: "at column" in fault.cause):
            check()

    for_each_seed(example)


@pytest.mark.parametrize("text", [OPEN511_XML, CIFS_XML], ids=["Open511", "CIFS"])
def test_a_damaged_xml_feed_loads_or_is_refused_clearly(text):
    Path("feed").write_text(text, "utf-8")
    assert_every_record_matches()

    def example(rng):
        Path("feed").write_bytes(damage_file(text, str, damage_xml, rng))
        with result_or_clear_error():
            check()

    for_each_seed(example)
