"""Critical sites, generators and power cuts in the summary, on days from 06:00 with no truck on the road."""

import pytest

from sim.results.figures.summary import summarise
from tests.sim.days import small_day
from tests.sim.planning.support import LINE
from tests.sim.results.logs import deliver, record


def tank(level, sales=100, **more):
    return {"capacity": 4000, "level": level, "sales_per_hour": sales, **more}


def site(critical=False, **tanks):
    return {"demand": {}, "critical": critical, "tanks": tanks}


def cut(at, until, **sites):
    return {"at": at, "until": until, "power_cut": sites or {"stations": ["S"]}}


def summary(station, *log, **fields):
    return summarise(small_day(LINE, {"S": station}, **fields), log, "detour", 0)


@pytest.mark.parametrize("critical", [True, False])
def test_a_critical_site_is_dark_once_however_many_tanks_are_dry(critical):
    # Dry from 16:00 and from 20:00, until the second day ends.
    figures = summary(site(critical, a=tank(1000), b=tank(1400)), day={"days": 2})
    by_day = [day["critical_dry_minutes"] for day in figures["days"].values()]
    assert by_day == [8 * 60 * critical, 24 * 60 * critical]
    assert figures["critical_dry_minutes"] == figures["stations"]["S"]["critical_dry_minutes"] == sum(by_day)
    assert figures["dry_minutes"] == (32 + 28) * 60


def test_demand_without_power_is_lost_and_counts_in_the_shortage():
    # It sells 600 until 12:00, nothing for four hours, and its last 400 until 20:00.
    figures = summary(site(a=tank(1000)), events=[cut("12:00", "16:00")])
    for part in (figures, figures["days"]["1"], figures["stations"]["S"]):
        assert [part[key] for key in ("sold_volume", "lost_sales", "lost_without_power")] == [1000, 800, 400]
    assert figures["shortage"] == pytest.approx(800 * (1 + 800 / (2 * 1800)))


ORDERED = {"station": "S", "volumes": {"a": 100}, "withdrawn": {}}
TOP_UP = deliver(400, {"a": 100})


@pytest.mark.parametrize(
    ("station", "log", "events", "status"),
    [
        pytest.param(site(a=tank(400)), [], [], "ran_dry", id="dry"),
        pytest.param(site(a=tank(1800)), [], [], "served", id="lasts just to the end"),
        pytest.param(site(a=tank(400)), [TOP_UP], [], "ran_dry", id="topped up"),
        pytest.param(
            site(a=tank(400)),
            [record("order", 380, id="reorder_point", **ORDERED), TOP_UP],
            [],
            "ran_dry",
            id="ordered by the policy",
        ),
        pytest.param(
            site(a=tank(400)), [record("order", 380, id="e", **ORDERED), TOP_UP], [], "served", id="ordered"
        ),
        pytest.param(site(a=tank(0, sales=0)), [], [], "served", id="never draws"),
        pytest.param(site(a=tank(0, generator=True)), [], [], "served", id="idle generator"),
        pytest.param(site(a=tank(0, generator=True)), [], [cut("10:00", "11:00")], "ran_dry", id="generator"),
        pytest.param(site(a=tank(0)), [], [cut("06:00", "24:00")], "ran_dry", id="empty and without power"),
    ],
)
def test_a_station_with_no_order_ran_dry_if_it_lacked_fuel_that_was_wanted(station, log, events, status):
    assert summary(station, *log, events=events)["stations"]["S"]["status"] == status
