"""A step of the grid is 5.57 km, and takes 6.68 minutes. The way round is 2 steps longer."""

import json

import pytest

import sim
from scenarios.archive.roads import dump_roads, restore_roads
from sim.results.audit import AuditError, audit
from sim.results.figures.driven import route_warnings
from sim.settings import SettingError
from tests.maps.raw_map import RawMap
from tests.maps.soak import on_generated_town
from tests.maps.support import DIRECT, ROUND, WAYS, on_grid, steps
from tests.scenarios.support import KM_PER_DEGREE, load

STEP = 0.05
MINUTES = 60 * STEP * KM_PER_DEGREE / 50
HALF_ROUND = (DIRECT + ROUND) / 2
NO_WAY_ROUND = {key: nodes for key, nodes in WAYS.items() if key != 14}
BAN = {"hgv:conditional": "no @ (07:00-10:00)"}


def leaving(folder, at, *more, **tags):
    plan = f"plan=[{{truck: D-k-1, depart: '{at}', stops: [S]}}]"
    return on_grid(folder, plan, *more, step=STEP, **tags)


def arrival(outcome):
    return next(record["arrived"] for record in outcome.log if record["type"] == "deliver")


def shut(way, **more):
    return "events=" + json.dumps([{"at": "05:00", "block": {"way": way}, **more}])


@pytest.mark.parametrize(("at", "expected"), [("06:00", DIRECT), ("06:40", HALF_ROUND), ("08:00", ROUND)])
@pytest.mark.parametrize("place", ["way", "node"])
def test_a_way_that_is_barred_at_some_hours_is_driven_at_the_others(tmp_path, place, at, expected):
    scenario = leaving(tmp_path, at, **{place: BAN})
    assert steps(scenario, STEP) == expected
    assert scenario.events == ()


def test_a_truck_waits_for_the_end_of_a_ban_and_that_is_no_news(tmp_path):
    run = sim.run(leaving(tmp_path, "08:00", way=BAN, ways=NO_WAY_ROUND), effort=0.01)
    assert arrival(run) == pytest.approx(600 + 2 * MINUTES)
    assert not {"block", "reopen", "replan", "detour"} & {record["type"] for record in run.log}
    run.save(tmp_path / "out", report=True)
    sheet = (tmp_path / "out" / "drivers.html").read_text("utf-8")
    assert "way 12, which has hgv:conditional=no @ (07:00-10:00)" in sheet
    assert "to 10:00, on an unnamed road (0.00000,\xa00.05000), until the road ahead opens" in sheet


def test_a_truck_that_unloads_on_a_road_does_not_drive_off_during_its_ban(tmp_path):
    there = "stations=[{id: S, node: 7, demand: {a: 1}, service_minutes: 60}]"
    run = sim.run(leaving(tmp_path, "06:00", there, way=BAN), effort=0.01)
    assert run.log[-1]["t"] == pytest.approx(600 + 1.5 * MINUTES)


def test_the_search_times_a_trip_to_miss_a_ban(tmp_path):
    window = "stations.0.window=['09:00', '12:00']"
    assert steps(on_grid(tmp_path, window, "dispatch.prefer=cost", way=BAN, step=STEP), STEP) == DIRECT


def test_the_audit_finds_a_drive_during_a_ban(tmp_path):
    log = sim.run(leaving(tmp_path, "08:00"), effort=0.01).log
    with pytest.raises(AuditError, match="07:00-10:00"):
        audit(leaving(tmp_path, "08:00", way=BAN), log)


def test_the_exact_method_refuses_only_a_ban_that_is_in_the_way(tmp_path):
    assert sim.plan(on_grid(tmp_path, "stations.0.node=5", way=BAN), algorithm="exact").plan["proven"]
    with pytest.raises(SettingError, match="limits by the time of day"):
        sim.plan(on_grid(tmp_path, way=BAN), algorithm="exact")


def test_one_cached_map_serves_every_date(tmp_path):
    way = {"maxweight:conditional": "7.5 @ (Dec-Feb)"}
    dates = "2026-12-24", "2026-03-01", "2026-02-28"
    assert [steps(on_grid(tmp_path, f"day.date={date}", way=way)) for date in dates] == [ROUND, DIRECT, ROUND]


@pytest.mark.parametrize(("at", "expected"), [("day 2 12:00", DIRECT), ("day 3 12:00", ROUND)])
def test_a_limit_begins_at_its_midnight_within_the_period(tmp_path, at, expected):
    more = "day={date: 2026-11-29, days: 3}", f"stations.0.window=['{at}', 'day 3 23:00']"
    way = {"maxweight:conditional": "7.5 @ (Dec-Feb)"}
    assert steps(leaving(tmp_path, at, *more, "dispatch.lookahead_hours=100", way=way), STEP) == expected


@pytest.mark.parametrize(("at", "expected"), [("06:00", DIRECT), ("08:00", HALF_ROUND)])
@pytest.mark.parametrize(
    "tags",
    [
        {"way": {"oneway:conditional": "yes @ 07:00-10:00"}},
        {"turns": [(11, 2, 12, {"restriction:conditional": "no_straight_on @ (07:00-10:00)"})]},
        {"turns": [(11, [12], 13, {"restriction": "no_straight_on", "hour_on": "7", "hour_off": "10"})]},
    ],
)
def test_a_one_way_road_and_a_banned_turn_keep_their_hours(tmp_path, tags, at, expected):
    assert steps(leaving(tmp_path, at, **tags), STEP) == expected


def test_a_closure_also_holds_for_a_truck_that_comes_by_a_timed_turn(tmp_path):
    turn = 11, 2, 12, {"restriction:conditional": "no_straight_on @ (20:00-21:00)"}
    scenario = leaving(tmp_path, "08:00", shut(12), turns=[turn], way=BAN)
    assert steps(leaving(tmp_path, "12:00", shut(12), turns=[turn]), STEP) == ROUND
    restored = restore_roads(json.loads(dump_roads(scenario.roads, {})))
    assert restored.graph["turns"] == scenario.roads.graph["turns"]
    assert list(restored.edges(data=True)) == list(scenario.roads.edges(data=True))


@pytest.mark.parametrize(
    ("text", "at", "kmh"),
    [
        ("maxspeed:conditional=20 @ 07:00-10:00", "06:00", 45),
        ("maxspeed:conditional=20 @ 07:00-10:00", "08:00", 18),
        ("maxspeed:hgv:conditional=20 @ weight>7.5", "06:00", 18),
        ("maxspeed:conditional=70 @ 07:00-10:00", "08:00", 63),
        ("maxspeed:hazmat=20", "06:00", 18),
    ],
)
def test_a_speed_limit_binds_while_it_holds(tmp_path, text, at, kmh):
    way = dict([("maxspeed", "50"), text.split("=")])
    run = sim.run(leaving(tmp_path, at, way=way), effort=0.01)
    assert run.summary["driving_minutes"] == pytest.approx(MINUTES * (4 + 2 * 50 / kmh))


def test_a_trip_that_is_timed_to_the_end_of_a_speed_limit_goes_as_planned():
    assert on_generated_town(353) == []


def test_a_daily_ban_is_obeyed_on_every_day_of_a_week(tmp_path):
    tank = "stations=[{id: S, node: 4, tanks: {a: {capacity: 2000, level: 1000, sales_per_hour: 80}}}]"
    scenario = on_grid(tmp_path, tank, "day.days=7", way={"hgv:conditional": "no @ 05:00-21:00"}, step=STEP)
    run = sim.run(scenario, effort=0.01)
    assert RawMap(tmp_path / "grid.osm").faults(scenario, run.events) == []
    assert run.summary["delivered_volume"] > 10_000


def test_a_sheet_warns_of_a_stop_that_is_far_from_its_road(tmp_path):
    scenario = on_grid(tmp_path, "stations=[{id: S, lat: -0.004, lon: 0.004, demand: {a: 1}}]")
    sim.plan(scenario, effort=0.01).save(tmp_path / "out", report=True)
    assert "Station S is served from a road 44" in (tmp_path / "out" / "drivers.html").read_text("utf-8")


def test_a_ferry_is_boarded_within_its_hours(tmp_path):
    ferry = {"route": "ferry", "motorcar": "yes", "duration": "20", "opening_hours": "09:00-18:00"}
    run = sim.run(leaving(tmp_path, "06:00", way=ferry, ways=NO_WAY_ROUND), effort=0.01)
    assert arrival(run) == pytest.approx(540 + 30 + 20 + MINUTES)
    too_late_to_return = leaving(tmp_path, "16:45", way=ferry, ways=NO_WAY_ROUND)
    assert sim.run(too_late_to_return, effort=0.01).summary["km"] == 0


@pytest.mark.parametrize(("at", "expected"), [("06:00", DIRECT), ("08:00", ROUND)])
def test_a_road_for_sites_at_some_hours_serves_its_site_and_is_a_through_road_at_others(
    tmp_path, at, expected
):
    way = {"hgv:conditional": "destination @ 07:00-10:00"}
    far = "stations=[{id: Idle, node: 7}, {id: S, node: 4, demand: {a: 1}}]"
    assert steps(leaving(tmp_path, at, far, way=way), STEP) == expected
    near = sim.run(leaving(tmp_path, at, "stations=[{id: S, node: 7, demand: {a: 1}}]", way=way), effort=0.01)
    assert near.log[-1]["t"] - near.plan["trips"][0]["depart"] <= 13 * MINUTES


@pytest.mark.parametrize(
    ("event", "expected", "is_doubtful"),
    [
        ("events=[]", ROUND, False),
        (shut(14), DIRECT, True),
        (shut(14, until="08:40", end_known=True), ROUND, False),
        (shut(14, until="14:00", end_known=True), DIRECT, True),
    ],
)
@pytest.mark.parametrize("tags", [{"way": {"hgv": "unsuitable"}}, {"node": {"barrier": "height_restrictor"}}])
def test_a_closure_makes_a_doubtful_way_the_only_one_unless_it_soon_ends(
    tmp_path, tags, event, expected, is_doubtful
):
    scenario = leaving(tmp_path, "08:00", event, "dispatch.policy=detour", **tags)
    run = sim.run(scenario, effort=0.01)
    assert run.summary["driving_minutes"] == pytest.approx(expected * MINUTES, rel=0.01)
    assert bool(route_warnings(scenario, run.log)) == is_doubtful


def test_a_closure_makes_no_through_road_of_one_that_is_except_for_access(tmp_path):
    way = {"maxweight": "7.5", "maxweight:conditional": "none @ destination"}
    assert steps(leaving(tmp_path, "08:00", shut(14), way=way), STEP) == 0


def test_plan_obeys_what_is_reported_by_the_start_and_knows_no_more(tmp_path):
    def km(**more):
        return sim.plan(leaving(tmp_path, "08:00", shut(12, **more)), effort=0.01).summary["km"]

    found = km(), km(until="07:00"), km(until="07:00", end_known=True), km(reported="06:01")
    expected = [each * STEP * KM_PER_DEGREE for each in (ROUND, ROUND, DIRECT, DIRECT)]
    assert found == pytest.approx(expected, rel=0.01)


def test_plan_makes_the_first_plan_of_run(tmp_path):
    scenario = on_grid(tmp_path, shut(12, until="09:00"), step=STEP)
    planned = sim.plan(scenario, effort=0.05)
    assert planned.plan == sim.run(scenario, effort=0.05).plan
    planned.save(tmp_path / "out", report=True)
    assert "block-1" in (tmp_path / "out" / "closures.geojson").read_text("utf-8")


@pytest.mark.parametrize(
    ("fields", "unit", "size"),
    [
        ("compartments: [20000]", "l", (3.6, 2.55, 12, 26, 10)),
        ("compartments: [10000, 10001]", "l", (4, 2.55, 16.5, 44, 10)),
        ("compartments: [36000], weight_t: 40, axle_load_t: 11.5", "l", (4, 2.55, 16.5, 40, 11.5)),
        ("compartments: [5283]", "gal", (3.6, 2.55, 12, 26, 10)),
        ("compartments: [5284]", "US Gallons", (4, 2.55, 16.5, 44, 10)),
        ("compartments: [4400]", "imperial gallons", (4, 2.55, 16.5, 44, 10)),
        ("compartments: [3000], weight_t: 7.5", "l", (3.6, 2.55, 12, 7.5, 7.5)),
    ],
)
def test_a_size_that_is_left_out_follows_the_volume(fields, unit, size):
    scenario = load(f"truck_types.k={{{fields}}}", f"units.volume={unit}")
    assert {truck.type.size for truck in scenario.trucks.values()} == {size}
