"""The pages in headless Chromium. `open_page` also fails a test on a console error or a request."""

import re
from pathlib import Path

import pytest

from sim.results.storage.folder import read_folder
from tests.report.support import BRIDGE, named, rows, run
from tests.sim import days
from tests.sim.studies import support as studies
from tests.sim.test_cli import read
from tests.sim.test_routing import VRPLIB
from tests.town import write_town

NAMES = ["</script><b>x</b>", "<!--<script>", 'O\'Neil "&amp;" {{7}}', "中国石化 加油站"]
TAKEN, GIVEN_UP, CLOSED = [240, 176, 48], [106, 42, 138], [140, 29, 4]


def slide_to(page, minutes):
    page.locator("#slider").fill(str(minutes))


def marker(page, name):
    return page.locator("#markers").get_by_label(name, exact=True)


def marker_centre(page, name):
    box = marker(page, name).bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def on_the_bridge_map(page, x, y):
    """The pixel at these km, by D at (0, 0) and S at (30, 0). The screen's y runs down."""
    return (
        marker_centre(page, "D") + (marker_centre(page, "S") - marker_centre(page, "D")) * complex(x, -y) / 30
    )


def colours_near(page, point):
    script = """([x, y]) => {
      const canvas = document.getElementById("lines"), box = canvas.getBoundingClientRect();
      return [...canvas.getContext("2d").getImageData(x - box.left - 8, y - box.top - 8, 16, 16).data];
    }"""
    data = page.evaluate(script, [point.real, point.imag])
    return [data[index : index + 3] for index in range(0, len(data), 4)]


def drawn_charts(page):
    """The traces of each chart, once all have been drawn as they are for paper."""
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".chart:not(:has(.main-svg))").count() == 0
    return page.eval_on_selector_all(".chart", "charts => charts.map((chart) => chart.data)")


def test_the_map_follows_the_slider(open_page, bridge):
    page = open_page(bridge)
    for minutes, place in {485: (5, 0), 497.5: (12.5, 4), 505: (15, 8), 535: (30, 0), 555: (15, 0)}.items():
        slide_to(page, minutes)
        assert abs(marker_centre(page, "D-k-1") - on_the_bridge_map(page, *place)) < 1.5
    for minutes, state in {499: "waiting", 505: "late", 515: "dry", 531: "served-late"}.items():
        slide_to(page, minutes)
        assert marker(page, "S").get_attribute("data-state") == state
    for minutes, shut in {484: False, 485: True, 549: True, 550: False}.items():
        slide_to(page, minutes)
        assert page.locator("#markers .block").is_visible() == shut
        assert (CLOSED in colours_near(page, on_the_bridge_map(page, 13, 0))) == shut
    slide_to(page, 495)
    assert TAKEN in colours_near(page, on_the_bridge_map(page, 17.5, 4))
    assert GIVEN_UP in colours_near(page, on_the_bridge_map(page, 25, 0))
    assert TAKEN not in colours_near(page, on_the_bridge_map(page, 13, 0))


def test_the_first_screen_the_panel_and_the_timeline(open_page, bridge):
    page = open_page(bridge)
    outcome = page.locator("#outcome")
    assert outcome.bounding_box()["y"] + outcome.bounding_box()["height"] < 768
    for words in (
        "1 of 2 orders served in full (1 late)",
        "1 passed, 1 failed",
        "Left went short of 90: no plan",
    ):
        assert words in outcome.inner_text()
    slide_to(page, 485)
    marker(page, "D-k-1").click()
    for words in ("1: 1,500 of diesel (holds 2,000)", "2: 800 of petrol", "08:50", "30 min late"):
        assert words in page.inner_text("#details")
    marker(page, "S").click()  # 1,500 less 125 minutes at 10 a minute
    for words in ("Window 08:00 to 08:20", "250 of diesel (holds 5,000)"):
        assert words in page.inner_text("#details")
    unloading = page.locator("#rows .unload")
    unloading.click()
    assert page.inner_text("#clock") == "08:55"
    box = unloading.bounding_box()
    assert page.locator("#cursor").bounding_box()["x"] == pytest.approx(box["x"] + box["width"] / 2, abs=2)


def test_the_controls_work_from_the_keyboard(open_page, bridge):
    page = open_page(bridge)
    for key, clock in (("Home", "06:00"), ("PageUp", "06:30"), ("ArrowRight", "06:31")):
        page.press("#slider", key)
        assert page.inner_text("#clock") == clock
    page.press("#next", "Enter")
    assert page.inner_text("#clock") == "08:05"
    page.press("#play", "Space")
    page.wait_for_function("() => document.getElementById('slider').valueAsNumber > 485.5")
    page.press("#play", "Space")
    assert page.inner_text("#play") == "Play"
    page.press("#inspect", "ArrowDown")
    assert "Compartments" in page.inner_text("#details")
    page.focus("#map")
    depot, station = marker_centre(page, "D"), marker_centre(page, "S")
    page.press("#map", "ArrowLeft")
    assert marker_centre(page, "D") - depot == pytest.approx(80, abs=1)
    page.press("#map", "+")
    assert marker_centre(page, "S") - marker_centre(page, "D") == pytest.approx(2 * (station - depot), abs=3)
    for order in (["S", "Left"], ["Left", "S"]):  # 0 and 90
        page.get_by_role("button", name="Not delivered").press("Enter")
        assert page.locator("#station-table td:first-child").all_text_contents() == order


def test_on_openstreetmap_a_truck_follows_the_bend_of_its_road_and_the_map_is_credited(open_page):
    # One road with a corner: 0.004 degrees east, then as far north.
    write_town(
        "bend.osm", {1: (0, 0), 2: (0.004, 0), 3: (0.004, 0.004)}, {}, [([1, 2, 3], {"highway": "primary"})]
    )
    sites = {
        "roads": {"file": "bend.osm"},
        "depots": [{"id": "D", "node": "1", "trucks": {"k": 1}}],
        "stations": [{"id": "S", "node": "3", "demand": {"diesel": 1}}],
    }
    page = open_page(run(BRIDGE | sites | {"events": [], "expect": {}}, "out"))
    slide_to(page, round((480 + read("out/summary.json")["stations"]["S"]["arrived"]) / 2, 4))
    corner = complex(marker_centre(page, "S").real, marker_centre(page, "D").imag)
    assert abs(marker_centre(page, "D-k-1") - corner) < 2
    assert "© OpenStreetMap contributors" in page.inner_text("#credit")
    before = marker_centre(page, "S")
    page.mouse.move(60, 500)
    page.mouse.down()
    page.mouse.move(100, 470)
    assert marker_centre(page, "S") - before == pytest.approx(40 - 30j, abs=1.5)


def test_with_no_coordinates_a_truck_is_led_back_along_a_laid_out_road(open_page):
    # At M by 08:20, it stands until 08:35, and is back at J at 08:45.
    day = {
        "roads": days.roads("D-J:10", "J>M:10", "M>N:10", "N-S:10", "J-S:40"),
        "stations": [{"id": name, "node": name, "demand": {"diesel": 1}} for name in "SJM"],
        "events": [{"at": "08:15", "block": {"from": "M", "to": "N"}}],
        "day": {},
    }
    page = open_page(run(BRIDGE | day, "out"))
    slide_to(page, 517.5)
    junction, trap = marker_centre(page, "J"), marker_centre(page, "M")
    assert abs(junction - trap) > 50
    assert abs(marker_centre(page, "D-k-1") - (trap + (junction - trap) / 4)) < 1.5
    assert "no coordinates" in page.inner_text("#credit")


def test_names_show_as_typed(open_page):
    page = open_page(run(named(NAMES), "out"))
    assert page.title() == page.inner_text("h1") == NAMES[0]
    assert page.locator("#station-table td:first-child").all_text_contents() == NAMES
    assert page.locator("#events .note").all_text_contents() == NAMES
    assert page.locator("#markers .station").all_inner_texts() == NAMES
    slide_to(page, 480)
    page.select_option("#inspect", index=1)
    assert all(f"100 of {name}" in page.inner_text("#details") for name in NAMES)
    assert open_page(Path("out"), "drivers.html").locator(".stop h3 span").all_inner_texts() == NAMES


def test_a_replan_shows_its_trigger_its_moves_and_its_front_and_the_page_fits_paper(open_page):
    page = open_page(run("river-swap", "out"))
    (replan,) = (record for record in read_folder(Path("out")).events if record["type"] == "replan")
    card = page.locator("article.replan")
    card.scroll_into_view_if_needed()
    card.locator(".scatterlayer .point").first.wait_for()
    for words in ("is shut (block-1)", "2 stations moved", f"{replan['cost_after']:,.0f}"):
        assert words in card.text_content()
    _, chosen, old = drawn_charts(page)[0]
    assert (chosen["x"], old["x"]) == ([replan["cost_after"]], [replan["cost_before"]])
    boxes = [part.bounding_box() for part in page.locator("body, #map, .main-svg, table").all()]
    body, *parts = (box["x"] + box["width"] for box in boxes)
    assert max(parts) <= body + 1


def test_a_driver_has_a_page_with_the_loading_plan_and_the_stops(open_page, bridge):
    text = open_page(bridge, "drivers.html").inner_text("main")
    for words in ("leave D at 08:00", "1,500 of diesel, compartment\xa01", "30 min late", "Reach D at 09:30"):
        assert words in text


@pytest.mark.parametrize(
    "day",
    [
        BRIDGE | {"stations": [{"id": "S", "node": "D"}], "plan": [], "events": [], "expect": {}},
        BRIDGE | {"day": {"end": "72:00"}, "plan": [{"truck": "D-k-1", "depart": "55:00", "stops": ["S"]}]},
        days.emergency(3),
    ],
    ids=["empty", "three days", "emergency"],
)
def test_every_panel_can_be_shown_at_every_time(open_page, day):
    page = open_page(run(day, "out", "--effort", 0.05, "--replan-effort", 0.1))
    shown = page.evaluate("""() => listed.flatMap((thing) => [0, 0.1, 0.2, 0.3, 0.5, 0.9, 1].map((share) => {
      choose(thing);
      seek(day.start + share * (day.end - day.start));
      return byId("replay").textContent + byId("markers").innerHTML;
    })).join()""")
    assert "Compartments" in shown
    assert not re.search("NaN|undefined|null|Infinity", shown)


def test_an_evaluation_charts_each_day_the_differences_and_the_sweep(open_page):
    studies.write()
    studies.evaluate(
        "--sweep", "dispatch.delay_minutes=30,0", "--effort", 0.05, "--replan-effort", 0.1, days=3
    )
    page, variants = open_page(Path("study")), read("study/evaluation.json")["variants"]
    traces = drawn_charts(page)
    curves, boxes, (paired,) = traces[:: len(traces) // 5][:3]  # the sweep, then two kinds a variant
    assert curves[0]["x"] == pytest.approx([0, 30], abs=0.5)
    assert curves[1]["y"] == [each["policies"]["reoptimize"]["cost"]["mean"] for each in reversed(variants)]
    assert boxes[1]["x"] == [float(row["cost"]) for row in rows("study/runs.csv")[3:6]]
    difference = variants[0]["differences"][0]["cost"]
    assert paired["x"][0] + paired["error_x"]["array"][0] == pytest.approx(difference["high"], abs=1e-5)


def test_alliances_chart_savings_and_truck_mix_under_names_as_typed(open_page):
    # Each depot's station is 10 km from the other depot and 90 from its own, at 1 a km.
    west, east = "<b>西</b>", "E&amp;"
    day = {
        "truck_types": {"k": {"compartments": [100], "cost_per_km": 1}},
        "depots": [{"id": name, "x": x, "y": 0, "trucks": {"k": 1}} for name, x in ((west, 0), (east, 100))],
        "stations": [
            {"id": f"S{x}", "x": x, "y": 0, "depot": name, "demand": {"a": 100}}
            for name, x in ((west, 90), (east, 10))
        ],
    }
    page = open_page(run(day, "out", "--workers", 1, command="alliances"))
    savings, mix, _ = drawn_charts(page)
    assert savings[0]["x"] == [pytest.approx(100 * (1 - 40 / 360), abs=1e-3)]
    assert mix[0]["x"] == [2, 1, 1]
    assert page.locator(".chart").last.locator(".ytick").all_text_contents() == [west, east]


def test_a_vrplib_plan_shows_its_routes(open_page):
    Path("line.vrp").write_text(VRPLIB)
    studies.tankroute("plan", "line.vrp", "--out", "out")
    page = open_page(Path("out"))
    assert "Distance 44.000 in 2 routes" in page.inner_text("#outcome")  # 10 and 12, there and back
    assert sorted(drawn_charts(page)[0][0]["x"]) == [20, 24]
