"""`orders`, `random.history` and `random.events`, and the days that are drawn from them."""

from datetime import date, time
from itertools import permutations
from math import inf
from pathlib import Path

import openpyxl
import pytest

import sim
from scenarios.archive.fields import restore_scenario, scenario_fields
from scenarios.loader import load_scenario
from sim.roads.open_roads import OpenRoads
from sim.world.random_days import RandomDays
from tests.scenarios.support import BASE, faults, load

HISTORY = """\
sample,at,id,node,Demand A
Mon,09:00,1,A,100
Mon,10:00,S1,,200
Tue,09:30,1,B,300
Wed,11:00,7,A,400
"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("past.csv").write_text(HISTORY)
    Path("today.csv").write_text(
        "at,id,node,closes,demand_a\n09:00,N,E,12:00,700\n10:00,s1,,,50\n11:00,N,,,0\n"
    )


def days_of(scenario, count):
    return list(map(RandomDays(scenario, OpenRoads.of(scenario), 0).day, range(count)))


def test_each_row_is_an_order_and_may_bring_its_site():
    scenario = load("orders=today.csv")
    found = [(event.station, event.at, event.closes, dict(event.demand)) for event in scenario.events]
    assert found == [("N", 540, 720, {"a": 700}), ("S1", 600, 1440, {"a": 50}), ("N", 660, 1440, {})]
    assert (scenario.stations["N"].node, scenario.stations["N"].demand) == ("E", {})


def test_no_policy_knows_a_new_site_before_it_orders():
    simulation = sim.Simulation(load("orders=today.csv"))
    assert list(simulation.advance().scenario.stations) == ["S1", "S2"]
    assert list(simulation.advance().scenario.stations) == ["S1", "S2", "N"]


def test_a_written_plan_may_name_a_new_site():
    stop = "{station: N, volumes: {a: 100}}"
    scenario = load("orders=today.csv", f"plan=[{{truck: D-k-1, depart: '06:00', stops: [{stop}]}}]")
    assert [trip.visits[0].station for trip in sim.Simulation(scenario).advance().plan] == ["N"]


def test_the_tables_of_a_base_are_found_beside_it_and_stations_may_be_left_out():
    Path("drills").mkdir()
    Path("new.csv").write_text("at,id,node,demand_a\n09:00,N,E,700\n")
    Path("base.yaml").write_text(BASE.partition("stations:")[0] + "orders: new.csv\n")
    Path("drills/day.yaml").write_text("version: 1\nextends: ../base.yaml\n")
    assert list(load_scenario("drills/day.yaml").stations) == ["N"]


def test_each_sample_has_its_turn_in_place_of_the_orders_and_is_not_told_to_the_policy():
    scenario = load("orders=today.csv", "random.history=past.csv")
    assert list(scenario.stations) == ["S1", "S2", "N"]
    played = {}
    for day in days_of(scenario, 3):
        (name,) = {"Mon", "Tue", "Wed"} - {sample.name for sample in day.chance.history}
        played[name] = [(day.stations[order.station].node, order.demand["a"]) for order in day.events]
        assert ("B" in {site.node for site in day.past_sites.values()}) == (name != "Tue")
    assert played == {"Mon": [("A", 100), ("A", 200)], "Tue": [("B", 300)], "Wed": [("A", 400)]}


def test_the_dates_of_a_sample_count_from_its_first():
    rows = "w1,2026-03-03 09:00,S1,,5\nw1,2026-03-02 08:00,S1,2026-03-03 07:00,5\nw2,2026-03-09 07:00,S2,,5\n"
    Path("past.csv").write_text("sample,at,id,closes,demand_a\n" + rows)
    history = load("day.days=2", "random.history=past.csv").chance.history
    times = [[(order.at, order.closes) for order in sample.orders] for sample in history]
    assert times == [[(1980, 2880), (480, 1860)], [(420, 2880)]]


@pytest.mark.parametrize(
    ("row", "times"),
    [
        ("2026-07-02 09:00,12:00,16:00", (1980, 2160, 2400)),
        ("day 2 09:00,,16:00", (1980, 1980, 2400)),
        ("day 2 01:00,day 1 23:00,day 2 05:00", (1500, 1380, 1740)),
        ("2026-06-30 17:00,2026-07-01 08:00,2026-07-01 12:00", (0, 480, 720)),
        ("2026-07-01T08:00:00Z,,2026-07-01T14:00:00.000+02:00", (540, 540, 780)),  # Lisbon is at +01:00
    ],
)
@pytest.mark.parametrize("field", ["orders=times.csv", "random.history=times.csv"])
def test_times_are_read_as_an_order_system_exports_them(row, times, field):
    Path("times.csv").write_text(
        f"sample,id,demand_a,at,opens,closes\nw,S1,5,{row}\nw,S2,5,2026-07-01 18:00,,\n"
    )
    scenario = load("day={date: 2026-07-01, days: 2, timezone: Europe/Lisbon}", field)
    order, _ = scenario.events or scenario.chance.history[0].orders
    assert (order.at, order.opens, order.closes) == times


def test_an_order_that_comes_after_its_window_gets_a_warning():
    Path("late.csv").write_text("at,id,opens,closes,demand_a\n17:00,S1,08:00,10:00,5\n")
    assert any("late.csv:2: this order comes after" in str(each) for each in load("orders=late.csv").warnings)


def test_the_order_of_the_rows_changes_no_site():
    rows = ["11:00,N,,,1,5", "10:00,N,3.0,4,,5", "09:00,N,3,4,9,5"]
    for ordered in permutations(rows):
        Path("new.csv").write_text("\n".join(["at,id,x,y,priority,demand_a", *ordered]))
        site = load(
            "roads=null", "stations=[]", "depots=[{id: D, x: 0, y: 0, trucks: {k: 1}}]", "orders=new.csv"
        ).stations["N"]
        assert (site.point, site.priority) == ((3, 4), 9)


def test_a_sample_may_be_a_date_in_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(["sample", "at", "id", "demand_a"])
    book.active.append([date(2026, 1, 5), time(9), "S1", 5])
    book.save("past.xlsx")
    (sample,) = load("random.history=past.xlsx").chance.history
    assert (sample.name, sample.orders[0].at) == ("2026-01-05", 540)


def test_a_random_event_comes_with_its_chance_and_within_its_ranges():
    flood = '{chance: 0.25, between: ["08:00", "09:00"], minutes: [30, 40], block: {road: North Bridge}}'
    days = days_of(load(f"random.events=[{flood}, {{order: {{station: S1, demand: {{a: 9}}}}}}]"), 400)
    floods = [day.events[0] for day in days if len(day.events) == 2]
    assert 74 < len(floods) < 126  # 100, within three standard deviations
    assert all(480 <= each.at <= 540 and 30 <= each.until - each.at <= 40 for each in floods)
    assert {edge[:2] for edge in floods[0].edges} == {("A", "B"), ("B", "A")}
    assert all(order.opens == order.at and order.until == inf for order in (day.events[-1] for day in days))


def test_all_of_it_is_saved_with_a_result():
    scenario = load("orders=today.csv", "random={history: past.csv, events: [{outage: {depot: D}}]}")
    restored = restore_scenario(scenario_fields(scenario), scenario.roads)
    assert (restored.chance, restored.past_sites) == (scenario.chance, scenario.past_sites)


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (
            "at,id,demand_a\n09:00,S1,5\n09:00,S3,5",
            "bad.csv:3: S3 is no station's id, so its order needs",
        ),
        ("at,id,node,demand_a\n09:00,N,Z,5", "bad.csv:2: station N: "),
        ("at,id,node,demand_a\n09:00,N,A,5\n10:00,N,B,5", "bad.csv:3: N has another position on line 2"),
        ("at,id,demand_a\n09:00,S1,5\n,S2,5", "bad.csv:3: this order has no `at`"),
        ("at,id,demand_a\n09:00,S1,5\n09:00,S2,", "bad.csv:3: this order has no `demand_PRODUCT`"),
        ("at,id,demand_a\n09:00,S1,5\n09:00,S1,7", "bad.csv:3: S1 has another `demand_a` at the same time"),
        ("at,id,demand_a\n2026-07-01T09:00Z,S1,5", "bad.csv:2: at: 2026-07-01 09:00Z has an offset"),
        ("when,id,demand_a\n09:00,S1,5", "bad.csv:2: no row has `at`"),
        ("at,id,demand_a\n09:00,S1,-5", "bad.csv:2: "),
        ("at,id,node,demand_a,level_a\n09:00,N,A,5,9", "bad.csv:2: N has tanks, so list it under `stations`"),
    ],
)
@pytest.mark.parametrize("field", ["orders=bad.csv", "random.history={file: bad.csv, defaults: {sample: x}}"])
def test_a_bad_row_is_named_with_its_line(table, fault, field):
    Path("bad.csv").write_text(table + "\n")
    (found,) = faults(field)
    assert found.startswith(fault)


@pytest.mark.parametrize(
    ("random", "fault"),
    [
        ("{events: [{chance: 60, outage: {depot: D}}]}", "day.yaml:15: random.events.0.chance"),
        ("{events: [{at: '09:00', outage: {depot: D}}]}", "has the range `between` in place of `at`"),
        ("{events: [{outage: {depot: Z}}]}", "day.yaml:15: unknown depot 'Z'"),
        ("{events: [{minutes: [1, 2], restock: {depot: D, volumes: {a: 1}}}]}", "has no `minutes`"),
        ("{history: today.csv}", "today.csv:2: no row has `sample`"),
        ("{history: past}", "day.yaml:15: cannot read past"),
        ("{history: empty.csv}", "day.yaml:15: random.history: the table has no sample"),
    ],
)
def test_a_bad_random_section_is_named_with_its_line(random, fault):
    Path("empty.csv").write_text("sample,at,id,demand_a\n")
    (found,) = faults(text=f"{BASE}random: {random}\n")
    assert fault in found
