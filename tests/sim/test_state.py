"""The state of a run, written as a scenario. A minute of driving costs 1, and a truck holds 2,000."""

import gzip
import json
import re
import shutil
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from scenarios import ScenarioError, load_scenario
from sim.results.audit import AuditError, audit
from tests.sim.days import load, random_day, small_day
from tests.sim.planning.support import LINE, order, records, run, starts
from tests.sim.recorded import own_tickets, taken_over
from tests.sim.states import about, assert_state_goes_on_alike, drops
from tests.sim.test_cli import tankroute
from tests.town import POINTS, write_town

ROADS = ["D-A:20", "A-S:10"]
RELEASED = Path(__file__).parents[1] / "released"


def trip(depart, *stops, truck="D-k-1", **more):
    return {"truck": truck, "depart": depart, "stops": list(stops), **more}


@pytest.fixture
def state(tmp_path):
    """Gives the fields that are written for a run at a time, and the scenario that they make."""

    def write(outcome, at):
        sim.save_state(outcome, at, path := tmp_path / f"{len(list(tmp_path.iterdir()))}.yaml")
        return yaml.safe_load(path.read_text("utf-8")), sim.check(path)

    return write


@settings(max_examples=6)
@given(st.integers(0, 2**32))
def test_a_random_state_brings_the_same_deliveries(tmp_path_factory, seed):
    assert_state_goes_on_alike(seed, tmp_path_factory.mktemp("state"), count=2)


def test_the_file_has_what_is_left_of_stock_tanks_orders_events_and_plan(state):
    tank = {"tanks": {"a": {"capacity": 5000, "level": 900, "sales_per_hour": 60}}}
    over = {"at": "06:00", "until": "06:30", "outage": {"station": "S"}}
    events = [over, {"at": "12:00", "block": {"between": ["A", "D"]}}]
    plan = [trip("07:00", "S"), trip("09:00", "A")]
    day = small_day(ROADS, {"S": tank, "A": {}}, depot={"stock": {"a": 5000}}, plan=plan, events=events)
    written, _ = state(run(day, policy="detour"), "07:45")
    (depot,), (served, waiting) = written["depots"], written["stations"]
    assert depot["stock"] == {"a": 4000}
    assert depot["trucks"][0]["start"] == {
        "since": "07:00",
        "free_at": "08:00",
        "node": "D",
        "under_way": True,
        "came_by": ["D", "A", "S", "A"],
    }
    assert ("demand" in served, served["tanks"]["a"]["level"], waiting["demand"]) == (
        False,
        1795,
        {"a": 1000},
    )
    assert written["plan"] == [trip("09:00", {"station": "A", "volumes": {"a": 1000}})]
    assert written["events"] == [{"id": "block-2", "at": "12:00", "block": {"between": ["A", "D"]}}]


def test_a_loading_keeps_its_bay_and_the_queue_its_order(state):
    plan = [trip(f"07:0{3 - number}", stop, truck=f"D-k-{number}") for number, stop in enumerate("DAS", 1)]
    depot = {"trucks": {"k": 3}, "bays": 1, "load_minutes": 30}
    day = small_day(ROADS, {name: {} for name in "DAS"}, depot=depot, plan=plan)
    _, rest = state(run(day, policy="detour"), "06:40")
    loads = records(run(rest, policy="detour"), "load")
    assert [(load["truck"], load["start"]) for load in loads] == [("D-k-2", 420), ("D-k-1", 450)]


def test_a_rest_that_has_begun_counts_toward_the_break(state):
    """The driver waits at A from 07:20 until 07:50, which makes a break just in time for the way on."""
    rule = {"break": {"after_minutes": 25, "minutes": 30}}
    day = small_day(
        ROADS, {"A": {"window": ["07:50", "09:00"]}, "S": {}}, truck=rule, plan=[trip("07:00", *"AS")]
    )
    _, rest = state(run(day, policy="detour"), "07:40")
    assert starts(run(rest, policy="detour")) == [470, 480]


def test_a_trapped_truck_is_led_back_when_it_would_have_been(state):
    """It finds the closure at A at 07:20, stands for 15 minutes, is led back for 20, and drives 50."""
    closure = {"at": "07:10", "block": {"from": "A", "to": "S"}}
    day = small_day(["D>A:20", "A>S:10", "S-D:50"], {"S": {}}, plan=[trip("07:00", "S")], events=[closure])
    _, rest = state(run(day, policy="detour"), "07:30")
    assert starts(run(rest, policy="detour")) == [440 + 15 + 20 + 50]


def test_the_audit_holds_a_truck_to_its_free_at():
    def day(**start):
        truck = {"id": "T", "type": "k", "start": {"node": "A", "cargo": {"a": 1000}, **start}}
        return small_day(ROADS, {"S": {}}, depot={"trucks": [truck]})

    with pytest.raises(AuditError, match="was not free before 370"):
        audit(day(free_at="06:10"), run(day()).events)


def test_hours_stay_daily_unless_they_differ_by_day(state):
    day = {"date": "2026-03-06", "days": 3}
    stations = {"S": {"hours": ["08:00", "18:00"]}, "A": {"hours": "Fr 09:00-12:00; Su 10:00-11:00"}}
    written, _ = state(run(small_day(ROADS, stations, day=day)), "10:00")
    assert [station["hours"] for station in written["stations"]] == [
        [["08:00", "18:00"]],
        {"once": [["10:00", "12:00"], ["day 3 10:00", "day 3 11:00"]]},
    ]


@pytest.mark.parametrize("seed", range(4))
def test_listed_edges_make_the_same_graph_in_the_same_order(state, seed):
    def edges(scenario):
        return list(scenario.roads), list(scenario.roads.edges(keys=True, data=True))

    day = random_day(seed)
    _, rest = state(sim.Simulation(day).outcome(), "08:00")
    assert (edges(rest), [each.edges for each in rest.closures]) == (
        edges(day),
        [each.edges for each in day.closures if each.until > 480],
    )


def test_straight_lines_stay_points(state):
    day = {
        "roads": {"speed_kmh": 60},
        "truck_types": {"k": {"compartments": [2000]}},
        "depots": [
            {"id": "D", "x": 0, "y": 0, "trucks": [{"id": "T", "type": "k", "start": {"x": 3, "y": 4}}]}
        ],
        "stations": [{"id": "S", "x": 30, "y": 0, "demand": {"a": 900}}],
        "plan": [trip("07:00", "S", truck="T")],
    }
    written, rest = state(run(load(day)), "07:10")
    assert written["roads"] == {"nodes": {"T at the start": {"x": 3, "y": 4}}, "speed_kmh": 60}
    assert (written["stations"][0]["x"], starts(run(rest))) == (30, [450])


@pytest.fixture
def on_a_map(tmp_path):
    write_town(tmp_path / "town.osm.pbf")
    first, *_, last = ({"lat": lat, "lon": lon} for lon, lat in POINTS.values())
    document = {
        "roads": {"file": str(tmp_path / "town.osm.pbf")},
        "truck_types": {"k": {"compartments": [2000]}},
        "depots": [{"id": "D", **first, "trucks": {"k": 1}}],
        "stations": [{"id": "S", **last, "demand": {"a": 900}}],
        "plan": [trip("07:00", "S")],
    }
    outcome = run(load(document))
    sim.save_state(outcome, "07:00:30", tmp_path / "state" / "now.yaml")
    (tmp_path / "town.osm.pbf").unlink()
    return outcome, tmp_path / "state" / "now.yaml", last


def test_a_state_on_a_map_stands_alone_and_takes_new_events(on_a_map):
    outcome, path, station = on_a_map
    assert starts(run(path)) == pytest.approx(starts(outcome))
    closure = {"at": "07:00", "block": {"near": station | {"radius_m": 30}}}
    assert starts(run(load_scenario(path, [f"events=[{json.dumps(closure)}]"]))) == []


@pytest.mark.parametrize("contents", [b"roads", gzip.compress(b"{}"), gzip.compress(b"[]")])
def test_damaged_roads_are_refused_by_name(on_a_map, contents):
    on_a_map[1].with_name("now.roads.json.gz").write_bytes(contents)
    with pytest.raises(ScenarioError, match=r"now\.roads\.json\.gz: (damaged|cannot be read)"):
        load_scenario(on_a_map[1])


def test_a_stepped_run_has_its_injects_and_its_own_plans(state):
    simulation = sim.Simulation(small_day(ROADS, {"S": {}}))
    simulation.advance()
    simulation.advance("07:00")
    simulation.inject({"at": "08:00", "slow": {"between": ["A", "S"], "factor": 3}})
    simulation.apply([sim.Trip("D-k-1", "D", 480, (sim.Visit("S", {"a": 1000}),))])
    before, after = (state(simulation.outcome(), at)[1] for at in ("06:59", "07:00"))
    assert (before.plan, starts(run(after, policy="detour"))) == ((), [480 + 20 + 30])


def test_records_and_a_policy_that_took_over_from_them_have_states(state, tmp_path):
    _, scenario = own_tickets(4, tmp_path)
    outcome, at = taken_over(4, scenario)
    last = max(each["t"] for each in outcome.events if each["type"] in ("plan", "replan"))
    played_on = sim.Simulation(state(outcome, last)[1]).outcome()
    assert drops(played_on.events, last) == about(drops(outcome.events, last))
    recorded = run(scenario, policy="actual")
    planned = sorted(stop for each in state(recorded, at - 0.5)[1].plan for stop in each.stops)
    assert planned == sorted(drop[2] for drop in drops(recorded.events, at - 0.5)) != []


@pytest.fixture
def folder(tmp_path):
    run(small_day(ROADS, {"S": {}}, plan=[trip("07:00", "S")])).save(tmp_path / "run")
    return tmp_path / "run"


def test_the_command_replaces_no_file_and_leaves_the_folder_alone(folder):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert tankroute("state", folder, "--at", "7:10").exit_code == 0
    (written := folder.with_name("run-at-0710.yaml")).write_text("edited", "utf-8")
    again = tankroute("state", folder, "--at", "7:10")
    assert (again.exit_code, "exists" in again.stderr, written.read_text("utf-8")) == (2, True, "edited")
    assert tankroute("state", folder, "--at", "7:10", "--out", folder / "new.yaml").exit_code == 2
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("at", "cause"), [("noon", "a clock time such as"), ("05:59", "runs from 06:00 to 24:00")]
)
def test_a_bad_time_is_refused(folder, at, cause):
    result = tankroute("state", folder, "--at", at)
    assert (result.exit_code, cause in result.stderr) == (2, True)


def test_a_history_that_does_not_repeat_is_refused(folder):
    log = folder / "events.jsonl"
    log.write_text(re.sub(r'("depart": ?)420', r"\g<1>425", log.read_text("utf-8")), "utf-8")
    result = tankroute("state", folder, "--at", "09:00")
    assert (result.exit_code, "does not repeat from its own plans" in result.stderr) == (2, True)


@pytest.mark.parametrize("name", ["version-1/run", "version-1-0.2.6/branch", "version-1-0.2.6/map"])
def test_a_released_folder_has_a_state(tmp_path, name):
    outcome = sim.load_outcome(shutil.copytree(RELEASED / name, tmp_path / "run"))
    at = min(starts(outcome)) - 1
    sim.save_state(outcome, at, tmp_path / "now.yaml")
    assert min(starts(run(tmp_path / "now.yaml", policy="detour"))) == pytest.approx(at + 1)


def test_a_written_stop_serves_the_order_that_a_later_event_brings():
    def day(**stop):
        stops = [{"station": "S", "volumes": {"a": 400}, **stop}]
        return small_day(
            LINE, {"S": {"demand": {}}}, plan=[trip("09:00", *stops)], events=[order("08:00", volume=400)]
        )

    assert [starts(run(each, policy="detour")) for each in (day(), day(order="order-1"))] == [[], [570]]
    with pytest.raises(ScenarioError, match=r"yaml:\d+: plan: unknown order event 'order-2'"):
        day(order="order-2")


def test_the_deliveries_of_a_run_with_order_events_make_them_again(tmp_path):
    events = [order("09:00", volume=400), order("12:00", volume=700, reported="12:30")]
    first = run(small_day(LINE, {"S": {}}, events=events))
    first.save(tmp_path, report=True)
    again = run(
        small_day(LINE, {"S": {}}, events=events, plan=str(tmp_path / "deliveries.csv")), policy="detour"
    )
    assert drops(again.events, 0) == drops(first.events, 0)
    assert [drop[3]["a"] for drop in drops(again.events, 0)] == [1000, 400, 700]
