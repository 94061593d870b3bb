"""Damaged registers and GIS files, and damaged options for reading them."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

from tests.bad_input.damage import damage_bytes, damage_data, damage_file, damage_json, damage_rows
from tests.bad_input.samples import write_day
from tests.bad_input.support import check, for_each_seed, result_or_clear_error
from tests.bad_input.test_tables import as_csv

ROWS = [["Ref", "Title", "State", "Day", "Y", "X"], ["a", "São João", "On", "14/01/2026", 40.0, -7.995]]
STATIONS = {"columns": {"id": "Ref", "name": "Title"}, "where": {"State": ["On"]}, "on_map": True}
STATIONS |= {"defaults": {"demand": {"diesel": 100}}}
CLOSURES = {"columns": {"note": "Title", "date": "Day"}, "where": {"State": "On"}, "dates": "day-first"}


def write_sections(file, stations=STATIONS, closures=CLOSURES):
    write_day(file="stations.yaml", stations={"file": file} | stations)
    write_day(file="closures.yaml", closures=[{"file": file} | closures])


def check_both():
    for file in ("stations.yaml", "closures.yaml"):
        with result_or_clear_error(needs_line=lambda fault: False):
            check(file)


def assert_both_load():
    assert check("stations.yaml").stations["a"].name == "São João"
    assert len(check("closures.yaml").closures) == 1


def test_a_damaged_register_or_source_loads_or_is_refused_clearly():
    place = {"lat": "Y", "lon": "X"}
    options = [own | {"columns": own["columns"] | place} for own in (STATIONS, CLOSURES)]

    def write(data, options):
        Path("list.csv").write_bytes(data)
        write_sections("list.csv", *(own if isinstance(own, dict) else {} for own in options))

    def example(rng):
        if rng.randrange(2):
            write(damage_file(ROWS, as_csv, damage_rows, rng), options)
        else:
            write(as_csv(ROWS).encode(), [damage_data(own, rng) for own in options])
        check_both()

    write(as_csv(ROWS).encode(), options)
    assert_both_load()
    for_each_seed(example)


FIELDS, (LON, LAT) = dict(zip(*ROWS, strict=True)), ROWS[1][:3:-1]
FEATURE = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [LON, LAT]}, "properties": FIELDS}
DOCUMENTS = {
    "GeoJSON": {"type": "FeatureCollection", "features": [FEATURE]},
    "ArcGIS": {"features": [{"attributes": FIELDS, "geometry": {"x": LON, "y": LAT}}]},
    "records": {
        "list": [
            dict(zip(ROWS[0][:4], ROWS[1], strict=False)) | {"position": f"{LAT}, {LON}", "a": {"b": [1]}}
        ]
    },
}


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_a_damaged_json_list_loads_or_is_refused_clearly(kind):
    sound, path = DOCUMENTS[kind], Path("list.json")

    def example(rng):
        path.write_bytes(damage_json(sound, rng))
        check_both()

    write_sections(path.name)
    path.write_text(json.dumps(sound))
    assert_both_load()
    for_each_seed(example)


@pytest.mark.parametrize("file", ["list.shp", "list.gpkg", "list.zip"])
def test_a_damaged_gis_file_loads_or_is_refused_clearly(file):
    values = [np.array([cell], object) for cell in ROWS[1][:4]]
    shapes = shapely.to_wkb([shapely.Point(ROWS[1][:3:-1])])
    pyogrio.raw.write(
        file.replace("zip", "shp"), shapes, values, ROWS[0][:4], geometry_type="Point", crs="EPSG:4326"
    )
    if file.endswith("zip"):
        parts = sorted(Path().glob("list.*"))
        with zipfile.ZipFile(file, "w") as archive:
            for part in parts:
                archive.writestr(zipfile.ZipInfo(part.name), part.read_bytes(), zipfile.ZIP_DEFLATED)
                part.unlink()
    sound = {part: part.read_bytes() for part in sorted(Path().glob("list.*"))}

    def example(rng):
        part = rng.choice(list(sound))
        part.write_bytes(damage_bytes(sound[part], rng))
        check_both()
        part.write_bytes(sound[part])

    write_sections(file)
    assert_both_load()
    for_each_seed(example)
