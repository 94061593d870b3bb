"""Registers in JSON, positions in one cell, and the formats that are refused by name."""

import gzip
import json
from pathlib import Path

import pytest

from scenarios import ScenarioError
from scenarios.reading.tables.cells import read_position
from tests.scenarios import support
from tests.scenarios.feeds.support import at, town

LON, LAT = at(1000, 0)  # the junction B
SITE = {"id": "a", "lat": LAT, "lon": LON}


@pytest.fixture(autouse=True)
def _work_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stations(content, file="list.json", **options):
    Path(file.partition("#")[0]).write_text(
        content if isinstance(content, str) else json.dumps(content), "utf-8"
    )
    source = {"file": file, "defaults": {"demand": {"diesel": 100}}, **options}
    return support.load(text=json.dumps(json.loads(town()) | {"stations": source})).stations


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ([SITE], {"file": "list.txt"}),
        ({"Fecha": "14/06/2026", "errors": [], "Lista": [SITE | {"lat": "40,0"}]}, {}),
        (
            {"result": {"fields": [{"id": "lat", "type": "numeric"}], "records": [SITE]}},
            {"file": "list.json#result.records"},
        ),
        ({"links": [{"rel": "self"}], "sites": [SITE]}, {}),
        ([{"id": "a", "at": {"y": LAT, "x": LON}}], {"columns": {"lat": "at.y", "lon": "at.x"}}),
        ([{"id": "a", "at": [LON, LAT]}], {"columns": {"lat": "at.1", "lon": "at.0"}}),
        ([{"id": "a", "where": {"type": "Point", "coordinates": [LON, LAT]}}], {}),
        ({"features": [{"attributes": {"id": "a"}, "geometry": {"x": LON, "y": LAT}}]}, {}),
        ([{"id": "a", "position": f"{LAT}, {LON}"}], {}),
        ([SITE | {"position": "north side"}], {}),
        (
            f"id;lat;lon;geom\na;4000000;0;POINT({LON} {LAT})\nb;1;1;\n",
            {"file": "a.csv", "columns": {"position": "geom"}, "on_map": True},
        ),
    ],
)
def test_a_register_in_any_of_these_forms_gives_the_station(content, options):
    assert [(site.id, site.node) for site in stations(content, **options).values()] == [("a", "B")]


def test_several_lists_that_fit_must_be_chosen_from():
    with pytest.raises(ScenarioError, match=r"the lists 'open', 'shut'; name one, as in list.json#open"):
        stations({"open": [SITE], "shut": [SITE]})


@pytest.mark.parametrize(
    "text",
    [
        "41.15, -8.61",
        "41.15,-8.61",
        "(41.15 -8.61)",
        "41,15; -8,61",
        "41,15, -8,61",
        "41,15,-8,61",
        "41.15°N 8.61°W",
        "point (-8.61 41.15)",
        "SRID=4326;POINT Z(-8.61 41.15 90)",
    ],
)
def test_a_position_has_many_spellings(text):
    assert read_position(text) == ("41.15", "-8.61")


@pytest.mark.parametrize("text", ["41,15", "41,15,8", "41.15", "POINT (530000 180000)", "north"])
def test_an_unclear_position_is_refused_with_its_cell(text):
    with pytest.raises(ScenarioError, match=r"list.csv:2: cell B2 \(position\) holds .* expected a latitude"):
        stations(f"id;position\na;{text}\n", "list.csv")


@pytest.mark.parametrize("section", ["stations=list", "closures=[list]"])
@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b'<?xml version="1.0"?><d2:payload xmlns:d2="http://datex2.eu/schema/3/d2Payload"/>', "DATEX II"),
        (b"<SOAP:Envelope><SOAP:Body><d2LogicalModel/></SOAP:Body></SOAP:Envelope>", "DATEX II"),
        (b'{"payload": [{"situationPublication": {"situation": []}}]}', "DATEX II"),
        (b"<!-- <a> --><kml></kml>", "KML"),
        (b'{"alerts": [{"type": "JAM", "street": "Link", "pubMillis": 1}]}', "Waze's feed of alerts"),
        (b'{"error": {"code": 499, "message": "Token Required"}}', "Token Required"),
        (gzip.compress(b"id", mtime=0), "gzip"),
    ],
)
def test_a_format_that_is_not_read_is_refused_by_name(section, content, name):
    Path("list").write_bytes(content)
    assert name in support.fault(section, text=town())
