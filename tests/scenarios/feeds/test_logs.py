"""Closure logs with their publishers' own headings: the right road, on the right day."""

from datetime import UTC, datetime

import pytest

from tests.scenarios.feeds.support import (
    at,
    collection,
    counts,
    faults,
    feature,
    load,
    periods,
    point,
    shut,
    town,
)
from tests.scenarios.support import warnings

LOG = """\
Local,Quando,Inicio,Fim,Estado,Full Closure,Start Time
Link,03/01/2026,08:00,09:00,Intransitável,Sort of,dawn
Cross St.,14/01/2026,10 AM,11am,INTRANSITAVEL,Sort of,dawn
Main Street,14/01/2026,08:00,09:00,Transitável,Sort of,dawn
"""
COLUMNS = {"road": "Local", "date": "Quando", "start": "Inicio", "end": "Fim", "closed": None}


def test_columns_outrank_our_own_names_and_where_counts_what_it_leaves_out():
    scenario = load(LOG, columns=COLUMNS, where={"Estado": "Intransitavel"}, dates="day-first")
    assert (shut(scenario), periods(scenario), scenario.warnings) == ("CN CS NC SC", [(600, 660)], ())
    assert counts(scenario) == {"matched": 1, "outside_day": 1, "not_kept": 1}


def test_a_date_that_contradicts_the_stated_order_is_refused():
    with pytest.raises(ValueError, match=r"feed:3: .*14/01/2026.*month-first"):
        load(LOG, columns=COLUMNS, dates="month-first")


def test_dates_that_are_not_read_stop_the_feed_unless_they_do_not_matter():
    log = "road,Data,start,end\nLink,2019-01-14,08:00,09:00\n"
    (fault,) = faults(log)
    assert "the dates in 'Data' are not read" in fault
    assert "`columns: {date: Data}`" in fault
    assert periods(load(log, columns={"date": "Data"})) == []
    assert periods(load(log, columns={"date": None})) == [(480, 540)]


def test_a_clock_time_before_the_start_is_on_the_next_day():
    assert periods(load("road,start,end\nLink,2026-01-14 22:00,02:00\n")) == [(22 * 60, 26 * 60)]


def test_an_end_dated_before_its_start_is_refused_only_in_the_period():
    assert "before it starts" in faults("road,start,end\nLink,2026-01-14 22:00,2026-01-13 02:00\n")[0]
    assert "skipped" in warnings(load("road,start,end\nLink,2025-01-14 22:00,2025-01-13 02:00\n"))


@pytest.mark.parametrize(
    ("east", "road", "edges", "warning"),
    [
        (1860, "CROSS ST", "CN NC", ""),
        (1860, "Main St.", "BC CB", ""),
        (1840, "Cross Street", "BC CB", "no road there is called Cross Street, so the nearest, Main Street"),
    ],
)
def test_the_named_road_wins_within_150_metres(east, road, edges, warning):
    scenario = load(collection(feature(point(east, 20), road=road)))
    assert shut(scenario) == edges
    assert warning in warnings(scenario) if warning else not scenario.warnings


def test_arcgis_times_are_milliseconds_in_utc_and_one_page_gets_a_warning():
    start, end = (1000 * int(datetime(2026, 1, 14, hour, tzinfo=UTC).timestamp()) for hour in (7, 9))
    page = collection(feature(start=start, end=end)) | {"properties": {"exceededTransferLimit": True}}
    scenario = load(page)
    assert periods(scenario) == [(480, 600)]
    assert "page" in warnings(scenario)


def test_defaults_fill_what_a_row_lacks():
    lon, lat = at(500, 0)
    log = f"lat,lon,start,end\n{lat},{lon},08:00,\n{lat},{lon},13:00,14:00\n"
    assert periods(load(log, defaults={"end": "12:00"})) == [(480, 720), (780, 840)]


def test_a_name_may_have_its_kind_last():
    text = town().replace("Link", "Praça Doutor Inácio Dias")
    assert shut(load('road\n"INACIO DIAS, PÇ. DR."\n', text=text)) == "AP EQ PA QE"
