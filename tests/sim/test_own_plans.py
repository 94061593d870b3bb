"""Written volumes, plans as tables, and locks. A minute of driving costs 1, and a truck holds 2,000."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from scenarios import ScenarioError, load_scenario
from tests.sim.days import roads, small_day
from tests.sim.locks import assert_locks_hold
from tests.sim.planning.support import LINE, order, records, run, starts

STAR = ["D-S:30", "D-T:30"]
TANK = {"demand": {}, "tanks": {"a": {"capacity": 5000, "level": 900, "sales_per_hour": 100}}}


def trip(depart, *stops, truck="D-k-1", **more):
    return {"truck": truck, "depart": depart, "stops": list(stops), **more}


def stop(station, volume):
    return {"station": station, "volumes": {"a": volume}}


def drops(outcome):
    return [(each["station"], each["start"], each["volumes"]["a"]) for each in records(outcome, "deliver")]


def test_written_volumes_may_split_an_order_and_a_bare_stop_gets_the_rest():
    day = small_day(LINE, {"S": {}}, plan=[trip("07:00", "S"), trip("09:00", stop("S", 300))])
    assert drops(run(day, policy="detour")) == [("S", 450, 700), ("S", 570, 300)]


def test_what_written_volumes_leave_of_an_order_is_not_dispatched():
    summary = run(small_day(LINE, {"S": {}}, plan=[trip("07:00", stop("S", 300))]), policy="detour").summary
    assert (summary["unserved_volume"], summary["stations"]["S"]["reason"]) == (700, "not_dispatched")


@pytest.mark.parametrize("station", [{"demand": {}}, {}, TANK])
def test_written_volumes_need_no_order(station):
    day = small_day(LINE, {"S": station}, plan=[trip("07:00", stop("S", 1500))])
    outcome = run(day, policy="detour")
    assert (drops(outcome), outcome.summary["unserved_volume"], day.warnings) == ([("S", 450, 1500)], 0, ())


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        (trip("07:00", stop("S", 2500)), "do not fit the compartments of D-k-1"),
        (trip("07:00", stop("S", 0)), "the stop at S has no volume above zero"),
        ({"truck": "D-k-1", "stops": ["S"]}, "needs `depart`"),
        (trip("23:30", "S", locked=True), r"yaml:\d+: plan: this locked trip of D-k-1 cannot be driven"),
    ],
)
def test_a_trip_that_cannot_be_is_refused(written, cause):
    with pytest.raises(ScenarioError, match=cause):
        run(small_day(LINE, {"S": {}}, plan=[written]))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"edges": ["D>S:30"]}, "no road that it may use"),
        ({"depot": {"stock": {"a": 10}}}, "the depot lacks the fuel"),
        ({"truck": {"max_driving_minutes": 59}}, "it does not fit the day, or the driver's shift"),
    ],
)
def test_check_finds_a_locked_trip_that_cannot_be_driven(fields, cause):
    plan = [trip("07:00", stop("S", 1000), locked=True)]
    day = small_day(**{"edges": LINE, "stations": {"S": {}}, "plan": plan} | fields)
    with pytest.raises(ScenarioError, match=rf"yaml:\d+: plan: .* of D-k-1 cannot be driven: {cause}"):
        sim.check(day)


def with_table(folder, plan, **fields):
    document = {
        "version": 1,
        "roads": roads("D-S:30", "S-T:10"),
        "truck_types": {"k": {"compartments": [2000, 1000], "cost_per_hour": 60}},
        "depots": [{"id": "D", "node": "D", "trucks": {"k": 2}, "load_minutes": 20}],
        "stations": [{"id": key, "node": key, "demand": {"a": 500}} for key in "ST"],
    }
    (path := folder / "day.yaml").write_text(json.dumps(document | {"plan": plan} | fields), "utf-8")
    return load_scenario(path)


@pytest.mark.parametrize(
    "table",
    [
        "truck,depart,station,volume_a,volume_b\nD-k-1,08:00,S,500,200\n,,T,500,\n",
        "Truck;Trip;Stop;Station;Arrived;Volume A;Volume B\n"
        "D-k-1;1;2;T;8:40;500;0\nD-k-1;1;1;S;8:30;500;200\n",
        "truck,depart,station,product,volume\nD-k-1,08:00,S,a,500\nD-k-1,08:00,S,b,200\nD-k-1,08:00,T,,\n",
    ],
)
def test_a_table_gives_the_same_trip_in_any_of_its_forms(tmp_path, table):
    (tmp_path / "plan.csv").write_text(table, "utf-8")
    (found,) = sim.plan(with_table(tmp_path, "plan.csv")).plan["trips"]
    assert (found["depart"], found["stops"]) == (480, ["S", "T"])
    assert found["volumes"] == [{"a": 500, "b": 200}, {"a": 500}]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("D-k-1,1,08:00,X,\n", "plan.csv:2: unknown station 'X'"),
        ("D-k-1,1,08:00,S,\nD-k-1,1,09:00,T,\n", "plan.csv:3: depart: 09:00 differs from 08:00"),
        ("D-k-1,1,08:00,S,500\n", "plan.csv:2: a `volume` and its `product` go together"),
    ],
)
def test_a_fault_in_a_table_has_its_line(tmp_path, rows, cause):
    (tmp_path / "plan.csv").write_text("truck,trip,depart,station,volume\n" + rows, "utf-8")
    with pytest.raises(ScenarioError, match=cause):
        with_table(tmp_path, "plan.csv")


def test_the_deliveries_of_a_run_are_a_plan_that_makes_them_again(tmp_path):
    stations = [{"id": key, "node": key} | TANK for key in "ST"]
    fields = {"stations": stations, "day": {"days": 2}}
    first = run(with_table(tmp_path, [], **fields))
    first.save(tmp_path / "out", report=True)
    scenario = with_table(tmp_path, "out/deliveries.csv", **fields)
    again = run(scenario, policy="detour")
    assert len(drops(first)) > 2
    assert [drop[1:] for drop in drops(again)] == [pytest.approx(drop[1:], abs=0.02) for drop in drops(first)]
    assert (again.summary["cost"]["total"], scenario.warnings) == (first.summary["cost"]["total"], ())


LOCKED = [trip("09:00", "S", locked=True)]


@pytest.mark.parametrize(("window", "start"), [(["07:00", "07:00"], 420), (["09:00", "12:00"], 630)])
def test_the_truck_of_a_locked_trip_serves_others_before_or_after_it(window, start):
    day = small_day(STAR, {"S": {}, "T": {"window": window}}, plan=LOCKED, penalties={"hard_windows": True})
    assert sorted(drops(run(day))) == [("S", 570, 1000), ("T", start, 1000)]


def test_the_time_between_two_locked_trips_is_used():
    plan = [trip("07:00", stop("S", 500), locked=True), trip("09:00", stop("S", 500), locked=True)]
    stations = {"S": {}, "T": {"window": ["08:00", "08:45"]}}
    assert starts(run(small_day(STAR, stations, plan=plan, penalties={"hard_windows": True}))) == [
        450,
        510,
        570,
    ]


def test_a_locked_trip_keeps_its_stock_and_its_drivers_hours():
    for limit in ({"depot": {"stock": {"a": 1000}}}, {"truck": {"max_driving_minutes": 100}}):
        day = small_day(STAR, {"S": {}, "T": {"priority": 5}}, plan=LOCKED, **limit)
        assert drops(run(day)) == [("S", 570, 1000)]


def test_a_tank_that_a_locked_trip_fills_gets_no_second_load():
    """With 2,000 more at 09:30, it lasts well beyond noon."""
    plan, day = [trip("09:00", stop("S", 2000), locked=True)], {"end": "12:00", "open_ended": False}
    assert drops(run(small_day(LINE, {"S": TANK}, plan=plan, day=day))) == [("S", 570, 2000)]


def test_a_locked_trip_takes_a_detour():
    closure = {"at": "08:00", "block": {"between": ["D", "S"]}}
    outcome = run(small_day([*STAR, "T-S:15"], {"S": {}}, plan=LOCKED, events=[closure]))
    assert (starts(outcome), records(outcome, "release")) == ([585], [])


@pytest.mark.parametrize("policy", ["reoptimize", "detour"])
@pytest.mark.parametrize(
    ("event", "reason"),
    [
        ({"at": "08:00", "breakdown": {"truck": "D-k-1"}}, "no_truck"),
        ({"at": "08:00", "block": {"between": ["D", "S"]}}, "unreachable"),
        (order("08:00", volume=400), "order"),
    ],
)
def test_a_trip_that_can_no_longer_be_driven_is_released_with_the_cause(policy, event, reason):
    day = small_day(LINE, {"S": {}}, depot={"trucks": {"k": 2}}, plan=LOCKED, events=[event])
    outcome = run(day, policy=policy)
    assert [(each["stops"], each["reason"]) for each in records(outcome, "release")] == [(["S"], reason)]
    assert bool(starts(outcome)) == (policy == "reoptimize" and reason != "unreachable")


@pytest.mark.parametrize(("freeze", "trips"), [(None, 1), (30, 1), (31, 2)])
def test_a_trip_that_leaves_within_the_freeze_takes_no_further_stop(freeze, trips):
    stations, dispatch = {"S": {}, "T": {"demand": {}}}, {"freeze_minutes": freeze}
    day = small_day(
        ["D-S:30", "S-T:1"],
        stations,
        plan=[trip("09:00", "S")],
        events=[order("08:30", "T")],
        dispatch=dispatch,
    )
    assert run(day).summary["trips"] == trips


def test_a_plan_that_drops_a_locked_trip_is_refused():
    simulation = sim.Simulation(small_day(LINE, {"S": {}}, plan=LOCKED))
    snapshot = simulation.advance()
    with pytest.raises(sim.PlanError, match="the trip of D-k-1 to S is locked"):
        simulation.apply([])
    simulation.apply(snapshot.plan)
    assert starts(simulation.outcome()) == [570]


@settings(max_examples=12)
@given(st.integers(0, 2**32), st.sampled_from(["reoptimize", "cold", "rolling", "detour"]))
def test_no_locked_trip_changes_unless_it_is_released(seed, policy):
    assert_locks_hold(seed, policy)
