from math import inf

import pytest

from tests.scenarios.feeds.support import counts, faults, feature, load, periods
from tests.scenarios.support import warnings

# In Berlin 02:00 becomes 03:00 on 29 March, and 03:00 becomes 02:00 on 25 October, both at 01:00Z.
SPRING = "day={date: 2026-03-29, timezone: Europe/Berlin, start: '00:00'}"
AUTUMN = "day={date: 2026-10-25, timezone: Europe/Berlin, start: '00:00'}"


@pytest.mark.parametrize(
    "start",
    [
        "8:30",
        "8:30 am",
        "07:30Z",
        "1768375800",
        "2026-01-14 08:30",
        "2026-01-14T07:30:00.000Z",
        "2026-01-13T23:30-08:00",
        "2026-01-14T13:15+0545",
        "2026/01/14 07:30:00+00",
    ],
)
def test_one_moment_has_many_spellings(start):
    assert periods(load(feature(start=start))) == [(8.5 * 60, inf)]


@pytest.mark.parametrize(
    ("times", "period"),
    [
        ({}, (360, inf)),
        ({"start": "2025-12-01", "end": "2026-01-14"}, (360, 1440)),
        ({"start": "12:15 PM", "end": "26:00"}, (735, 1560)),
        ({"start": "2026-01-14 22:00", "end": "2026-01-15 02:00"}, (1320, 1560)),
        ({"start": "0001-01-01T00:00Z", "end": "9999-12-31T23:59:59Z"}, (360, inf)),
        ({"date": "2026-01-14"}, (360, 1440)),
        ({"date": "2026-01-13", "start": "20:00", "end": "31:00"}, (360, 420)),
        (
            {"start_date": "2026-01-13", "start_time": "9:00", "end_date": "2026-01-14", "end_time": "8:00"},
            (360, 480),
        ),
        ({"start": "08:00", "end": "09:00", "timezone": "Europe/Lisbon"}, (540, 600)),
    ],
)
def test_a_closure_is_cut_to_the_day(times, period):
    assert periods(load(feature(**times))) == [period]


@pytest.mark.parametrize(
    "times",
    [
        {"end": "06:00"},
        {"start": "2026-01-14T23:00Z"},
        {"date": "2026-01-13", "start": "08:00", "end": "09:00"},
        {"start": "2026-01-13 08:00", "end": "09:00"},
        {"start": "2025-11-02T01:30-04:00", "end": "2025-11-02T01:10-05:00"},
    ],
)
def test_what_does_not_touch_the_day_is_counted(times):
    assert counts(load(feature(**times))) == {"outside_day": 1}


@pytest.mark.parametrize(
    ("day", "start", "end", "period", "words"),
    [
        (SPRING, "2026-03-29 01:30", "2026-03-29 03:30", (90, 150), ""),
        (SPRING, "2026-03-29T00:30Z", "2026-03-29T01:30Z", (90, 150), ""),
        (SPRING, "2026-03-29 02:30", "2026-03-29 04:00", (120, 180), "02:30 is skipped"),
        (SPRING, "2026-03-29", "2026-03-29", (0, 23 * 60), ""),
        (AUTUMN, "2026-10-25 01:30", "2026-10-25 03:30", (90, 270), ""),
        (AUTUMN, "2026-10-25 02:10", "2026-10-25 02:20", (130, 200), "02:10 occurs twice"),
        (AUTUMN, "2026-10-25T02:40+02:00", "2026-10-25T02:20+01:00", (160, 200), ""),
        (AUTUMN, "2026-10-25", "2026-10-25", (0, 25 * 60), ""),
    ],
)
def test_a_closure_keeps_its_true_length_when_the_clocks_change(day, start, end, period, words):
    scenario = load(feature(start=start, end=end), day)
    assert periods(scenario) == [period]
    assert words in warnings(scenario) if words else not scenario.warnings


@pytest.mark.parametrize(("date", "hours"), [("2026-03-29", (8, 10)), ("2026-10-25", (9, 12))])
def test_a_day_that_starts_after_the_change_goes_by_the_new_clock(date, hours):
    """The first midnight is 23:00Z in spring and 22:00Z in autumn; 11:00 is 09:00Z and 10:00Z."""
    day = f"day={{date: {date}, timezone: Europe/Berlin}}"
    scenario = load(feature(start=f"{date}T07:00Z", end=f"{date} 11:00"), day)
    assert (periods(scenario), scenario.warnings) == ([(hours[0] * 60, hours[1] * 60)], ())


def test_a_closure_inside_the_skipped_hour_never_holds_and_says_so():
    scenario = load(feature(start="2026-03-29 02:10", end="2026-03-29 02:40"), SPRING)
    assert counts(scenario) == {"outside_day": 1}
    assert "never holds" in warnings(scenario)


def test_a_scenario_needs_only_what_the_feeds_times_depend_on():
    assert periods(load(feature(start="08:00"), "day={}")) == [(480, inf)]
    assert periods(load(feature(start="2026-01-14 08:00"), "day={date: 2026-01-14}")) == [(480, inf)]
    assert "needs day.timezone," in faults(feature(start="2026-01-14T08:00Z"), "day={date: 2026-01-14}")[0]
    assert "needs day.date and day.timezone" in faults(feature(start="2026-01-14T08:00Z"), "day={}")[0]


def test_who_knows_what_comes_from_the_record_or_else_the_feed():
    def known(properties, **options):
        (closure,) = load(feature(start="08:00", **properties), **options).closures
        return closure.reported, closure.end_known

    assert known({}) == (480, False)
    assert known({}, announced=True, end_known=True) == (360, True)
    assert known({"reported": "08:20", "end_known": False}, announced=True, end_known=True) == (500, False)
