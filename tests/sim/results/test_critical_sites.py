"""What is said of critical sites, power cuts and debts, on days from 06:00 with logs written by hand."""

import pytest

from sim.explain.dry_periods import dry_periods, lost_by_cause
from sim.results.figures.critical_sites import critical_headline, critical_sites
from sim.results.figures.headline import debt_sentences, headline
from sim.results.figures.summary import summarise
from sim.wording import minutes_text, volume_text
from tests.sim.days import small_day
from tests.sim.planning.support import LINE
from tests.sim.results.logs import deliver, record, shortfall
from tests.sim.results.test_supply_figures import cut, site, tank

TWO = ["D-S:30", "D-T:30"]


def told(day, *log):
    summary = summarise(day, log, "detour", 0)
    sites = critical_sites(day, summary, log, dry_periods(day, log))
    return critical_headline(sites), {each.station.id: each.lines for each in sites}


def headline_of(day, *log):
    return headline(day, summarise(day, log, "detour", 0), log)


def test_the_dark_site_comes_first_and_a_generator_is_dark_only_during_the_cut():
    # S has 400 left at midnight. T's 300 last from 10:00 to 13:00.
    stations = {"S": site(True, a=tank(2200)), "T": site(True, a=tank(300, generator=True))}
    events = [cut("10:00", "14:30", all=True)]
    verdict, lines = told(small_day(TWO, stations, events=events, units={"volume": "gal"}))
    assert verdict == "1 of 2 critical sites went dark: T."
    assert list(lines.items()) == [
        ("T", ["Dark for 1 h 30 min: 13:00 to 14:30. Why: no power at a depot."]),
        ("S", ["Never dark. Lowest at 24:00: 400 gal of a, enough for 4 h."]),
    ]


def test_the_lowest_level_is_that_of_the_tank_nearest_to_running_dry():
    # At 08:00, before the delivery, `a` has 50 for half an hour. `b` never has more than 40, but draws 1.
    day = small_day(LINE, {"S": site(True, a=tank(250), b=tank(40, sales=1))})
    assert told(day, deliver(480, {"a": 3000})) == (
        "No critical site went dark.",
        {"S": ["Never dark. Lowest at 08:00: 50 of a, enough for 30 min."]},
    )


def test_a_critical_site_with_no_tank_is_judged_by_its_order_alone():
    day = small_day(LINE, {"S": {"critical": True}})
    assert told(day, deliver(480, {"a": 1000}))[0] == "No order of a critical site went unserved."
    verdict, lines = told(day, shortfall(1440, {"a": 1000}, "no_stock"))
    assert verdict == "Critical orders not delivered in full: S."
    assert lines["S"][1] == "Its order was short of 1,000: the depots lack the fuel."


def test_lost_sales_by_cause_add_up_when_cuts_and_a_surge_overlap_a_dry_tank():
    # Dry from 08:00. No power from 10:00 to 15:00, and sales are doubled from 12:00 to 16:00.
    events = [cut("10:00", "13:00"), cut("12:30", "15:00"), {"at": "12:00", "until": "16:00"}]
    events[2]["surge"] = {"factor": 2}
    day = small_day(LINE, {"S": site(a=tank(200))}, events=events)
    periods = dry_periods(day, [])
    assert [(period.start, period.end) for period in periods] == [(480, 600), (600, 900), (900, 1440)]
    assert lost_by_cause(periods) == {"no planned delivery": 200 + 200 + 800, "no power": 200 + 600}
    assert summarise(day, [], "detour", 0)["lost_sales"] == 2000


DEPOT = {"id": "D", "node": "D", "trucks": {"k": 1}}
DARK_DEPOT = cut("06:00", "24:00", depots=["D"])


@pytest.mark.parametrize(
    ("cause", "fields"),
    [
        ("no_depot_power", {"events": [DARK_DEPOT]}),
        ("not_dispatched", {"events": [DARK_DEPOT], "depots": [DEPOT | {"backup_power": True}]}),
        ("no_road", {"events": [DARK_DEPOT, {"at": "06:00", "block": {"between": ["D", "S"]}}]}),
        ("closed", {"events": [DARK_DEPOT, {"at": "06:00", "outage": {"depot": "D"}}]}),
        ("no_stock", {"events": [DARK_DEPOT], "depots": [DEPOT | {"stock": {"a": 0}}]}),
        (
            "no_depot_power",
            {"events": [DARK_DEPOT], "depots": [DEPOT, {"id": "E", "node": "T", "stock": {}}]},
        ),
        ("not_dispatched", {"events": [DARK_DEPOT], "depots": [DEPOT, {"id": "E", "node": "T"}]}),
        ("no_truck", {"truck": {"products": ["b"]}}),
    ],
)
def test_a_depot_without_power_is_blamed_only_if_it_would_have_helped(cause, fields):
    day = small_day(TWO, {"S": site(a=tank(200), b=tank(4000))}, **fields)
    assert [period.cause for period in dry_periods(day, [])] == [cause]


def test_a_top_up_is_no_order_served_and_a_dry_tank_is_told_beside_the_orders():
    # S is topped up, and lacks 1,800 - 900. T's order goes unserved.
    day = small_day(TWO, {"S": site(True, a=tank(400)), "T": {}}, units={"volume": "L", "currency": "EUR"})
    log = deliver(400, {"a": 500}), shortfall(1440, {"a": 1000}, station="T")
    assert headline_of(day, *log) == (
        "0 of 1 order served in full (0 late), at a cost of 0 EUR."
        " 1 of 1 station ran dry and lost sales of 900 L (50.0%)."
    )


def test_sales_lost_without_power_are_told_though_no_tank_ran_dry():
    day = small_day(LINE, {"S": site(a=tank(4000))}, events=[cut("06:00", "15:00")])
    assert headline_of(day) == (
        "0 of 1 station ran dry, at a cost of 0. 1 station had no power and lost sales of 900 (50.0%)."
    )


def test_a_debt_that_no_tanker_can_pay_back_is_not_free():
    day = small_day(LINE, {"S": {}})
    debt = record("transfer", 1440, debtor="D", lender="E", product="95", volume=700, minutes=None, cost=0)
    assert headline_of(day, debt).endswith("at a cost of 0 and an unsettled debt of 700.")
    assert debt_sentences(day, [debt])[0].startswith("Unsettled: D owes E 700 of grade 95.")
    assert debt_sentences(day, [debt | {"minutes": 0}]) == []


def test_volumes_and_lengths_of_time_are_rounded_for_people():
    volumes = {1234.56: "1,235", 100: "100", 99.96: "100", 12.34: "12.3", 10: "10", 0.256: "0.26", -1e-9: "0"}
    assert {volume: volume_text(volume) for volume in volumes} == volumes
    assert list(map(minutes_text, (0.2, 59.6, 61))) == ["under a minute", "1 h", "1 h 1 min"]
