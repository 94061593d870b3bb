"""Trucks that start on the road or loaded, and gauges. A minute of driving costs 1."""

import pytest

import sim
from scenarios import ScenarioError, load_scenario
from sim.results.audit import AuditError, audit
from tests.sim.days import small_day
from tests.sim.planning.support import LINE, records, run, starts

ROADS = ["D-A:60", "A-S:10"]
LOADED = {"node": "A", "cargo": {"a": 1000}}


def day_with(start, truck=None, station=None, **fields):
    depot = {"trucks": [{"id": "T", "type": "k", "start": start}]}
    fields = {"day": {"start": "11:20"}} | fields
    return small_day(ROADS, {"S": station or {}}, truck=truck, depot=depot, **fields)


def test_what_was_paid_before_the_start_is_no_cost():
    summary = run(day_with(LOADED, {"fixed_cost": 30, "trip_cost": 20})).summary
    assert (summary["cost"]["total"], summary["trips"], summary["delivery_minutes"]) == (80, 1, 80)


@pytest.mark.parametrize(("driver", "cost"), [({}, 170), ({"since": "09:00"}, 140)])
def test_a_truck_at_home_leaves_with_its_cargo_and_pays_only_for_a_new_shift(driver, cost):
    outcome = run(day_with({"cargo": {"a": 1000}} | driver, {"fixed_cost": 30}))
    assert (records(outcome, "load"), starts(outcome), outcome.summary["cost"]["total"]) == ([], [750], cost)


def test_an_empty_truck_on_the_road_fetches_its_load():
    assert starts(run(day_with({"node": "A"}))) == [680 + 60 + 70]


@pytest.mark.parametrize(("driver", "start"), [({}, 735), ({"since_break_minutes": 100}, 690)])
def test_a_driver_who_has_had_no_break_takes_it_first(driver, start):
    rule = {"break": {"after_minutes": 270, "minutes": 45}}
    assert starts(run(day_with(LOADED | {"driven_minutes": 265} | driver, rule))) == [start]


@pytest.mark.parametrize(
    ("driver", "limit"),
    [({"driven_minutes": 200}, "max_driving_minutes"), ({"since": "08:00"}, "max_shift_minutes")],
)
def test_what_the_driver_has_used_counts_toward_the_limits(driver, limit):
    """The trip takes 140 minutes."""
    served = [bool(starts(run(day_with(driver, {limit: most})))) for most in (339, 340)]
    assert served == [False, True]


def test_a_shift_may_have_begun_the_evening_before():
    day = day_with(LOADED | {"since": "22:00"}, day={"start": "02:00"})
    assert day.trucks["T"].start.since == -120


def test_cargo_that_nobody_wants_goes_back_into_stock():
    (unload,) = records(run(day_with({"node": "A", "cargo": {"a": 1500}})), "unload")
    assert (unload["t"], unload["volumes"]) == (760, {"a": 500})


def test_a_written_plan_uses_the_cargo_aboard():
    day = day_with(LOADED, plan=[{"truck": "T", "depart": "11:20", "stops": ["S"]}])
    assert starts(run(day, policy="detour")) == [690]


def test_a_window_that_only_the_truck_on_the_road_can_meet_brings_no_warning():
    day = day_with(LOADED, station={"window": ["11:20", "11:40"]}, penalties={"hard_windows": True})
    assert (day.warnings, starts(run(day))) == ((), [690])


def test_a_position_on_straight_lines_is_a_point_of_its_own():
    day = {
        "version": 1,
        "roads": {"speed_kmh": 60},
        "truck_types": {"k": {"compartments": [2000]}},
        "depots": [
            {
                "id": "D",
                "x": 0,
                "y": 0,
                "trucks": [{"id": "T", "type": "k", "start": {"x": 27, "y": 4, "cargo": [{"a": 900}]}}],
            }
        ],
        "stations": [{"id": "S", "x": 30, "y": 0, "demand": {"a": 900}}],
    }
    assert run(day).summary["km"] == pytest.approx(5 + 30)


def test_the_sheet_of_a_plan_goes_on_from_where_the_truck_is(tmp_path):
    sim.plan(day_with(LOADED)).save(tmp_path, report=True)
    sheet = (tmp_path / "drivers.html").read_text("utf-8")
    assert ("go on from where you are at 11:20" in sheet, "Already aboard" in sheet) == (True, True)
    assert sim.load_outcome(tmp_path).origin.scenario.trucks["T"].start.cargo == {"a": 1000}


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ({"cargo": {"a": 2500}}, r"yaml:\d+: T has a cargo that does not fit its compartments \(2000\)"),
        ({"cargo": {"a": 10, "b": 10}}, "with one product in each"),
        ({"cargo": [{"a": 2500}]}, "compartment 1 holds 2000, and not 2500"),
        ({"cargo": [{"a": 5}, None]}, "an entry for each of 1 compartments"),
        ({"cargo": [{"a": 5, "b": 5}]}, "a compartment holds one product, not a and b"),
        ({"node": "Z"}, "truck T at the start: .*'Z'"),
        ({"since": "12:00"}, "its shift began at 12:00, after the start at 11:20"),
        ({"since": "11:00", "driven_minutes": 30}, "cannot have driven 30 minutes in a shift of 20 so far"),
        ({"since_break_minutes": 5}, "is a part of driven_minutes"),
        ({"node": "A", "depot": "D"}, "stands at a `depot` or is somewhere on the roads"),
        ({"depot": "X"}, "unknown depot 'X'"),
        ({"resting_since": "11:30"}, "`resting_since` is after 11:20"),
    ],
)
def test_a_start_that_cannot_be_is_refused(start, cause):
    with pytest.raises(ScenarioError, match=cause):
        sim.check(day_with(start))


def test_the_exact_solver_refuses_a_start_by_name():
    with pytest.raises(ValueError, match="start of trucks"):
        sim.plan(day_with(LOADED), algorithm="exact")


@pytest.mark.parametrize(
    ("other", "fault"),
    [
        (LOADED | {"cargo": {"a": 1200}}, "did not start with that cargo"),
        (LOADED | {"node": "S"}, "was not under way there"),
        (LOADED | {"driven_minutes": 265}, "with no break"),
    ],
)
def test_the_audit_holds_a_log_to_the_opening_state(other, fault):
    rule = {"break": {"after_minutes": 270, "minutes": 45}}
    with pytest.raises(AuditError, match=fault):
        audit(day_with(other, rule), run(day_with(LOADED, rule)).events)


FLEET = """version: 1
day: {start: "11:20"}
roads: {edges: [{from: D, to: A, minutes: 60}]}
truck_types: {k: {compartments: [2000]}}
depots: [{id: D, node: D, trucks: %s}]
stations: [{id: S, node: A, demand: {diesel: 1000}}]
"""


def with_fleet(folder, table, source="fleet.csv"):
    (folder / "fleet.csv").write_text(table, "utf-8")
    (folder / "day.yaml").write_text(FLEET % source, "utf-8")
    return load_scenario(folder / "day.yaml")


def test_a_table_of_trucks_gives_their_starts(tmp_path):
    table = "ID;Type;Node;Cargo Diesel;Since;Driven minutes\nT1;k;A;999,5;6:00 AM;200\nT2;k;;;;\n"
    one, two = with_fleet(tmp_path, table).trucks.values()
    start = one.start
    assert (start.node, start.cargo, start.since, start.driven_minutes) == ("A", {"diesel": 999.5}, 360, 200)
    assert two.start is None


def test_a_source_picks_a_depots_trucks_under_other_headings_also_from_a_base(tmp_path):
    source = "{file: fleet.csv, columns: {id: Plate}, where: {Base: North}, defaults: {type: k}}"
    with_fleet(tmp_path, "Plate,Base,node\n007,North,A\n008,South,A\n", source)
    (tmp_path / "drills").mkdir()
    (drill := tmp_path / "drills" / "drill.yaml").write_text("extends: ../day.yaml\n", "utf-8")
    assert list(load_scenario(drill).trucks) == ["007"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("id,type,cargo\nT1,k,5\n", "fleet.csv:1: unknown column 'cargo'; did you mean 'cargo_PRODUCT'"),
        ("id,type\nT1,k\nT2,kk\n", "fleet.csv:3: unknown truck type 'kk'"),
        ("id,type,cargo_diesel\nT1,k,full\n", "fleet.csv:2: .*expected a number, not 'full'"),
    ],
)
def test_a_fault_in_a_table_of_trucks_has_its_line(tmp_path, table, cause):
    with pytest.raises(ScenarioError, match=cause):
        with_fleet(tmp_path, table)


@pytest.mark.parametrize(
    ("row", "cause"),
    [("T2,k,,,2500", "T2 has a cargo that does not fit"), ("T2,k,30,90,", "truck T2 at the start .*90")],
)
def test_a_start_in_a_table_that_cannot_be_has_its_line(tmp_path, row, cause):
    (tmp_path / "fleet.csv").write_text(f"id,type,x,y,cargo_diesel\nT1,k,30,0,\n{row}\n", "utf-8")
    nodes = "roads: {nodes: {D: {x: 0, y: 0}, A: {x: 60, y: 0}}, "
    (tmp_path / "day.yaml").write_text((FLEET % "fleet.csv").replace("roads: {", nodes), "utf-8")
    with pytest.raises(ScenarioError, match=f"fleet.csv:3: {cause}"):
        sim.check(tmp_path / "day.yaml")


def tank_day(*readings, demand=None, **fields):
    tank = {"capacity": 3000, "level": 3000, "sales_per_hour": 100}
    events = [{"at": at, "gauge": {"station": "S", "levels": levels}} | fields for at, levels in readings]
    station = {"demand": demand or {}, "tanks": {"a": tank}}
    return small_day(LINE, {"S": station}, events=events, dispatch={"replenish": False})


def test_a_tank_goes_on_from_each_reading():
    """It is dry from 12:00 until it is found to hold 1,000 at 20:00."""
    summary = run(tank_day(("10:00", {"a": 200}), ("20:00", {"a": 1000}))).summary
    assert (summary["lost_sales"], summary["sold_volume"], summary["days"]["1"]["stock_percent"]) == (
        800,
        1000,
        20,
    )


def test_a_reading_that_shows_room_brings_the_delivery_forward():
    """By the reckoning, 1,000 would fit only at 16:00."""
    day = tank_day(("10:00", {"a": 100}), demand={"a": 1000})
    assert 630 <= starts(run(day))[0] <= 660


def test_the_audit_follows_the_readings():
    log = run(tank_day(("10:00", {"a": 100}), demand={"a": 1000})).events
    with pytest.raises(AuditError, match="overfilled"):
        audit(tank_day(("10:00", {"a": 3000}), demand={"a": 1000}), log)


@pytest.mark.parametrize(
    ("levels", "more", "cause"),
    [
        ({"b": 5}, {}, "unknown tank product 'b'"),
        ({"a": 3500}, {}, "the level, 3500, is above the tank's capacity, 3000"),
        ({"a": 5}, {"until": "11:00"}, "it has no `until`"),
    ],
)
def test_a_reading_that_cannot_be_is_refused(levels, more, cause):
    with pytest.raises(ScenarioError, match=cause):
        tank_day(("10:00", levels), **more)
