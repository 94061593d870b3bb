"""Hours and shifts in OpenStreetMap's syntax. 12 June 2026 is a Friday."""

from math import inf

import pytest

from scenarios.model.scenario import Span
from tests.scenarios.support import BASE, fault, load, warnings

WEEKEND = "day={date: 2026-06-12, days: 3}"
SATURDAY, SUNDAY = 1440, 2880


def closed(hours, *more):
    return load(f"stations.S1.hours='{hours}'", *more).stations["S1"].closed


def shifts(text, *more):
    return load(f"truck_types.k.shifts='{text}'", *more).trucks["D-k-1"].shifts


def with_table(tmp_path, cells, source=""):
    rows = [f'S{number},A,500,"{cell}"' for number, cell in enumerate(cells, 1)]
    (table := tmp_path / "stations.csv").write_text("\n".join(["id,node,demand_a,hours", *rows]), "utf-8")
    return BASE.partition("stations:")[0] + f"stations: {{file: '{table}'{source}}}"


def test_weekdays_have_their_own_hours():
    assert closed("Mo-Fr 08:00-20:00; Sa 09:00-12:00", WEEKEND) == (
        *(Span(-inf, 480), Span(1200, SATURDAY + 540), Span(SATURDAY + 720, inf)),
    )


@pytest.mark.parametrize(
    "text",
    [
        "08:00-20:00",
        "Mo-Su 08:00-20:00",
        "mo-su 8:00 - 20:00;",
        "8 AM to 8 PM",
        "Monday - Sunday 08:00-20:00",
        "Mo-Su 08:00\N{EN DASH}20:00",
    ],
)
def test_hours_that_are_the_same_every_day_need_no_date(text):
    assert closed(text) == (Span(-inf, 480), Span(1200, inf))


def test_plain_spans_add_up_as_people_mean_them():
    assert closed("06:00-08:00; 19:00-23:00") == (Span(480, 1140), Span(1380, inf))


def test_a_site_can_be_open_throughout_or_never():
    assert closed("24/7", WEEKEND) == ()
    (always,) = closed("Mo-Th 08:00-20:00", WEEKEND)
    assert (always.start < 0, always.end) == (True, inf)


def test_a_public_holiday_is_that_of_the_sites_country():
    """Friday 3 July 2026 is the holiday for Independence Day in the United States, and not in France."""
    sites = "depots=[{{id: D, lat: {0}, lon: {1}}}]", "stations=[{{id: S1, lat: {0}, lon: {1}}}]"

    def is_open(*position):
        own = (site.format(*position) for site in sites)
        found = load("roads=null", *own, "day.date=2026-07-03", "stations.S1.hours='24/7; PH off'")
        return not found.stations["S1"].closed

    assert (is_open(39.0, -95.0), is_open(47.0, 2.0)) == (False, True)
    assert "no day is taken for a public holiday" in warnings(load(WEEKEND, "depots.D.hours='24/7; PH off'"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Mo-Fr 08:00-20:00", "differs from day to day, so the scenario needs `day.date`"),
        ("weekdays only", "is not in OpenStreetMap's opening_hours syntax"),
        ('"on request"', "its times are unknown"),
        ("08:00+", "its times are unknown"),
    ],
)
def test_hours_that_say_too_little_are_refused(text, cause):
    assert cause in fault(f"stations.S1.hours='{text}'")


def test_daylight_needs_a_position():
    assert "need a site with a latitude" in fault(WEEKEND, "stations.S1.hours=sunrise-sunset")


def test_shifts_that_meet_have_a_driver_each():
    assert shifts("Mo-Fr 06:00-14:00,14:00-22:00; Sa 08:00-18:00; Su 16:00-24:00", WEEKEND) == (
        *(Span(360, 840), Span(840, 1320)),
        *(Span(SATURDAY + 480, SATURDAY + 1080), Span(SUNDAY + 960, SUNDAY + 1440)),
    )


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    assert shifts("Th,Fr 22:00-07:00", WEEKEND) == (Span(360, 420), Span(1320, SATURDAY + 420))


@pytest.mark.parametrize(
    ("text", "cause"), [("Fr 06:00-14:00,12:00-20:00", "overlap"), ("Mo-Sa", "a shift of over 24 hours")]
)
def test_shifts_that_no_driver_can_work_are_refused(text, cause):
    assert cause in fault(WEEKEND, f"truck_types.k.shifts='{text}'")


def test_a_register_with_prose_gets_one_refusal_that_counts_its_rows(tmp_path):
    cells = ["Mo-Sa 08:00-20:00", *["L-D: 24H"] * 300, "ring first"]
    found = fault(WEEKEND, text=with_table(tmp_path, cells))
    assert (
        "stations.csv:3: hours: 301 rows cannot be read, such as 'L-D: 24H' (line 3), 'ring first'" in found
    )
    assert "`columns: {hours: null}`" in found
    kept = load(WEEKEND, text=with_table(tmp_path, cells, ", columns: {hours: null}"))
    assert [station.closed for station in kept.stations.values()] == [()] * 302


def test_a_register_of_weekdays_with_no_date_gets_one_refusal(tmp_path):
    assert "needs `day.date`" in fault(text=with_table(tmp_path, ["Mo-Sa 08:00-20:00"] * 300))


def test_a_shift_that_begins_in_the_skipped_hour_begins_when_the_clocks_have_changed():
    spring = "day={date: 2026-03-29, timezone: Europe/Berlin, start: '00:00'}"
    assert shifts("Su 02:30-12:00", spring) == (Span(120, 660),)
