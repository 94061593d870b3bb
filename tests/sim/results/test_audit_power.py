"""The audit's checks of power cuts, generators and critical sites."""

from dataclasses import replace

import pytest

from scenarios.model.scenario import Tank
from sim.results.audit.downtime import downtime_faults
from sim.results.audit.levels import sales_faults
from sim.results.audit.orders import order_faults, repeat_visit_faults
from sim.results.audit.schedule import planned_end_faults
from tests.sim.results.logs import back, day, deliver, depart, faults, load, power_cut, record, surge

FIGURES = "sold_volume", "lost_sales", "critical_dry_minutes"
CUT = power_cut("S", 600, 900)
MORNINGS = (2.0,) * 12 + (0.0,) * 12


def tank(level, generator=False):
    """It draws 1 a minute, in a day of 1,080 minutes."""
    return Tank(9000, level, 60, generator)


def summary(figures, in_all=None):
    stations = {"S": dict(zip(FIGURES, figures, strict=True)), "T": dict.fromkeys(FIGURES, 0)}
    return {"stations": stations, "critical_dry_minutes": figures[2] if in_all is None else in_all}


def site(level, generator=False, **fields):
    return {"tanks": {"a": tank(level, generator)}, **fields}


CASES = {
    "no power, no sales": (day(CUT, S=site(5000)), [], (780, 300, 0)),
    "a cut elsewhere": (day(power_cut("TD", 600, 900), S=site(5000)), [], (1080, 0, 0)),
    "backup power": (day(CUT, S=site(5000, backup_power=True)), [], (1080, 0, 0)),
    "a surge in a cut": (day(CUT, surge(3, 800, 1000), S=site(5000)), [], (780 + 200, 300 + 200, 0)),
    "a cut saves the stock": (day(CUT, S=site(400)), [], (400, 680, 0)),
    "a critical site goes on": (day(CUT, S=site(400, critical=True)), [], (400, 680, 680)),
    "and draws evenly": (day(S=site(400, critical=True), sales_by_hour=MORNINGS), [], (400, 680, 680)),
    "a limit of zero": (day(surge(0, 1000, 1100), S=site(400, critical=True)), [], (400, 580, 580)),
    "a generator": (day(CUT, S=site(100, True, critical=True)), [], (100, 200, 200)),
    "an idle generator": (day(S=site(0, True, critical=True)), [], (0, 0, 0)),
    "a shop's generator": (day(CUT, S=site(100, True), sales_by_hour=MORNINGS), [], (100, 200, 0)),
    "cuts that overlap": (day(CUT, power_cut("S", 800, 950), S=site(900, True)), [], (350, 0, 0)),
    "a refill": (day(CUT, S=site(100, True, critical=True)), [deliver(750)], (250, 50, 50)),
    # One is dry from 700 to 900, and the other from 860 on.
    "two tanks": (
        day(CUT, S={"critical": True, "tanks": {"a": tank(100, True), "b": tank(500)}}),
        [],
        (600, 200 + 580, 1440 - 700),
    ),
}


@pytest.mark.parametrize(("scenario", "log", "figures"), CASES.values(), ids=CASES)
def test_only_the_true_sales_and_critical_dry_time_pass(scenario, log, figures):
    assert list(sales_faults(scenario, log, summary(figures))) == []
    for doctored in range(3):
        wrong = [figure + 0.01 * (index == doctored) for index, figure in enumerate(figures)]
        (fault,) = sales_faults(scenario, log, summary(wrong, figures[2]))
        assert fault.startswith("S ")
    (fault,) = sales_faults(scenario, log, summary(figures, figures[2] + 0.01))
    assert "in all" in fault


def test_loading_at_a_depot_without_power_is_found():
    cut = power_cut("D", 500, 600)
    assert faults(downtime_faults, day(cut), load(500)) == ["load 500: D began a loading during e"]
    assert faults(downtime_faults, day(cut), load(510, start=499), load(550, depot="Q"), load(600)) == []
    assert faults(downtime_faults, day(cut, D={"backup_power": True}), load(500)) == []


def test_a_tank_without_power_takes_deliveries_but_makes_no_room():
    # It has sold 240 when the power goes, and the other 60 by 960. It is then dry only after the day.
    scenario = day(CUT, S={"tanks": {"a": Tank(2000, 1300, 60)}})
    assert faults(order_faults, scenario, deliver(960, arrived=500)) == []
    (fault,) = faults(order_faults, scenario, deliver(660, arrived=500))
    assert "overfilled" in fault
    assert faults(order_faults, day(CUT, S=site(5000)), deliver(700)) == []


@pytest.mark.parametrize(
    ("critical", "by_default", "allowed"), [(True, True, True), (False, True, False), (True, False, False)]
)
def test_a_critical_site_alone_is_replenished_by_default(critical, by_default, allowed):
    dispatch = replace(day().dispatch, replenish_critical=by_default)
    scenario = day(S=site(5000, critical=critical, demand={}), dispatch=dispatch)
    assert (faults(order_faults, scenario, deliver(500, top_up=True)) == []) == allowed
    assert bool(faults(repeat_visit_faults, scenario, depart(400), deliver(500), deliver(510))) == allowed


def test_a_power_cut_excuses_a_trip_that_ends_late():
    trip = depart(400, 440), back(450)
    assert len(faults(planned_end_faults, day(CUT), *trip)) == 1
    assert faults(planned_end_faults, day(CUT), trip[0], record("power_cut", 410), trip[1]) == []
    assert faults(planned_end_faults, day(power_cut("S", 360, reported=500)), *trip) == []
