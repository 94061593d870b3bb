"""A blackout in the terminal, the exports and the pages."""

import json
from pathlib import Path

import pytest
import shapely

from tests.report.support import BRIDGE, run
from tests.report.test_browser import drawn_charts, marker, on_the_bridge_map, slide_to
from tests.sim.test_cli import CASES, read, tankroute

UNIT = "<b>gal"
# The power is cut within 8 km of B from 07:00 to 09:30. That stops P, which loses 250, and starts H's
# generator, whose 150 last until 08:30. Nobody is sent there. The truck takes S 1,500 at 3 kg and 800 at 2.
BLACKOUT = BRIDGE | {
    "units": {"volume": UNIT, "currency": "<i>$"},
    "products": {"diesel": {"kg_per_unit": 3}, "petrol": {"kg_per_unit": 2}},
    "truck_types": {"k": BRIDGE["truck_types"]["k"] | {"payload_kg": 9000}},
    "stations": [
        {"id": "S", "node": "S", "demand": {"diesel": 1500, "petrol": 800}},
        {"id": "P", "node": "B", "tanks": {"petrol": {"capacity": 900, "level": 900, "sales_per_hour": 100}}},
        {
            "id": "H",
            "node": "B",
            "critical": True,
            "tanks": {"diesel": {"capacity": 900, "level": 150, "sales_per_hour": 100, "generator": True}},
        },
    ],
    "dispatch": {"policy": "detour", "replenish": False},
    "events": [{"at": "07:00", "until": "09:30", "power_cut": {"near": {"x": 20, "y": 0, "radius_m": 8000}}}],
    "expect": {"critical_dry_minutes": 60, "lost_without_power": 250, "stations.H.status": "ran_dry"},
}


@pytest.fixture(scope="module")
def blackout(tmp_path_factory):
    return run(BLACKOUT, tmp_path_factory.mktemp("blackout") / "out")


def is_shaded(page, x, y):
    script = """([x, y]) => {
      const canvas = document.getElementById("lines"), box = canvas.getBoundingClientRect();
      return canvas.getContext("2d").getImageData(x - box.left, y - box.top, 1, 1).data[3] > 0;
    }"""
    point = on_the_bridge_map(page, x, y)
    return page.evaluate(script, [point.real, point.imag])


def power(page):
    return [marker(page, name).locator(".power").get_attribute("data-power") for name in "PH"]


def test_the_terminal_opens_with_the_critical_sites(blackout):
    result = tankroute("run", blackout.with_suffix(".yaml"), "--no-report")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert lines[1].startswith("The critical site went dark: H. 1 of 1 order served in full")
    assert lines[3] == "Critical sites"
    assert lines[4].startswith("H Dark for 1 h: 08:30 to 09:30. Why: ")
    assert "on their own power: H" in result.stdout
    assert f"Sales lost ({UNIT}) 350" in lines


def test_check_says_which_sites_a_cut_stops(blackout):
    shown = tankroute("check", blackout.with_suffix(".yaml")).stdout
    for words in ("1 critical site, 1 generator", "stopped: P", "on their own power: H"):
        assert words in shown


def test_the_report_opens_with_the_critical_sites_and_leads_to_the_dark_hour(open_page, blackout):
    page = open_page(blackout)
    assert page.locator("main > :first-child h2").inner_text() == "The critical site went dark: H."
    assert "Dark for 1 h: 08:30 to 09:30" in page.locator("#critical li").inner_text()
    assert "Dark: H" in page.locator("#details").inner_text()
    slide_to(page, 400)
    page.locator("#critical").get_by_role("button", name="H").click()
    assert page.locator("#clock").inner_text() == "09:00"
    assert f"Generator: 0 {UNIT} of diesel" in page.locator("#details").inner_text()
    assert f"250 {UNIT} for no power" in page.locator("#supply").inner_text()
    assert page.locator("#station-table tbody td:nth-child(3)").all_inner_texts() == [
        *("served", "no order", "ran dry")
    ]
    assert [page.locator(f"#rows .spell.{kind}").count() for kind in ("cut", "dark")] == [2, 1]
    assert drawn_charts(page)[0][0]["name"] == "diesel (generator)"
    assert f"Level ({UNIT})" in page.locator("#tanks").text_content()


def test_the_map_shows_the_area_and_its_sites_while_the_cut_holds(open_page, blackout):
    page = open_page(blackout)
    mains = ["mains", "mains"]
    for minutes, shown in {419: mains, 420: ["none", "own"], 511: ["none", "none"], 570: mains}.items():
        slide_to(page, minutes)
        assert power(page) == shown
        assert [is_shaded(page, x, 2) for x in (11, 14, 26, 29)] == [False, *[shown != mains] * 2, False]
    assert page.locator("#markers .critical").all_inner_texts() == ["H"]


def test_a_cut_with_no_area_still_marks_its_sites(open_page):
    events = [{"at": "07:00", "until": "09:30", "power_cut": {"stations": ["P", "H"]}}]
    page = open_page(run(BLACKOUT | {"events": events}, "out"))
    page.locator("#events button").click()
    assert (power(page), is_shaded(page, 20, 2)) == (["none", "own"], False)


def test_the_first_screen_fits_a_phone(open_page, blackout):
    page = open_page(blackout)
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    box = page.locator("#critical li").bounding_box()
    assert box["x"] + box["width"] <= 390
    assert box["y"] + box["height"] <= 400
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_sheet_has_the_units_and_the_weight_of_the_load(open_page, blackout):
    sheet = open_page(blackout, "drivers.html").locator(".sheet").inner_text()
    assert "It weighs 6,100 kg, of a payload of 9,000 kg" in sheet
    assert f"1,500 {UNIT} of diesel, compartment\xa01" in sheet


@pytest.mark.parametrize(("lon", "parts"), [(10, 1), (179.99, 2)])
def test_the_area_is_a_polygon_that_is_cut_at_the_antimeridian(lon, parts):
    events = [{"at": "07:00", "power_cut": {"near": {"lat": 0, "lon": lon, "radius_m": 11_120}}}]
    day = {
        "truck_types": BRIDGE["truck_types"],
        "depots": [{"id": "D", "lat": 0, "lon": lon - 0.5, "trucks": {"k": 1}}],
        "stations": [{"id": "S", "lat": 0, "lon": lon, "demand": {"a": 1}}],
        "events": events,
    }
    (feature,) = read(run(day, "out") / "closures.geojson")["features"]
    area = shapely.geometry.shape(feature["geometry"])
    assert [feature["properties"][key] for key in ("kind", "stations", "depots")] == ["power_cut", ["S"], []]
    assert area.area == pytest.approx(3.14 * 0.1**2, rel=0.02)  # 11.12 km are a tenth of a degree
    assert [part.exterior.is_ccw for part in area.geoms] == [True] * parts


def test_a_replan_shows_its_shortage_unless_the_log_is_too_old_to_have_it():
    assert "Shortage" in tankroute("run", CASES / "river-swap.yaml", "--out", "out").stdout
    log, page = Path("out/events.jsonl"), Path("out/report.html")
    records = list(map(json.loads, log.read_text("utf-8").splitlines()))
    for shortage, shown in (({"shortage_before": 1234.4, "shortage_after": 56}, True), ({}, False)):
        bare = [{key: value for key, value in own.items() if "shortage" not in key} for own in records]
        log.write_text("".join(json.dumps(own | shortage) + "\n" for own in bare), "utf-8")
        Path("out/checksums.json").unlink()  # as in the folder of an earlier version
        assert tankroute("report", "out").exit_code == 0
        for words in ("<td>Shortage</td>", "shortage 1,234 to 56"):
            assert (words in page.read_text("utf-8")) == shown
