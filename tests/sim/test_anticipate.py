"""The policy `anticipate`."""

import json
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from benchmarks.waves import write_scenario
from benchmarks.waves_score import BrokenRuleError, score
from scenarios import load_scenario
from scenarios.loader import parse_scenario
from scenarios.model.clock import format_clock
from sim.planning.planner import Planner
from sim.planning.stopwatch import Stopwatch
from sim.policies.anticipating.futures import Futures, with_expected_ends
from sim.policies.anticipating.searches import Searches
from sim.progress import silent
from sim.replay.rerun import SavedRun
from sim.settings import Settings

CASES = Path(__file__).parent / "cases"
USUAL_ORDER, BRIDGE = CASES / "wait-for-the-usual-order.yaml", CASES / "before-the-bridge-may-shut.yaml"
QUICK = {"effort": 0.02, "replan_effort": 0.05}
RUSH = """
version: 1
day: {days: 2, open_ended: false}
roads: {edges: [{from: D, to: A, minutes: 200}]}
truck_types: {k: {compartments: [5000], cost_per_hour: 60}}
depots: [{id: D, node: D, trucks: {k: 1}}]
stations: [{id: A, node: A, tanks: {a: {capacity: 20000, level: 6000, sales_per_hour: 100}}}]
random:
  events: [{chance: 0.7, between: [day 2 08:00, day 2 09:00], minutes: [200, 400], surge: {factor: 20}}]
events: [{at: day 2 08:30, until: day 2 13:30, surge: {factor: 20}}]
dispatch: {every_minutes: 480}
"""


def records(outcome, *kinds):
    return [record for record in outcome.log if record["type"] in kinds]


def test_the_log_and_the_report_say_what_was_held_back(tmp_path):
    outcome = sim.run(USUAL_ORDER)
    found = [(each["t"], each["until"], each["paid"]) for each in records(outcome, "precaution")]
    assert found == [(time, time + 60, {"A": 8}) for time in (360, 420, 480)]
    outcome.save(tmp_path, report=True)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "held back until 09:00" in page
    assert "100% of 8" in page


def test_the_log_says_what_was_brought_forward_and_the_other_order_is_not_given_up():
    outcome = sim.run(load_scenario(BRIDGE, ["events=[]"]))
    first = records(outcome, "precaution")[0]
    assert (first["action"], list(first["paid"])) == ("advance", ["A"])
    assert 5 / 8 <= first["paid"]["A"] / first["futures"] <= 7 / 8  # for a chance of 0.8
    assert [trip["stops"] for trip in outcome.plan["trips"]] == [["A"], ["B"]]
    assert outcome.summary["unserved_volume"] == 0


@pytest.mark.parametrize(
    ("change", "start"),
    [
        ('stations.A.window=["06:00", "09:30"]', 420),  # it is an hour away, and B orders at 09:00
        ("stations.A.critical=true", 420),
        ('random.events=[{between: ["08:00", "08:30"], block: {between: [D, A]}}]', 480),
        ('stations.A.window=["06:00", "10:00"]', 600),
    ],
)
def test_an_order_waits_only_if_that_is_safe(change, start):
    assert sim.run(load_scenario(USUAL_ORDER, [change])).summary["stations"]["A"]["start"] == start


def with_orders(folder, *rows):
    """The overrides by which these orders come today, and came on every past day."""
    columns = "at,id,node,demand_a"
    (folder / "today.csv").write_text("\n".join([columns, *rows]))
    (folder / "past.csv").write_text("\n".join([f"sample,{columns}", *(f"Mon,{row}" for row in rows)]))
    return [f"orders={folder / 'today.csv'}", f"random.history={folder / 'past.csv'}"]


def test_an_order_is_not_held_until_the_next_of_its_site_replaces_it(tmp_path):
    scenario = load_scenario(USUAL_ORDER, with_orders(tmp_path, "12:00,A,,1000"))
    assert sim.run(scenario, **QUICK).summary["delivered_volume"] == 2000


@pytest.mark.parametrize(("window", "day"), [("null", 1), ('["06:00", "day 2 12:00"]', 2)])
def test_an_order_waits_overnight_only_if_its_window_says_so(tmp_path, window, day):
    changes = ["day.days=2", f"stations.A.window={window}", "dispatch.every_minutes=540"]
    scenario = load_scenario(USUAL_ORDER, [*with_orders(tmp_path, "day 2 09:00,B,B,1000"), *changes])
    assert scenario.clock.day_number(sim.run(scenario, **QUICK).summary["stations"]["A"]["start"]) == day


@pytest.mark.parametrize(("closes", "trips"), [("10:30", 2), ("10:35", 1)])
def test_a_held_order_keeps_time_in_hand_for_slow_roads(closes, trips):
    # One road in a hundred takes 1.554 times as long, so the hour's drive from 09:00 may end at 10:33.
    changes = [f'stations.A.window=["06:00", "{closes}"]', "random.travel_noise=0.2"]
    assert sim.run(load_scenario(USUAL_ORDER, changes), **QUICK).summary["trips"] == trips


def test_a_held_order_leaves_when_the_usual_one_has_not_come():
    assert sim.run(load_scenario(USUAL_ORDER, ["orders=null"])).summary["stations"]["A"]["start"] == 600


def test_a_likely_detour_is_worth_a_little_lateness():
    # A first makes B 40 minutes late, which costs 40. B first risks an hour more each way to A, for 120.
    text = """
version: 1
roads:
  edges:
    - {from: D, to: A, minutes: 20, name: Bridge}
    - {from: D, to: A, minutes: 80, name: Ford}
    - {from: D, to: B, minutes: 60}
truck_types: {k: {compartments: [1000], cost_per_hour: 60}}
penalties: {late_per_hour: 60}
depots: [{id: D, node: D, trucks: {k: 1}}]
stations:
  - {id: A, node: A, demand: {a: 1000}}
  - {id: B, node: B, demand: {a: 1000}, window: ["06:00", "07:00"]}
random: {events: [{chance: 0.8, between: ["07:00", "07:30"], block: {road: Bridge}}]}
"""
    trips = sim.run(parse_scenario(text), policy="anticipate").plan["trips"]
    assert [trip["stops"] for trip in trips] == [["A"], ["B"]]


def day_with_tables(folder, past, today, more=""):
    (folder / "past.csv").write_text(f"sample,at,id,node,closes,demand_a\n{past}")
    (folder / "today.csv").write_text(f"at,id,node,closes,priority,demand_a\n{today}")
    text = """
version: 1
roads: {edges: [{from: D, to: A, minutes: 60}, {from: A, to: B, minutes: 10}, {from: D, to: B, minutes: 60}]}
truck_types: {k: {compartments: [2000], cost_per_hour: 60}}
depots: [{id: D, node: D, trucks: {k: 2}}]
orders: today.csv
random: {history: past.csv}
"""
    return parse_scenario(text + more, str(folder / "day.yaml"))


def test_a_held_order_is_not_made_late_to_save_a_trip(tmp_path):
    # B is more urgent than in the past. One truck would be ten minutes late for either, so two go.
    listed = 'stations: [{id: A, node: A, window: ["06:00", "09:00"], demand: {a: 1000}}]'
    day = day_with_tables(tmp_path, "x,08:00,B,B,18:00,1000", "08:00,B,B,09:00,5,1000", listed)
    outcome = sim.run(day, policy="anticipate")
    assert records(outcome, "precaution")
    assert (outcome.summary["late_minutes"], outcome.summary["cost"]["total"]) == (0, 240)


@pytest.mark.parametrize(("node", "expected"), [("A", 0), ("B", 1)])
def test_an_order_of_today_stands_for_a_past_one_only_at_the_same_site(tmp_path, node, expected):
    simulation = sim.Simulation(
        day_with_tables(tmp_path, f"x,12:00,1,{node},18:00,500", "08:00,1,A,18:00,1,500")
    )
    futures = Futures(simulation.advance(), 0)
    assert {len(future.orders) for future in futures.draw(simulation.advance())} == {expected}


def test_tanks_are_filled_before_a_likely_rush():
    # The rush sells 10,000, of a tank that holds 3,350 by then. A truck brings 5,000 every 400 minutes.
    lost = {
        name: sim.run(parse_scenario(RUSH), policy=name).summary["lost_sales"]
        for name in ("reoptimize", "anticipate")
    }
    assert lost["reoptimize"] > 2000
    assert lost["anticipate"] == 0


def test_what_has_been_reported_is_not_expected_again_and_a_rush_is_expected_to_end():
    simulation = sim.Simulation(parse_scenario(RUSH))
    start = simulation.advance()
    futures, rush = Futures(start, 0), simulation.advance()
    assert 20 <= sum(bool(future.events) for future in futures.draw(start)) <= 36  # 28 of 40
    assert not any(future.events for future in futures.draw(rush))
    assert [event.until - event.at for event in with_expected_ends(rush).known.events] == [400]


def test_coalitions_are_compared_without_the_futures():
    second = "depots=[{id: D, node: D, trucks: {k: 1}}, {id: E, node: B, trucks: {k: 1}}]"
    scenarios = (load_scenario(USUAL_ORDER, [second, *more]) for more in ([], ["random=null"]))
    one, other = (sim.alliances(scenario, **QUICK).rows for scenario in scenarios)
    assert one == other


def test_with_nothing_random_it_is_reoptimize():
    scenario = load_scenario(USUAL_ORDER, ["random=null"])
    assert sim.run(scenario).log == sim.run(scenario, policy="reoptimize").log


def test_the_searches_of_a_decision_share_what_is_left_of_its_time_limit():
    planner = Planner(Settings(time_limit=10), silent, Stopwatch({"decision 1": [2, 6, 7, 11]}))
    searches = Searches(planner, sim.Simulation(USUAL_ORDER).advance(), 1)
    assert [searches.seconds(0.5), searches.seconds(0.5)] == [4, 2]
    assert [searches.has_time(), searches.has_time()] == [True, False]


@pytest.mark.parametrize(("spent", "is_tried"), [(2, True), (4, False)])
def test_no_plan_is_made_against_threats_if_its_forecasts_would_overrun_the_limit(spent, is_tried):
    planner = Planner(Settings(time_limit=10), silent, Stopwatch({"decision 1": [spent]}))
    assert Searches(planner, sim.Simulation(BRIDGE).advance(), 1).has_time_to_guard() == is_tried


@pytest.mark.parametrize(("spent", "seconds"), [(4, (6 - 2 * 2.5) / 2), (7, 0)])
def test_the_usual_search_then_goes_on_and_leaves_time_for_its_forecasts(spent, seconds):
    # It had 1.5 of the 10 seconds, so its forecasts took 2.5 or 5.5.
    planner = Planner(Settings(time_limit=10), silent, Stopwatch({"decision 1": [spent]}))
    assert Searches(planner, sim.Simulation(BRIDGE).advance(), 1).seconds_to_search_on() == seconds


def test_a_run_under_a_time_limit_repeats(tmp_path):
    scenario = load_scenario(USUAL_ORDER, ["day.end=12:00", "dispatch.every_minutes=180"])
    outcome = sim.run(scenario, time_limit=0.2)
    outcome.save(tmp_path)
    assert SavedRun(tmp_path).repeat(silent).replayed.log == outcome.log


def uncertain_day(folder, seed, later):
    """A day with all kinds of futures. What is reported after 10:00 depends on `later` alone."""
    random, hidden = Random(seed), Random(later)

    def order(rng, name, first, last):
        at, node = rng.randint(first, last), rng.choice("ABC")
        closes = format_clock(at + rng.choice([120, 400]))
        return f"{format_clock(at)},{name},{node},{closes},{rng.randint(2, 9)}00"

    past = [f"{day},{order(random, name, 400, 800)}" for day in "xy" for name in "PQR"]
    today = [
        order(random, "P", 400, 590),
        *(order(hidden, name, 601, 800) for name in hidden.sample("QRST", 2)),
    ]
    (folder / "past.csv").write_text("\n".join(["sample,at,id,node,closes,demand_a", *past]))
    (folder / "today.csv").write_text("\n".join(["at,id,node,closes,demand_a", *today]))
    kinds = [{"block": {"between": ["D", "A"]}}, {"outage": {"depot": "D"}}, {"surge": {"factor": 4}}]
    kinds += [{"breakdown": {"truck": "D-k-1"}}, {"power_cut": {"all": True}}]
    legs = (("D", "A"), ("A", "B"), ("B", "C"), ("C", "D"))
    tank = {"capacity": 3000, "level": 900, "sales_per_hour": 60}
    document = {
        "version": 1,
        "day": {"end": "18:00"},
        "roads": {"edges": [{"from": a, "to": b, "minutes": random.randint(10, 50)} for a, b in legs]},
        "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60}},
        "depots": [{"id": "D", "node": "D", "trucks": {"k": 2}, "load_minutes": random.choice([0, 15])}],
        "stations": [
            {"id": "A", "node": "A", "demand": {"a": 600}},
            {"id": "C", "node": "C", "tanks": {"a": tank}, "demand": {"a": 500}},
        ],
        "orders": "today.csv",
        "random": {
            "history": "past.csv",
            "blocks": {"count": random.randint(0, 1), "minutes": [30, 90]},
            "events": [{"chance": 0.4, "minutes": [60, 200], **random.choice(kinds)}],
        },
        "dispatch": {"policy": "anticipate", "every_minutes": 180, "replenish": random.random() < 0.3}
        | {"freeze_minutes": random.choice([None, 0, 30])},
        "events": [
            {"at": format_clock(random.randint(380, 590)), "until": format_clock(hidden.randint(601, 900))}
            | random.choice(kinds),
            {"at": format_clock(hidden.randint(601, 800))} | hidden.choice(kinds),
        ],
    }
    return parse_scenario(json.dumps(document), str(folder / "day.yaml"))


@settings(max_examples=4)
@given(st.integers(0, 10**6))
def test_an_unreported_event_changes_no_earlier_decision(tmp_path_factory, seed):
    folder = tmp_path_factory.mktemp("day")
    one, other = (
        records(sim.run(uncertain_day(folder, seed, later), **QUICK), "plan", "replan", "precaution")
        for later in (seed + 1, seed + 2)
    )
    assert [each for each in one if each["t"] <= 600] == [each for each in other if each["t"] <= 600]
    assert one != other


def test_the_number_of_threads_changes_no_byte(tmp_path):
    for threads in (1, 3):
        sim.run(uncertain_day(tmp_path, 1, 2), threads=threads, **QUICK).save(tmp_path / str(threads))
    for name in ("events.jsonl", "plan.json", "summary.json"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "3" / name).read_bytes()


def test_a_final_is_played_and_scored_by_the_rules_of_its_competition(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.waves.DRAWS", 1)
    final = {
        "capacity": 10,
        "depot_closes": 20000,
        "waves": [3600, 7200],
        "seconds": [[0, 600, 900], [600, 0, 100], [900, 100, 0]],  # site 2 is nearer by way of site 1
        "customers": {"opens": [0, 0], "closes": [15000, 15000], "demand": [3, 3], "service": [300, 300]},
        "requests": [[3600, 2, 0, 15000, 3, 300], [7200, 1, 0, 15000, 3, 300]],
    }
    outcome = sim.run(write_scenario(final, tmp_path), **QUICK)
    assert score(final, outcome.log) == outcome.summary["cost"]["total"] == 600 + 100 + 900
    for broken in ({"capacity": 5}, {"depot_closes": 9000}, {"waves": [3600]}):
        with pytest.raises(BrokenRuleError):
            score(final | broken, outcome.log)
