"""What a duty officer and a driver look up, in Chromium at desktop and phone width and by keyboard."""

from io import BytesIO
from itertools import combinations

import pytest
from pypdf import PdfReader

import sim
from tests.maps.support import on_grid
from tests.report.support import BRIDGE, DESKTOP, PHONE, run
from tests.report.test_browser import TAKEN, colours_near, marker, marker_centre, slide_to
from tests.sim.days import roads

ROADS = "Depot Road", "Mill Bridge", "Station Road", "Ford Lane", "Hill Road"
NOTE = "A barge has struck the second pier, and the engineers will not open it before they have seen it all"
MILL = "S (Mill Pumps)"
# As BRIDGE, with names. A second truck's locked trip is released when that breaks down.
DAY = BRIDGE | {
    "units": {"volume": "L"},
    "roads": BRIDGE["roads"]
    | {"edges": [edge | {"name": name} for edge, name in zip(BRIDGE["roads"]["edges"], ROADS, strict=True)]},
    "depots": [BRIDGE["depots"][0] | {"trucks": {"k": 2}}],
    "stations": [
        BRIDGE["stations"][0] | {"name": "Mill Pumps"},
        BRIDGE["stations"][1] | {"name": "Ford Garage"},
    ],
    "plan": [*BRIDGE["plan"], {"truck": "D-k-2", "depart": "08:30", "stops": ["Left"], "locked": True}],
    "events": [BRIDGE["events"][0] | {"note": NOTE}, {"at": "07:00", "breakdown": {"truck": "D-k-2"}}],
}
# S sells 100 an hour, and its 600 last until noon. It gets 1,200 at 09:30 on days 2 and 5.
TANK = {"capacity": 4000, "level": 600, "sales_per_hour": 100}
WEEK = {
    "name": "Week",
    "day": {"days": 5},
    "roads": roads("D-S:30"),
    "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60, "shifts": [["08:00", "12:00"]]}},
    "depots": [{"id": "D", "node": "D", "trucks": {"k": 1}, "load_minutes": 10}],
    "stations": [{"id": "S", "name": "Mill Pumps", "node": "S", "tanks": {"a": TANK}}],
    "dispatch": {"policy": "detour", "replenish": False},
    "plan": [
        {"truck": "D-k-1", "depart": f"day {day} 09:00", "stops": [{"station": "S", "volumes": {"a": 1200}}]}
        | {"locked": True}
        for day in (2, 5)
    ],
}
BROKEN_NUMBERS = r"""() => {
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const [range, broken] = [new Range(), []];
  while (texts.nextNode()) {
    if (texts.currentNode.parentElement.matches("script")) continue;
    for (const { 0: number, index } of texts.currentNode.data.matchAll(/\d[\d,.:]*\d/g)) {
      range.setStart(texts.currentNode, index);
      range.setEnd(texts.currentNode, index + number.length);
      if (range.getClientRects().length > 1) broken.push(number);
    }
  }
  return broken;
}"""

on_both_screens = pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return run(DAY, tmp_path_factory.mktemp("day") / "out")


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    return run(WEEK, tmp_path_factory.mktemp("week") / "out")


def boxes(page, selector):
    """The left, top, right and bottom of each element that shows."""
    script = """(all) => all.filter((each) => each.checkVisibility())
      .map((each) => each.getBoundingClientRect())
      .map(({ left, top, right, bottom }) => [left, top, right, bottom])"""
    return page.eval_on_selector_all(selector, script)


def are_within(inner, outer):
    left, top, right, bottom = outer
    return bool(inner) and all(left <= a and top <= b and c <= right and d <= bottom for a, b, c, d in inner)


def are_apart(found):
    return not any(
        a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3] for a, b in combinations(found, 2)
    )


def is_on_screen(page, selector):
    return are_within(
        boxes(page, selector), [0, 0, page.viewport_size["width"], page.viewport_size["height"]]
    )


def cells(page, rows):
    return [row.locator("td").all_inner_texts() for row in page.locator(rows).all()]


def assert_fits_the_screen(page):
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    assert page.evaluate(BROKEN_NUMBERS) == []


def check_the_outcome(page):
    assert is_on_screen(page, "#late")
    assert " ".join(page.inner_text("#late li").split()) == (
        f"{MILL} 30 min late, at 08:50 by D-k-1: 20 min lost to block-1"
        f" (Mill Bridge (between A and B): {NOTE});"
        " the plan left too little time: it was stop 1 of a trip that left D at 08:00."
    )
    assert "Left (Ford Garage) went short of 90 L" in page.inner_text("#unserved")
    late, unserved = (row[2] for row in cells(page, "#station-table tbody tr"))
    assert (late, unserved.startswith("unserved: no working truck")) == ("served late", True)
    assert "The locked trip of D-k-2 to Left (Ford Garage) was released: its truck was broken down" in (
        page.inner_text("#releases")
    )
    page.press("#late button", "Enter")
    assert (page.inner_text("#clock"), page.inner_text("#details h3")) == ("08:55", MILL)


def check_the_map(page):
    page.locator("#events").get_by_role("button", name="block-1").press("Enter")
    assert is_on_screen(page, "#map, .stage aside")
    assert page.inner_text("#clock") == "08:30"  # half way from A to S
    assert f"D-k-1 at 08:10 to {MILL}, 20 min longer" in page.inner_text("#details")
    assert page.locator("#details li").all_inner_texts() == ["Ford Lane", "Hill Road", "Station Road"]
    depot, ford = marker_centre(page, "D"), marker_centre(page, "Left (Ford Garage)")
    assert TAKEN in colours_near(page, depot + (ford - depot) * (12.5 - 4j) / (15 - 8j))
    page.locator("#markers .block").hover()
    assert are_within(boxes(page, "#markers span"), *boxes(page, "#map"))
    assert NOTE in page.inner_text("#markers")
    page.press("#details button", "Enter")
    assert "Ford Lane → Hill Road" in page.inner_text("#details")
    page.press("#map", "+")
    page.locator("#streets span").first.wait_for()
    assert {"Ford Lane", "Hill Road"} & set(page.locator("#streets span").all_inner_texts())
    assert are_within(boxes(page, "#streets span, #markers span"), *boxes(page, "#map"))
    assert are_apart(boxes(page, "#markers span"))


def check_by_touch(page):
    page.press("#map", "0")
    page.select_option("#inspect", index=0)
    page.evaluate("document.getElementById('map').scrollIntoView({ block: 'end' })")
    marker(page, "D-k-1").tap()
    assert (is_on_screen(page, "#details"), page.inner_text("#details h3")) == (True, "D-k-1")
    before, touch = page.evaluate("scrollY"), page.context.new_cdp_session(page)
    for kind, heights in (("touchStart", [380]), ("touchMove", range(360, 200, -40))):
        for y in heights:
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": 60, "y": y}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function("(before) => scrollY > before + 50", arg=before)


@on_both_screens
def test_a_day_tells_who_was_late_and_which_way_each_truck_went_round(open_page, day, screen):
    page = open_page(day, screen=screen)
    check_the_outcome(page)
    check_the_map(page)
    hours = boxes(page, "#rows .hour")
    assert (len(hours) > 1, are_apart(hours)) == (True, True)
    assert_fits_the_screen(page)
    if screen is PHONE:
        check_by_touch(page)


def check_who_ran_dry(page):
    def periods():
        return [row[3:5] for row in cells(page, "#dry-table tbody tr:visible")]

    first, second = ["day 1 12:00", "day 2 09:30"], ["day 2 21:30", "day 5 09:30"]
    assert periods() == [first, second, ["day 5 21:30", "day 6 00:00"]]
    for shown in ([first], [first, second], [second]):
        page.press("#dry-day", "ArrowDown")
        assert periods() == shown
    page.locator("#dry-table tbody").get_by_role("button", name=MILL).press("Enter")
    assert is_on_screen(page, "#tanks")
    assert f"At day 2 21:31, {MILL} had 0 of a (holds 4,000)" in page.inner_text("#tank-moment")
    (band,) = page.eval_on_selector("#tanks .chart", "(chart) => chart.layout.shapes")
    assert (band["x0"], band["x1"]) == (1440 + 1290, 4 * 1440 + 570)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert (is_on_screen(page, "#map"), page.inner_text("#clock")) == (True, "day 2 21:31")


def check_the_truck(page):
    for minutes, words in {4 * 1440 + 479: "Off shift", 4 * 1440 + 480: "Idle at a depot"}.items():
        slide_to(page, minutes)
        for choice in (0, 1):
            page.select_option("#inspect", index=choice)
            assert words in page.inner_text("#details")
    assert cells(page, "#details h3:text('Next stops') + table tr") == [
        ["day 5 08:50", "Load at D"],
        ["day 5 09:30", f"{MILL} 1,200 of a, 3,600 min late"],  # as the tank has been dry for 60 hours
        ["day 5 10:00", "Reach D"],
    ]


@on_both_screens
def test_a_week_tells_each_dry_period_and_leads_from_a_truck_to_its_sheet(open_page, week, screen):
    page = open_page(week, screen=screen)
    check_who_ran_dry(page)
    check_the_truck(page)
    assert_fits_the_screen(page)
    page.get_by_role("link", name="Driver's sheet").press("Enter")
    page.wait_for_url("**/drivers.html#sheet-2")
    assert page.locator("h1:visible").all_inner_texts() == ["D-k-1 Shift from day 5 08:00 to day 5 12:00"]
    assert_fits_the_screen(page)
    page.get_by_role("link", name="All sheets").press("Enter")
    page.locator("#index").wait_for()
    assert [row[1] for row in cells(page, "#index tbody tr")] == [
        f"day {day} 08:00 to day {day} 12:00" for day in (2, 5)
    ]
    assert page.locator(".sheet:visible").count() == 0


def test_a_sheet_prints_alone_with_its_truck_shift_and_number_on_every_page(open_page, week):

    def printed():
        paper = PdfReader(BytesIO(page.pdf(width="210mm", height="75mm")))
        return [" ".join(sheet.extract_text().split()) for sheet in paper.pages]

    page = open_page(week, "drivers.html")
    both = printed()
    page.locator("#index tbody a").last.press("Enter")
    page.locator("#sheet-2").wait_for()
    alone = printed()
    assert len(both) == 2 * len(alone) > 2
    for number, text in enumerate(alone, 1):
        assert "D-k-1 Shift from day 5 08:00 to day 5 12:00" in text
        assert f"Page {number} of {len(alone)}" in text


@on_both_screens
def test_a_sheet_names_the_roads_and_the_closure_that_they_go_round(open_page, day, screen):
    page = open_page(day, "drivers.html", screen)
    there = page.locator(".leg").first
    assert there.locator("li").all_inner_texts() == [
        f"{road} 10.0\xa0km"
        for road in ("Depot Road east", "Ford Lane north-east", "Hill Road south-east", "Station Road east")
    ]
    for words in (
        f"{NOTE}. The way given allows for that, and adds 20 min",
        f"1. {MILL}",
        "x 30, y 0",
        "800 L",
    ):
        assert words in there.inner_text()
    assert_fits_the_screen(page)


def test_on_a_map_a_sheet_gives_the_limits_on_the_way_and_the_street_of_each_stop(open_page, tmp_path):
    # Each step is 0.004 degrees, or 445.3 m. The truck is 3.6 m high.
    tags = {"name": "Mill Road", "ref": "A1", "maxheight": "4.2"}
    sim.run(on_grid(tmp_path, way=tags), effort=0.01).save(tmp_path / "out", report=True)
    there = open_page(tmp_path / "out", "drivers.html").locator(".leg").first
    unnamed = "an unnamed road east 450\xa0m"
    assert there.locator("li").all_inner_texts() == [
        *(unnamed, "Mill Road (A1) east 450\xa0m at most 4.2 m high", unnamed)
    ]
    assert "off Mill Road (A1) · 0.00000,\xa00.01200" in there.inner_text()
