"""The report of several days with shifts and tanks, in headless Chromium."""

import pytest

import sim
from tests.report.test_browser import drawn_charts, marker, slide_to
from tests.sim.days import small_day
from tests.sim.planning.support import LINE


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """The stock of 4,000 goes out in two shifts.

    With its own 1,100 the tank lasts 51 hours, to day 3 09:00.
    """
    station = {"demand": {}, "tanks": {"a": {"capacity": 4000, "level": 1100, "sales_per_hour": 100}}}
    truck = {"shifts": [["12:00", "13:20"]], "break": {"after_minutes": 40, "minutes": 15}}
    fields = {"day": {"days": 3}, "dispatch": {"replenish": True}, "depot": {"stock": {"a": 4000}}}
    folder = tmp_path_factory.mktemp("week") / "out"
    sim.run(small_day(LINE, {"S": station}, truck=truck, **fields)).save(folder, report=True)
    return folder


def test_the_report_opens_with_who_ran_dry_and_charts_each_day_and_tank(open_page, week):
    page = open_page(week)
    assert page.locator("#dry-table tbody td").all_inner_texts() == [
        *("S", "1", "a", "day 3 09:00", "day 4 00:00", "15.0", "1,500", "no stock")
    ]
    (sold, lost, _), _, (dry,), (_, deliveries) = drawn_charts(page)[:4]
    assert (sold["y"], lost["y"], dry["y"]) == ([1800, 2400, 900], [0, 0, 1500], [0, 0, 1])
    assert deliveries["hovertext"] == ["day 1 12:30: 2,000 of a", "day 2 12:30: 2,000 of a"]


def test_the_map_shows_tanks_draining_and_the_timeline_days_shifts_and_breaks(open_page, week):
    page = open_page(week)
    for minutes, level in {360: "30%", 790: "60%", 1440 + 600: "10%"}.items():
        slide_to(page, minutes)
        assert marker(page, "S").get_attribute("data-level") == level
    assert page.locator("#clock").inner_text() == "day 2 10:00"
    assert page.locator("#rows .hour").all_inner_texts() == ["day 2", "day 3"]
    assert [page.locator(f"#rows .spell.{kind}").count() for kind in ("off", "break")] == [4, 2]


def test_each_shift_has_a_driver_sheet_with_its_break(open_page, week):
    sheets = open_page(week, "drivers.html").locator(".sheet").all_text_contents()
    assert len(sheets) == 2
    assert "Shift from day 2 12:00 to day 2 13:20" in sheets[1]
    assert "Break from day 2 12:30 to day 2 12:45" in sheets[1]
