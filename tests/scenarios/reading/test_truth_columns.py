"""The columns of a table of stations that say yes or no."""

import json

import openpyxl
import pytest

from scenarios import ScenarioError, load_scenario
from tests.scenarios.support import BASE

HEADER = "id,node,Critical,Backup Power,level_diesel,sales_per_hour_diesel,Generator Diesel"


@pytest.fixture
def stations(tmp_path):
    def read(rows, *overrides, file="s.csv"):
        if rows:
            (tmp_path / file).write_text(rows, "utf-8")
        (tmp_path / "day.yaml").write_text(BASE)
        return load_scenario(tmp_path / "day.yaml", [f"stations={{file: {file}}}", *overrides]).stations

    return read


def flags(station, product="diesel"):
    return station.critical, station.backup_power, station.tanks[product].generator


@pytest.mark.parametrize(
    ("word", "meaning"),
    [(word, True) for word in ("yes", "Y", "TRUE", "1", "1.0", "x", "X", " Yes ", "\u2713")]
    + [(word, False) for word in ("no", "N", "FALSE", "0", "", "-")],
)
def test_yes_and_no_are_read_as_people_type_them(stations, word, meaning):
    assert flags(stations(f"{HEADER}\nH,A,{word},{word},100,5,{word}\n")["H"]) == (meaning,) * 3


def test_any_other_word_is_refused_with_its_cell(stations):
    with pytest.raises(
        ScenarioError, match=r"s\.csv:2: cell C2 \(critical\) holds 'maybe'; expected yes or no"
    ):
        stations(f"{HEADER}\nH,A,maybe,,100,5,\n")


def test_a_workbook_and_geojson_have_booleans_of_their_own(stations, tmp_path):
    book, row = openpyxl.Workbook(), ["H", "A", True, False, 100, 5, 1]
    for cells in (HEADER.split(","), row):
        book.active.append(cells)
    book.save(tmp_path / "s.xlsx")
    feature = {
        "type": "Feature",
        "geometry": None,
        "properties": dict(zip(HEADER.split(","), row, strict=True)),
    }
    geojson = json.dumps({"type": "FeatureCollection", "features": [feature]})
    assert flags(stations("", file="s.xlsx")["H"]) == (True, False, True)
    assert flags(stations(geojson, file="s.geojson")["H"]) == (True, False, True)


def test_no_generator_makes_no_tank_but_a_generator_needs_one(stations):
    assert stations(f"{HEADER}\nS,A,no,no,,,no\n")["S"].tanks == {}
    with pytest.raises(ScenarioError, match=r"s\.csv:2: stations\.S\.tanks\.diesel: 'level' is missing"):
        stations(f"{HEADER}\nS,A,no,no,,,yes\n")


def test_columns_name_them_and_a_cell_overrules_a_default(stations):
    found = stations(
        "id,node,ESSENTIAL,GEN\nH,A,,\nS,B,N,N\n",
        "stations.columns={critical: ESSENTIAL, generator_diesel: GEN}",
        "stations.defaults={critical: true, tanks: {diesel: {level: 9, sales_per_hour: 1, generator: true}}}",
    )
    assert (flags(found["H"]), flags(found["S"])) == ((True, False, True), (False, False, False))


@pytest.mark.parametrize("named", ["products={Diesel: {kg_per_unit: 1}}", "truck_types.k.products=[Diesel]"])
def test_a_heading_takes_the_spelling_of_the_products(stations, named):
    assert flags(stations(f"{HEADER}\nH,A,,,100,5,x\n", named)["H"], "Diesel") == (False, False, True)


@pytest.mark.parametrize(
    ("heading", "hint"),
    [("critcal", "'critical'"), ("generater_diesel", "'generator_PRODUCT'"), ("Generator", "`backup_power`")],
)
def test_a_heading_that_is_nearly_right_is_refused(stations, heading, hint):
    with pytest.raises(ScenarioError, match=hint):
        stations(f"id,node,{heading}\nH,A,yes\n")
