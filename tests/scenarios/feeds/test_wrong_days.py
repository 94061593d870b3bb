"""No closure is played at the wrong time, and no record of another day stops a run."""

import re

import pytest
import yaml

from tests.scenarios.feeds import test_cifs, test_open511, test_wzdx
from tests.scenarios.feeds.support import ON_AB, collection, counts, faults, feature, load, periods

TODAY, LATER = "2026-01-14", "2026-08-12"


def log(headings, cells):
    return f"road,{headings}\nLink,{cells}\n"


@pytest.mark.parametrize(
    ("document", "line"),
    [
        (log("DATA,INICIO,TERMINO", "14/01/2026,08:00,10:00"), "{start: INICIO, end: TERMINO, date: DATA}"),
        (log("date,start,Koniec", f"{TODAY},08:00,10:00"), "{end: Koniec}"),
        (log("Logged_On,End_Date", f"{TODAY} 08:00,{TODAY} 10:00"), "{start: Logged_On}"),
        (log("A,B", f"{TODAY} 08:00,{TODAY} 10:00"), "{start: A, end: B}"),
        (log("date,Fim,Inicio", f"{TODAY},10h,8h00"), None),
        (log("Closed,Opened,closed_by", "08:00,10:00,Police"), "{start: Closed, end: Opened}"),
        (log("date,Hours", f"{TODAY},08:00-10:00"), "{start: Hours}"),
        (
            log("start,end,A,B", f"{TODAY},{TODAY},8 AM,10 AM"),
            "{start_date: start, start: A, end_date: end, end: B}",
        ),
        (log("start,end,Data Fim", f"{TODAY} 08:00,10:00,{TODAY}"), "{end_date: Data Fim}"),
        (log("start,end,Actual End", f"{TODAY} 08:00,,{TODAY} 10:00"), "{end: Actual End}"),
        (feature(start="08:00", endd="10:00"), "{end: endd}"),
        (feature(when={"from": "08:00", "to": "10:00"}), '{start: "when.from", end: "when.to"}'),
        (feature(start="08:00", Reopens=1768381200000), "{end: Reopens}"),
    ],
)
def test_unread_times_are_refused_with_the_line_that_reads_them(document, line):
    (fault,) = faults(document)
    reading, ignoring = re.findall(r"`columns: (.*?)`", fault)
    assert reading == line or line is None
    assert periods(load(document, columns=yaml.safe_load(reading))) == [(480, 600)]
    assert counts(load(document, columns=yaml.safe_load(ignoring) | {"closed": None})) == {"matched": 1}


def test_a_default_end_does_not_hide_a_column_of_ends():
    with pytest.raises(ValueError, match=r"`columns: \{end: Reopening\}`"):
        load(log("start,Reopening", f"{TODAY} 08:00,{TODAY} 10:00"), defaults={"end": "12:00"})


@pytest.mark.parametrize(
    "cell", ["14/01/26", "Wed, 14 Jan 2026 10:00:00 GMT", "14 de janeiro de 2026", "10:00 p.m."]
)
def test_a_time_in_a_form_that_is_not_read_is_seen_too(cell):
    assert "'Other' are not read" in faults(feature(start="08:00", Other=cell))[0]


def test_the_line_keeps_the_columns_that_are_given_and_takes_no_duration_for_an_end():
    with pytest.raises(ValueError, match=r"`columns: \{start: Inicio, end: HEADING\}`"):
        load(log("Inicio,Duration", "08:00,02:00"), columns={"start": "Inicio"})


@pytest.mark.parametrize(
    "document",
    [
        log("start,created,last_edited_date,DateUpdated", f"08:00,{TODAY},{TODAY} 07:00,{TODAY}"),
        log("start,end,Inspected", f"{TODAY} 08:00,,{TODAY}"),
        log("start,Section,Phone,Inicio,Remark", f"08:00,1.2.10,2125551234,656,{TODAY} crews are on site"),
    ],
)
def test_stamps_and_other_numbers_are_no_times(document):
    assert periods(load(document))[0][0] == 480


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (log("date,start,end", f"{TODAY},1899-12-30 08:00:00,1899-12-30 10:00:00"), [(480, 600)]),
        (log("date,end", f"{TODAY} 08:00,10:00"), [(480, 600)]),
        (log("date,start,end", "20260114,8h,10h00"), [(480, 600)]),
        (log("start,end", f"{TODAY} 00:00,{TODAY} 00:00"), [(360, 1440)]),
        (log("reported,end", f"{LATER} 09:00,{LATER} 18:00"), []),
        (log("start,status", "2019-05-01 08:00,Cleared"), []),
        (log("start,end,status", "08:00,10:00,Cleared"), [(480, 600)]),
    ],
)
def test_a_log_is_played_when_it_says(document, expected):
    assert periods(load(document)) == expected


def test_a_feeds_zone_is_for_times_that_have_none():
    rows = f"road,start,end,tz\nLink,{TODAY} 07:00,{TODAY}T09:00Z,\nLink,12:00,13:00,Europe/Berlin\n"
    assert periods(load(rows, timezone="Europe/Lisbon")) == [(480, 600), (720, 780)]
    with pytest.raises(ValueError, match="did you mean 'Europe/Lisbon'"):
        load(rows, timezone="Europe/Lisboa")


def faulty_feeds(day):
    start, end = f"{day}T08:00:00Z", f"{day}T10:00:00Z"
    rule = {"start_date": day, "end_date": day, "daily_start_time": "09:00"}
    return [
        collection(feature(None, start=start, end=end)),
        collection(feature(ON_AB | {"coordinates": [500, 500]}, date=day)),
        feature(start="soon", end=end) if day < LATER else feature(start=start, end="soon"),
        feature(date=day, start="dawn", end="noon", closed="maybe"),
        f"lat,lon,start,end\n,,{start},{end}\n",
        f"date,lat,lon,radius\n{day},40\n",
        f'date,lat,lon,radius\n{day},40,-8,"1,500"\n',
        test_wzdx.feed(None, start_date=start, end_date=end),
        test_wzdx.feed(start_date=start, end_date=end, vehicle_impact=None),
        test_open511.feed(geography=None, schedule={"intervals": [f"{start}/{end}"]}),
        test_open511.feed(schedule={"recurring_schedules": [rule]}),
        test_cifs.feed(polyline=None, starttime=start, endtime=end),
    ]


@pytest.mark.parametrize("number", range(len(faulty_feeds(TODAY))))
def test_a_faulty_record_stops_the_run_only_on_its_own_day(number):
    assert len(faults(faulty_feeds(TODAY)[number])) == 1
    for day in ("2025-03-01", LATER):
        assert counts(load(faulty_feeds(day)[number])) == {"outside_day": 1}


@pytest.mark.parametrize("row", ["Link,2025-03-01 08:00,soon", f"Link,East,2025-03-01 08:00,{LATER} 08:00"])
def test_a_faulty_record_that_may_still_hold_is_refused(row):
    assert faults(f"road,start,end\n{row}\n")[0].startswith("feed:2: ")
