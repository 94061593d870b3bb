"""Written times follow the clock on the wall. Berlin's skips 02:00 to 03:00 on 29 March 2026, and has that
hour twice on 25 October.
"""

import csv
import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from typer.testing import CliRunner

from scenarios import ScenarioError
from scenarios.model.sales import Sales
from scenarios.model.scenario import Span
from scenarios.model.wall_clock import WallClock
from sim.cli.commands import app
from tests.sim.days import roads, small_day
from tests.sim.periods import CLOCK_CHANGES
from tests.sim.planning.support import LINE, records, run, starts

SPRING = {"date": "2026-03-28", "timezone": "Europe/Berlin", "days": 3}
AUTUMN = SPRING | {"date": "2026-10-24"}
BOTH = pytest.mark.parametrize(("day", "gained"), [(SPRING, -60), (AUTUMN, 60)], ids=["spring", "autumn"])


def clock_of(day):
    return WallClock(date.fromisoformat(day["date"]), day["timezone"])


@pytest.mark.parametrize(("first", "zone"), [*CLOCK_CHANGES, ("2026-03-08", "America/Havana")])
def test_the_clock_shows_what_the_time_zone_does(first, zone):
    clock, midnight = WallClock(date.fromisoformat(first), zone), datetime.fromisoformat(first)
    begins = midnight.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
    for minute in range(0, 3 * 1440, 10):
        shown = (begins + timedelta(minutes=minute)).astimezone(ZoneInfo(zone))
        assert clock.local(minute) == (shown.replace(tzinfo=None) - midnight) / timedelta(minutes=1)
        assert (clock.elapsed(clock.local(minute)) == minute) != shown.fold


def test_a_skipped_time_is_the_jump_and_a_repeated_one_is_the_first():
    assert clock_of(SPRING).elapsed(1440 + 150) == 1440 + 120
    assert clock_of(AUTUMN).elapsed(1440 + 150) == 1440 + 150
    assert [clock_of(AUTUMN).text(1440 + minute) for minute in (150, 210, 240)] == [
        *("day 2 02:30", "day 2 02:30 (again)", "day 2 03:00")
    ]


@BOTH
def test_every_kind_of_written_time_is_local(day, gained):
    dated = f"{date.fromisoformat(day['date']) + timedelta(2)} 10:00"
    order = {"station": "S", "demand": {"a": 1}, "window": ["day 3 09:00", dated]}
    scenario = small_day(
        LINE,
        {"S": {"window": ["day 2 08:00", "32:30"], "hours": ["08:00", "20:00"]}},
        truck={"shifts": [["22:00", "06:00"]]},
        day=day,
        events=[{"at": "day 3 08:00", "until": "day 3 11:00", "reported": "day 2 12:00", "order": order}],
        plan=[{"truck": "D-k-1", "depart": "day 2 05:00", "stops": ["S"]}],
        random={"orders": {"count": 1, "between": ["day 2 10:00", None]}},
        expect={"stations.S.start": "day 2 08:00", "driving_minutes": "32:00"},
    )
    two, three, (event,) = 1440 + gained, 2880 + gained, scenario.events
    assert scenario.day == Span(360, three + 1440)
    assert scenario.stations["S"].window == Span(two + 480, two + 510)
    assert scenario.stations["S"].closed[1:3] == (Span(1200, two + 480), Span(two + 1200, three + 480))
    assert scenario.trucks["D-k-1"].shifts[:2] == (Span(1320, two + 360), Span(two + 1320, three + 360))
    assert (event.at, event.until, event.reported) == (three + 480, three + 660, two + 720)
    assert (event.opens, event.closes) == (three + 540, three + 600)
    assert scenario.plan[0].depart == two + 300
    assert scenario.chance.orders.between == (two + 600, three + 1440)
    assert [wanted.low for wanted in scenario.expect] == [two + 480, 1920]  # a duration is no time of day


@BOTH
def test_a_daily_event_and_the_daily_plan_keep_their_time_of_day(day, gained):
    night = {"at": "22:00", "until": "06:00", "repeat": "daily", "slow": {"between": ["D", "S"], "factor": 2}}
    order = {"station": "S", "demand": {"a": 1000}, "window": ["09:00", "09:00"]}
    orders = {"at": "08:00", "repeat": "daily", "order": order}
    outcome = run(small_day(LINE, {"S": {"demand": {}}}, day=day, events=[night, orders]))
    slow = [
        (event.id, event.at, event.until) for event in outcome.origin.scenario.events if event.kind == "slow"
    ]
    assert slow[:2] == [
        ("slow-1 day 1", 1320, 1800 + gained),
        ("slow-1 day 2", 2760 + gained, 3240 + gained),
    ]
    assert starts(outcome) == [540, 1980 + gained, 3420 + gained]
    daily = [record["t"] for record in records(outcome, "replan") if "schedule" in record["trigger"]]
    assert daily == [1800 + gained, 3240 + gained]


def test_an_event_in_the_skipped_hour_is_refused_and_a_daily_one_misses_that_night():
    outage = {"at": "day 2 02:10", "until": "day 2 02:40", "outage": {"depot": "D"}}
    with pytest.raises(ScenarioError, match="lies in the hour that the clocks skip"):
        small_day(LINE, {"S": {}}, day=SPRING, events=[outage])
    daily = outage | {"at": "02:10", "until": "02:40", "repeat": "daily"}
    assert [event.id for event in small_day(LINE, {"S": {}}, day=SPRING, events=[daily]).events] == [
        "outage-1 day 3"
    ]


@BOTH
def test_sales_follow_the_wall_and_the_day_of_the_change_has_its_true_length(day, gained):
    """A tank sells 10 an hour in the mean: 120 from 02:00 to 03:00, and 120 from 08:00 to 09:00."""
    by_hour = [int(hour in (2, 8)) for hour in range(24)]
    tanks = {
        "a": {"capacity": 9000, "level": 9000, "sales_per_hour": 10},
        "b": {"level": 900, "sales_per_hour": 1},
    }
    tanks["b"]["generator"] = True
    scenario = small_day(
        LINE,
        {"S": {"demand": {}, "tanks": tanks, "backup_power": True}},
        day=day | {"start": "00:00", "sales_by_hour": by_hour},
        dispatch={"replenish": False},
        events=[{"at": "00:00", "power_cut": {"all": True}}],
    )

    sold = [figures["sold_volume"] for figures in run(scenario).summary["days"].values()]
    assert sold == pytest.approx([240 + 24, 240 + 2 * gained + 24 + gained / 60, 240 + 24])


@pytest.mark.parametrize(("first", "zone"), CLOCK_CHANGES)
def test_sales_by_hour_add_up_minute_by_minute_across_a_change(first, zone):
    clock, by_hour = WallClock(date.fromisoformat(first), zone), tuple(hour % 4 / 1.5 for hour in range(24))
    sales, total, bends = Sales(by_hour, clock_changes=clock.changes), 0.0, set()
    rates = [by_hour[int(clock.local(minute) // 60) % 24] for minute in range(0, 2880, 10)]
    for step, rate in enumerate(rates):
        total += 10 * rate
        assert sales.demand(60, 0, 10 * step + 10) == pytest.approx(total)
        if rate:
            assert sales.time_to_sell(60, 0, total) == pytest.approx(10 * step + 10)
        if step and rate != rates[step - 1]:
            bends.add(10 * step)
    assert bends <= set(sales.bends(0, 2880))


@BOTH
def test_people_and_spreadsheets_get_local_times_and_json_the_minutes_passed(tmp_path, day, gained):
    document = {
        "version": 1,
        "day": day | {"days": 2},
        "roads": roads(*LINE),
        "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60}},
        "depots": [{"id": "D", "node": "D", "trucks": {"k": 1}}],
        "stations": [{"id": "S", "node": "S", "demand": {"a": 9}, "window": ["day 2 08:00", "day 2 08:10"]}],
        "events": [{"at": "day 2 12:00", "until": "day 2 13:00", "block": {"between": ["D", "S"]}}],
    }
    (path := tmp_path / "day.yaml").write_text(json.dumps(document))
    out, terminal = tmp_path / "out", CliRunner(env={"COLUMNS": "200"})
    shown = terminal.invoke(app, ["run", str(path), "--out", str(out), "--effort", "0.05"])
    assert "day 2 12:00 to day 2 13:00" in shown.output
    assert json.loads((out / "summary.json").read_text())["stations"]["S"]["start"] == 1920 + gained
    (row,) = csv.DictReader((out / "deliveries.csv").read_text("utf-8-sig").splitlines())
    assert (row["start"], row["closes"]) == ("32:00", "32:10")
    assert json.loads((out / "closures.geojson").read_text())["features"][0]["properties"]["at"] == "36:00"
    assert "at day 2 07:30" in (out / "drivers.html").read_text("utf-8")
    assert "day 2 08:00\N{EN DASH}08:10" in (out / "report.html").read_text("utf-8")
    arguments = ["replay", str(out), "--policy", "detour", "--from", "day 2 07:00", "--json", "--no-report"]
    assert json.loads(terminal.invoke(app, arguments).stdout)["from"] == 1860 + gained
