"""Station lists with their publishers' own headings, as tables and as GIS files."""

import json
import re
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely

from scenarios.faults.limits import GIS_MB
from scenarios.model.scenario import Span
from scenarios.reading.gis import layers
from tests.scenarios import support
from tests.scenarios.feeds.support import at, box, collection, feature, point, town

REGISTER = """\
Register of fuel sites
Site No;Trading Name;Y;X;Status;Diesel Order;id
1;São João;{};{};Ativo;900;a
2;Shut;x;x;Closed;none;b
3;Far away;50;8;ATIVO;;c
4;Unplaced;;;ativo;;d
5;Mill;{};{};Ativó;;e
""".format(*at(1000, 0)[::-1], *at(2000, 0)[::-1])
COLUMNS = {"id": "Site No", "name": "Trading Name", "lat": "Y", "lon": "X", "demand_diesel": "Diesel Order"}
DEFAULTS = {"service_minutes": 20, "demand": {"diesel": 100, "petrol": 200}}
EARTH_METRES = 6_378_137  # of the sphere in Web Mercator


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def source(text=REGISTER, **options):
    Path("register.csv").write_text(text, "utf-8")
    usual = {"columns": COLUMNS, "where": {"Status": "Ativo"}, "defaults": DEFAULTS, "on_map": True}
    return f"stations={json.dumps({'file': 'register.csv'} | usual | options)}"


def load(*overrides):
    return support.load(*overrides, text=town())


def fault(*overrides):
    return support.fault(*overrides, text=town())


def test_columns_where_defaults_and_on_map_give_the_stations():
    scenario = load(source())
    assert [
        (s.id, s.name, s.node, dict(s.demand), s.service_minutes) for s in scenario.stations.values()
    ] == [
        ("1", "São João", "B", {"diesel": 900, "petrol": 200}, 20),
        ("5", "Mill", "C", {"diesel": 100, "petrol": 200}, 20),
    ]
    (warning,) = scenario.warnings
    assert "2 of 4 rows: 1 over 2 km from any road, and 1 with no position that can be read (line 6)" in str(
        warning
    )


def test_without_an_id_the_rows_are_numbered_by_line():
    assert list(load(source(columns=COLUMNS | {"id": None})).stations) == ["3", "7"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": COLUMNS | {"id": "Site Nr"}}, "has no heading 'Site Nr'; the nearest are 'Site No'"),
        ({"where": {"State": "Ativo"}}, "the nearest are 'Status'"),
        ({"where": {"Status": "Open"}}, "keeps no row of register.csv; 'Status' has 'Ativo', 'Closed'"),
        ({"columns": COLUMNS | {"nane": "Status"}}, "did you mean 'name'"),
        ({"columns": COLUMNS | {"lat": "X", "lon": "Y"}}, "are lat and lon the right columns?"),
    ],
)
def test_a_source_that_does_not_fit_its_file_is_refused(options, cause):
    assert cause in fault(source(**options))


def test_a_missing_column_comes_with_the_line_that_mends_it():
    Path("list.csv").write_text("Site No,lat,lon\n1,40,-8\n")
    assert "columns: {id: Site No}" in fault("stations=list.csv")


@pytest.mark.parametrize("other", ["Mill", 'Mill"', '"Mill" Ltd'])
def test_a_quote_that_encloses_no_cell_swallows_no_row(other):
    scenario = load(source(REGISTER.replace("São", '"São').replace("Mill", other)))
    assert [station.name for station in scenario.stations.values()] == ['"São João', other]
    assert "register.csv:3: a quote that encloses no cell is read as text" in support.warnings(scenario)


def test_a_geojson_outline_is_a_station_at_its_centre():
    features = feature(point(1000, 0), Ref=7), feature(box(1900, -100, 2100, 100), Ref=8)
    Path("sites.geojson").write_text(json.dumps(collection(*features)))
    stations = load("stations={file: sites.geojson, columns: {id: Ref}}").stations
    assert {key: station.node for key, station in stations.items()} == {"7": "B", "8": "C"}


def write_layer(file, layer=None, east=1000, crs="EPSG:3857", **options):
    lon, lat = np.radians(at(east, 0))
    place = shapely.Point(EARTH_METRES * lon, EARTH_METRES * np.log(np.tan(np.pi / 4 + lat / 2)))
    fields = {"field_data": [np.array([7]), np.array(["São João"], object)], "fields": ["id", "name"]}
    pyogrio.raw.write(
        file, shapely.to_wkb([place]), layer=layer, geometry_type="Point", crs=crs, **fields, **options
    )


def zipped(folder="data/"):
    write_layer("sites.shp")
    with zipfile.ZipFile("sites.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for part in Path().glob("sites.[scdp]??"):
            archive.writestr(folder + part.name, part.read_bytes())
            part.unlink()
    return "sites.zip"


@pytest.mark.parametrize("file", ["sites.shp", "sites.gpkg", "sites.zip"])
def test_a_layer_in_metres_is_put_in_its_place(file):
    zipped() if file.endswith("zip") else write_layer(file)
    (station,) = load(f"stations={file}").stations.values()
    assert (station.id, station.name, station.node) == ("7", "São João", "B")


def test_a_layer_is_chosen_by_name():
    write_layer("sites.gpkg", "old")
    write_layer("sites.gpkg", "new", east=2000)
    assert load("stations='sites.gpkg#new'").stations["7"].node == "C"
    assert "the layers 'old', 'new'; name one" in fault("stations=sites.gpkg")
    assert "unknown layer 'nwe'" in fault("stations='sites.gpkg#nwe'")


@pytest.mark.parametrize(("lost", "cause"), [("prj", "no coordinate system"), ("dbf", "lacks sites.dbf")])
def test_a_shapefile_that_lacks_a_part_is_refused(lost, cause):
    write_layer("sites.shp")
    Path(f"sites.{lost}").unlink()
    assert cause in fault("stations=sites.shp")


def test_a_shapefile_may_state_its_encoding():
    write_layer("sites.shp", encoding="cp850")
    Path("sites.cpg").unlink()
    assert load("stations={file: sites.shp, encoding: cp850}").stations["7"].name == "São João"


def test_an_archive_that_is_broken_or_too_large_is_refused(monkeypatch):
    whole = Path(zipped()).read_bytes()
    Path("broken.zip").write_bytes(whole[: len(whole) // 2])
    assert "not readable" in fault("stations=broken.zip")
    monkeypatch.setattr(layers, "GIS_MB", GIS_MB._replace(maximum=0))
    assert GIS_MB.what in fault("stations=sites.zip")


def test_the_names_in_an_archive_never_become_paths(tmp_path):
    (tmp_path / "target").mkdir()
    assert list(load(f"stations={zipped(f'{tmp_path}/target/')}").stations) == ["7"]
    assert not list((tmp_path / "target").iterdir())


def test_a_missing_extra_is_named_with_its_install_command(monkeypatch):
    write_layer("sites.gpkg")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert 'pip install "tankroute[gis]"' in fault("stations=sites.gpkg")


def test_a_geopackages_key_may_be_the_id():
    write_layer("sites.gpkg", FID="id")
    assert list(load("stations=sites.gpkg").stations) == ["7"]


@pytest.mark.parametrize("closes", ["1900-01-01T02:00:00", "P1DT2H", "PT26H"])
def test_a_strict_workbook_writes_clock_times_as_iso_text(closes):
    workbook = openpyxl.Workbook()
    for row in (["id", "node", "opens", "closes"], ["S", "B", "early", "late"]):
        workbook.active.append(row)
    workbook.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("strict.xlsx", "w") as strict:
        for name in plain.namelist():
            cells = r'<c r="([CD]2)" t="\w+">.*?</c>'
            value = {"C2": "1899-12-30T08:00:00", "D2": closes}
            strict.writestr(
                name,
                re.sub(
                    cells,
                    lambda at, v=value: f'<c r="{at[1]}" t="d"><v>{v[at[1]]}</v></c>',
                    plain.read(name).decode(),
                ),
            )
    assert load("stations=strict.xlsx").stations["S"].window == Span(8 * 60, 26 * 60)


def test_the_mending_line_names_a_heading_that_columns_passes_over():
    message = fault(source(REGISTER.replace(";id", ";Code"), columns={"lat": "Y", "lon": "X"}))
    assert "this row has 'Site No', 'Trading Name'" in message
    assert "columns: {id: Site No}" in message
