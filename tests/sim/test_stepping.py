"""A simulation that its caller steps. D is 30 minutes from S, and a minute of driving costs 1."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import sim
from scenarios import ScenarioError
from sim.cli.commands import app
from tests.sim import stepping
from tests.sim.days import small_day
from tests.sim.planning.support import LINE, TWO_ROUNDS, minor_news, order, records, run, starts, wasteful_day
from tests.test_docs import blocks

BREAKDOWN = {"breakdown": {"truck": "D-k-1"}}
TANK = {"demand": {}, "tanks": {"a": {"capacity": 2000, "level": 600, "sales_per_hour": 100}}}


def stepped(day, **options):
    return sim.Simulation(day, **stepping.QUICK | options)


def two_trucks(**fields):
    return small_day(LINE, {"S": {"window": ["08:00", "12:00"]}}, depot={"trucks": {"k": 2}}, **fields)


def trip(depart=480, truck="D-k-1", volume=1000):
    return sim.Trip(truck, "D", depart, (sim.Visit("S", {"a": volume}),))


def started(day, *trips):
    simulation = stepped(day)
    simulation.advance()
    simulation.apply(trips)
    return simulation


def moments(simulation):
    return [snapshot.now for snapshot in iter(simulation.advance, None)]


def planned_to_the_end(simulation):
    while snapshot := simulation.advance():
        simulation.apply(simulation.planner.plan(snapshot))
    return simulation.outcome()


def tankroute(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_the_moments_are_the_start_the_news_and_the_routine_plans():
    day = two_trucks(day={"days": 3}, events=[minor_news("07:00")], dispatch={"delay_minutes": 20})
    assert moments(stepped(day)) == [360, 440, 1800, 3240]


def test_nothing_is_planned_unless_it_is_applied():
    simulation = stepped(two_trucks(day={"days": 3}))
    moments(simulation)
    summary = simulation.outcome().summary
    assert (summary["delivered_volume"], summary["policy"]) == (0, "stepped")
    assert summary["stations"]["S"]["reason"] == "not_dispatched"


def test_a_scenarios_own_plan_stands_unless_another_is_applied():
    simulation = stepped(wasteful_day())
    assert len(simulation.advance().plan) == 2
    assert simulation.outcome().summary["cost"]["total"] == TWO_ROUNDS


def test_applying_the_planners_plan_at_each_moment_is_a_run_under_reoptimize():
    day = two_trucks(events=[{"at": "07:45", **BREAKDOWN}, order("09:00")])
    outcome, whole = planned_to_the_end(stepped(day)), run(day)
    assert (outcome.summary, outcome.events, outcome.plan) == (whole.summary, whole.events, whole.plan)


def test_until_stops_sooner_and_a_plan_may_be_applied_there():
    simulation = started(two_trucks())
    assert [simulation.advance(until).now for until in ("07:00", 450.5, 450.5)] == [420, 450.5, 450.5]
    simulation.apply([trip(500)])
    assert simulation.advance("day 9 00:00") is None
    outcome = simulation.outcome()
    assert (starts(outcome), records(outcome, "replan")[0]["trigger"]) == ([530], "request")


@pytest.mark.parametrize(
    ("until", "cause"), [("05:00", "05:00 is past; it is now 06:00"), ("soon", "'soon'")]
)
def test_a_bad_until_is_refused(until, cause):
    with pytest.raises(ValueError, match=cause):
        started(two_trucks()).advance(until)


def test_an_event_of_this_instant_is_news_at_the_next_advance():
    simulation = started(two_trucks(), trip())
    simulation.advance(490)
    simulation.inject(BREAKDOWN)
    snapshot = simulation.advance()
    simulation.apply(simulation.planner.plan(snapshot))
    outcome = simulation.outcome()
    assert (snapshot.now, starts(outcome)) == (490, [520])
    assert records(outcome, "replan")[0]["trigger"] == "breakdown breakdown-1"


def test_a_truck_that_waits_at_a_station_stops_waiting_at_an_unreported_breakdown():
    simulation = started(two_trucks(), trip(400))
    simulation.advance(440)
    simulation.inject({"at": 450, "until": 470, "reported": "11:00", **BREAKDOWN})
    assert [wait["t"] for wait in records(simulation.outcome(), "wait")] == [450]


def test_an_event_comes_just_after_what_trucks_have_begun_in_its_instant():
    """D-k-2 finds the closure at 08:00, when D-k-1 has already left for S."""
    hidden = {"at": "07:00", "reported": "23:00", "block": {"between": ["D", "T"]}}
    day = small_day([*LINE, "D-T:5"], {"S": {}, "T": {}}, depot={"trucks": {"k": 2}}, events=[hidden])
    simulation = started(day, trip(), sim.Trip("D-k-2", "D", 480, (sim.Visit("T", {"a": 1000}),)))
    assert simulation.advance().now == 480
    simulation.inject({"block": {"between": ["D", "S"]}, "until": "09:00"})
    outcome = simulation.outcome()
    assert (starts(outcome), records(outcome, "block")[1]["t"]) == ([510], pytest.approx(480, abs=0.01))


def test_a_surge_changes_when_an_earlier_delivery_was_due():
    """At 08:00 the tank would have had 400 left, for one hour at four times the sales."""
    simulation = started(small_day(LINE, {"S": TANK | {"demand": {"a": 1000}}}), trip(400))
    simulation.advance(450)
    simulation.inject({"at": "08:00", "surge": {"factor": 4}})
    moments(simulation)
    assert records(simulation.outcome(), "deliver")[0]["closes"] == pytest.approx(540)


def test_times_in_minutes_are_exact_also_in_the_hour_that_comes_twice():
    autumn = {"date": "2026-10-25", "timezone": "Europe/Berlin", "start": "00:00"}
    simulation = started(two_trucks(day=autumn))
    simulation.advance(190.123)
    simulation.inject({"until": np.float64(250.5), **BREAKDOWN})
    (event,) = simulation.outcome().origin.scenario.events
    assert (event.at, event.reported, event.until) == (190.123, 190.123, 250.5)


def test_a_daily_event_begins_with_its_next_repeat():
    simulation = started(two_trucks(day={"days": 3}))
    while simulation.advance(2000).now < 2000:
        pass
    simulation.inject({"at": "07:00", "until": "08:00", "repeat": "daily", **BREAKDOWN})
    assert [event["t"] for event in records(simulation.outcome(), "breakdown")] == [2880 + 420]


def test_a_power_cut_finds_sites_by_their_own_positions():
    nodes = {"D": {"x": 0, "y": 0}, "S": {"x": 10, "y": 0}}
    day = {
        "version": 1,
        "roads": {"nodes": nodes, "edges": [{"from": "D", "to": "S", "minutes": 30}]},
        "truck_types": {"k": {"compartments": [2000]}},
        "depots": [{"id": "D", "node": "D", "trucks": {"k": 1}}],
        "stations": [{"id": "S", "x": 10, "y": 0.2, "demand": {"a": 1000}}],
    }
    cut = {"at": "07:00", "power_cut": {"near": {"x": 10, "y": 0.2, "radius_m": 50}}}
    simulation = started(day)
    simulation.inject(cut)
    assert simulation.outcome().origin.scenario.events == sim.check(day | {"events": [cut]}).events


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"at": "06:30", **BREAKDOWN}, "at: 06:30 is past; it is now 07:00"),
        ({"at": "08:00", "reported": 400, **BREAKDOWN}, "reported: 06:40 is past"),
        ({"breakdown": {"truck": "D-k-9"}}, "unknown truck 'D-k-9'"),
        ({"brakedown": {"truck": "D-k-1"}}, "did you mean 'breakdown'"),
        ({"block": {"between": ["D", "X"]}}, "X"),
        ({"id": "waiver-1", **BREAKDOWN}, "the event id 'waiver-1' is taken"),
        ({"until": "06:00", **BREAKDOWN}, "before it starts"),
        ({"at": float("nan"), **BREAKDOWN}, "expected a clock time"),
        ({"order": {"station": "S", "demand": {"a": 1e9}}}, "are both in the same unit"),
        ({"order": {"station": "S", "demand": {"b": 10}}}, "no weight is given for 'b'"),
        ({(1, 2): 3}, "no file could hold this"),
        ("breakdown", "expected a mapping"),
    ],
)
def test_a_bad_event_says_why_and_changes_nothing(event, cause):
    day = two_trucks(
        events=[minor_news("09:00")], truck={"payload_kg": 9000}, products={"a": {"kg_per_unit": 1}}
    )
    simulation, twin = started(day, trip()), started(day, trip())
    simulation.advance(420)
    with pytest.raises(ScenarioError, match=cause):
        simulation.inject(event)
    moments(simulation)
    assert simulation.outcome().events == twin.outcome().events


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ([trip(truck="bus")], "at 07:00: there is no truck 'bus'"),
        ([trip(volume=3000)], "does not fit its compartments"),
        ([trip(volume=500)], "must get its whole order in one visit"),
        ([trip(), trip(truck="D-k-2")], "would get more than it has ordered"),
        ([trip(volume=float("inf"))], "a volume that is not above zero"),
        ([trip("08:00")], "in trip 1, depart must be a number of minutes, not '08:00'"),
        ([sim.Trip("D-k-1", "D", 480, ("S",))], "each visit must be a sim.Visit, not 'S'"),
        (None, "is not a list of sim.Trip"),
    ],
)
def test_a_bad_plan_says_why_and_changes_nothing(plan, cause):
    simulation, twin = started(two_trucks(), trip()), started(two_trucks(), trip())
    simulation.advance(420)
    with pytest.raises(sim.PlanError, match=cause):
        simulation.apply(plan)
    moments(simulation)
    assert simulation.outcome().events == twin.outcome().events


def test_nothing_is_applied_before_the_start_and_nothing_is_taken_after_the_end():
    simulation = stepped(two_trucks())
    with pytest.raises(sim.PlanError, match="call `advance` first"):
        simulation.apply([])
    moments(simulation)
    with pytest.raises(sim.PlanError, match="when the period ends"):
        simulation.apply([])
    with pytest.raises(ScenarioError, match="the run is over"):
        simulation.inject(BREAKDOWN)


def test_an_outcome_in_mid_course_leaves_the_simulation_where_it_stands():
    simulation = started(two_trucks(), trip())
    assert starts(simulation.outcome()) == [510]
    simulation.advance(420)
    simulation.apply([trip(600)])
    assert starts(simulation.outcome()) == [630]


def test_a_forecast_gives_lost_sales_and_critical_minutes_under_the_events_given():
    """The tank lasts until 12:00, or with twice the sales from 08:00 until 10:00."""
    simulation = stepped(small_day(LINE, {"S": TANK | {"critical": True}}))
    snapshot, surge = simulation.advance(), {"at": "08:00", "surge": {"factor": 2, "stations": ["S"]}}
    found = [simulation.planner.forecast(snapshot, [], events) for events in ([], [surge])]
    assert [(each.lost_sales, each.critical_dry_minutes) for each in found] == [(1200, 720), (2800, 840)]
    assert 0 < found[0].shortage < found[1].shortage
    assert simulation.outcome().origin.scenario.events == ()


@pytest.mark.parametrize(("reported", "cost"), [("06:30", 100), ("23:00", 120)])
def test_in_a_forecast_drivers_learn_of_a_closure_as_they_would(reported, cost):
    """Unwarned, the driver goes 10 minutes to A and back before taking the long road."""
    simulation = stepped(small_day(["D-A:10", "A-S:10", "D-S:50"], {"S": {}}))
    closure = {"at": "07:00", "reported": reported, "block": {"between": ["A", "S"]}}
    assert simulation.planner.forecast(simulation.advance(), [trip()], [closure]).cost == cost


def test_a_forecast_counts_an_order_that_comes_as_unserved():
    simulation = stepped(two_trucks())
    assert (
        simulation.planner.forecast(simulation.advance(), [trip()], [order("10:00")]).unserved_volume == 1000
    )


def test_a_replication_is_the_random_day_that_run_plays():
    day = two_trucks(random={"breakdowns": {"count": 1, "between": ["07:00", "09:00"]}})
    outcome = planned_to_the_end(stepped(day, replication=3))
    assert outcome.events == run(day, replication=3).events != run(day, replication=4).events


@pytest.fixture
def folder(tmp_path):
    simulation = started(two_trucks(), trip(np.int64(480)))
    simulation.advance(490)
    simulation.inject(BREAKDOWN)
    simulation.advance()
    simulation.apply([trip(600, "D-k-2")])
    simulation.outcome().save(tmp_path / "stepped", report=True)
    return tmp_path / "stepped"


def test_a_folder_holds_the_steps_and_replays(folder):
    steps = json.loads((folder / "run.json").read_text())["steps"]
    assert [(step["at"], step.get("inject")) for step in steps] == [
        (360, None),
        (490, ["breakdown-1"]),
        (490, None),
    ]
    assert tankroute("replay", folder).exit_code == tankroute("report", folder).exit_code == 0


@pytest.mark.parametrize(("since", "start"), [("08:05", 520), ("08:20", 630)])
def test_a_policy_takes_over_from_saved_steps(folder, since, start):
    """Before the breakdown it sends the other truck at once. After it, the plan in force is as cheap."""
    out = folder.parent / "other"
    assert tankroute("replay", folder, "--policy", "reoptimize", "--from", since, "--out", out).exit_code == 0
    assert (starts(sim.load_outcome(out)), tankroute("replay", out).exit_code) == ([start], 0)


@pytest.mark.parametrize(
    ("old", "new"), [('"S"', '"X"'), ("1000.0", "9000.0"), ("1000.0", '"much"'), ("1000.0", "5.0")]
)
def test_steps_that_cannot_be_taken_are_refused(folder, old, new):
    (path := folder / "run.json").write_text(path.read_text().replace(old, new))
    result = tankroute("replay", folder)
    assert (result.exit_code, "run.json" in result.stderr) == (2, True)


class Idle:
    def first_plan(self, snapshot, planner):
        return []

    def replan(self, snapshot, planner):
        return None


class Late:
    """Leaves the first plan to the optimiser, and at its first news sends a truck that does not exist."""

    def first_plan(self, snapshot, planner):
        return None

    def replan(self, snapshot, planner):
        return [trip(truck="bus")]


@pytest.mark.parametrize("policy", [Idle(), Idle, f"{__name__}:Idle"])
def test_a_policy_that_plans_nothing_is_obeyed_every_day(policy):
    summary = run(small_day(LINE, {"S": TANK}, day={"days": 3}), policy=policy).summary
    assert (summary["delivered_volume"], summary["lost_sales"]) == (0, pytest.approx(66 * 100 - 600))
    assert summary["policy"] == f"{__name__}:Idle"


def test_a_policy_that_is_no_policy_is_refused():
    with pytest.raises(ValueError, match="an object with a method `replan`, not 7"):
        run(two_trucks(), policy=7)


def test_a_run_that_a_policy_stops_is_saved_and_replays_without_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = Path(__file__).parent / "cases" / "detour.yaml"
    result = tankroute("run", case, "--policy", f"{__name__}:Late", "--out", "out", "--no-report")
    assert (result.exit_code, "there is no truck 'bus'" in result.stderr) == (2, True)
    monkeypatch.delitem(globals(), "Late")
    assert (Path("out/summary.json").exists(), tankroute("replay", "out-stopped").exit_code) == (False, 0)


@settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_a_day_with_its_events_injected_is_the_day_with_them_written(seed):
    stepping.assert_injected_is_as_written(seed)


@settings(max_examples=10)
@given(st.integers(0, 2**32))
def test_any_stepping_passes_the_audit_and_replays(tmp_path_factory, seed):
    stepping.assert_any_stepping_is_audited_and_replays(seed, tmp_path_factory.mktemp("stepped"))


def test_a_study_takes_objects_and_tells_them_apart():
    study = sim.evaluate(two_trucks(), [Idle(), "reoptimize", Idle()], replications=1, **stepping.QUICK)
    unserved = {row["policy"]: row["unserved_volume"] for row in study.rows}
    assert unserved == {f"{__name__}:Idle": 1000, "reoptimize": 0, f"{__name__}:Idle 2": 1000}


def test_the_manuals_policy_keeps_tanks_supplied_for_a_week():
    (code,) = [block for block in blocks("python") if "class Steady" in block]
    exec(code, defined := {"__name__": "mine"})
    summary = run(small_day(LINE, {"S": TANK}, day={"days": 7}), policy=defined["Steady"]).summary
    assert summary["lost_sales"] == pytest.approx(0, abs=0.01)
