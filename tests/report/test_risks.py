"""The report and the exports of `risks`."""

import csv
import json
from pathlib import Path

import pytest
import yaml

from tests.sim.studies.support import read, tankroute, write
from tests.town import write_town

FARM = "<b>Farm</b> =1+1"
TOWN = {
    "version": 1,
    "roads": {"file": "town.osm.pbf"},
    "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60}},
    "depots": [{"id": "D", "node": 5, "trucks": {"k": 2}, "backup_power": True}],
    "stations": [{"id": FARM, "node": 9, "demand": {"a": 400}}, {"id": "S", "node": 2, "demand": {"a": 900}}],
}


@pytest.fixture
def study():
    write_town("town.osm.pbf")
    assert tankroute("risks", write(TOWN), "--workers", 1, "--effort", 0.05, "--out", "study").exit_code == 0
    return Path("study")


def test_the_page_opens_with_the_worst_and_shows_who_is_cut_off(study, open_page):
    page, loss = open_page(study), read("study/risks.json")["losses"][1]
    second = page.locator("#worst li").nth(1)
    assert second.inner_text().startswith(f"Losing Orchard Street cuts off {FARM} and leaves 400 of orders")
    assert yaml.safe_load(page.locator("#losses-table pre").nth(1).inner_text()) == [loss["event"]]
    assert page.locator("#sites .rank").evaluate_all("marks => marks.map((mark) => mark.dataset.harm)") == [
        *("short", "short", "dearer", "harmless")
    ]
    second.get_by_role("button").click()
    cut_off = page.locator("#sites [data-state=unserved]")
    assert (cut_off.count(), cut_off.get_attribute("data-id")) == (1, FARM)
    assert page.locator("#details li:visible").all_inner_texts() == [FARM]
    colour = """() => {
      const [x, y] = onScreen(along(ways[player.chosen.lines[0]], 0.3).at).map((at) => at * devicePixelRatio);
      return [...byId("lines").getContext("2d").getImageData(x, y, 1, 1).data];
    }"""
    assert page.evaluate(colour) == [0x8C, 0x1D, 0x04, 255]


def test_the_exports_place_each_loss_and_keep_names_as_text(study):
    features = json.loads((study / "risks.geojson").read_text("utf-8"))["features"]
    shapes = {feature["properties"]["name"]: feature["geometry"] for feature in features}
    assert shapes["depot D"] == {"type": "Point", "coordinates": [0.02, 0.05]}
    points = [point for line in shapes["Orchard Street"]["coordinates"] for point in line]
    assert [min(points), max(points)] == [[-0.03, 0.05], [0, 0.05]]
    with (study / "risks.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = (row for row in csv.DictReader(file) if row["name"] == "Orchard Street")
    assert (row["list"], row["rank"], row["unserved_volume"], row["cut_off"]) == ("losses", "2", "400", FARM)
    assert yaml.safe_load(row["event"])["block"] == {"road": "Orchard Street"}
