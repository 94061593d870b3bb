"""What counts as a driver's rest, and where a break is taken. A minute of driving costs 1."""

from copy import deepcopy
from dataclasses import replace

import pytest

from optimizer import tuning
from scenarios.model.scenario import BreakRule
from sim.results.audit import AuditError, audit
from tests.maps.towns import osm_text
from tests.scenarios.support import warnings
from tests.sim.days import load, small_day
from tests.sim.planning.support import records, run, starts

EUROPEAN = {"after_minutes": 270, "minutes": 45}
AMERICAN = EUROPEAN | {"work_counts": True}
TWO_EDGES = ["D-A:150", "A-S:50"]


def breaks(outcome):
    return [(stand["node"], stand["t"] - stand["since"]) for stand in records(outcome, "stand")]


@pytest.mark.parametrize(
    ("rule", "service", "taken"),
    [
        (EUROPEAN, 50, [("A", 45)]),
        (AMERICAN, 50, []),
        (AMERICAN, 40, [("S", 5)]),
        (AMERICAN, 5, [("S", 40)]),
        (AMERICAN, 0, [("A", 45)]),
    ],
)
def test_unloading_is_rest_only_where_work_counts_and_is_then_lengthened(rule, service, taken):
    assert (
        breaks(run(small_day(TWO_EDGES, {"S": {"service_minutes": service}}, truck={"break": rule}))) == taken
    )


def test_a_short_stop_is_not_lengthened_if_that_wastes_most_of_the_driving_time():
    """A break at S would leave 200 + 100 minutes, and so a second one before the last edge."""
    edges = ["D>S:100", "S>A:160", "A>T:40", "T>D:100"]
    stations = {"S": {"service_minutes": 1}, "T": {}}
    assert breaks(run(small_day(edges, stations, truck={"break": AMERICAN}))) == [("A", 45)]


@pytest.mark.parametrize(("opens", "minutes"), [("10:04", 45), ("10:05", 0)])
def test_a_wait_before_unloading_is_rest(opens, minutes):
    """The truck leaves at 06:00 as written, and is there at 09:20."""
    plan = [{"truck": "D-k-1", "depart": "06:00", "stops": ["S"]}]
    station = {"service_minutes": 30, "window": [opens, None]}
    day = small_day(TWO_EDGES, {"S": station}, truck={"break": EUROPEAN}, plan=plan)
    assert run(day).summary["break_minutes"] == minutes


@pytest.mark.parametrize(("rule", "back"), [(EUROPEAN, 360 + 2 * 250 + 45), (AMERICAN, 360 + 2 * 250)])
def test_loading_is_work(rule, back):
    day = small_day(
        ["D-S:100"], {"S": {"demand": {"a": 4000}}}, truck={"break": rule}, depot={"load_minutes": 50}
    )
    assert run(day).summary["trucks"]["D-k-1"]["finished"] == back


def test_the_search_does_not_plan_a_trip_that_fits_only_if_work_were_rest():
    """The round of both takes 300 + 100 + 45 minutes, and the shift has 420. So each has its own truck."""
    truck = {"break": EUROPEAN, "shifts": [["06:00", "13:00"]]}
    stations = {"S": {"service_minutes": 50}, "T": {"service_minutes": 50}}
    day = run(small_day(["D-S:100", "S-T:100", "T-D:100"], stations, truck=truck, depot={"trucks": {"k": 2}}))
    assert (day.summary["trucks_used"], day.summary["unserved_volume"]) == (2, 0)


@pytest.fixture(scope="module")
def long_edge():
    """800 minutes from 16:00, with breaks after 270 and 540. Midnight falls 35 after the arrival."""
    day = {"start": "16:00", "days": 2}
    document = {"edges": [{"from": "D", "to": "S", "minutes": 400, "km": 400}]}
    return run(small_day([], {"S": {}}, truck={"break": EUROPEAN}, day=day, roads=document))


def test_a_break_along_an_edge_is_no_driving_and_costs_nothing(long_edge):
    summary = long_edge.summary
    assert [drive["breaks"] for drive in records(long_edge, "drive")] == [[[1230, 1275]], [[1545, 1590]]]
    assert (summary["driving_minutes"], summary["break_minutes"], summary["cost"]["total"]) == (800, 90, 800)
    assert [figures["cost"] for figures in summary["days"].values()] == [435, 365]


def test_the_sheet_and_the_report_show_a_break_along_the_way(long_edge, tmp_path):
    long_edge.save(tmp_path, report=True)
    sheet = (tmp_path / "drivers.html").read_text("utf-8")
    assert "Break from day 1 20:30 to day 1 21:15, along the way." in sheet
    assert '[960,1230,"drive",""],[1230,1275,"break",""]' in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("taken", "fault"), [([1231, 1276], "with no break"), ([1229, 1274], "no break was due")]
)
def test_the_audit_finds_a_break_along_an_edge_at_another_time(long_edge, taken, fault):
    log = deepcopy(long_edge.events)
    next(record for record in log if record["type"] == "drive")["breaks"] = [taken]
    with pytest.raises(AuditError, match=fault):
        audit(long_edge.origin.scenario, log)


def test_the_audit_does_not_take_work_for_rest():
    day = run(small_day(TWO_EDGES, {"S": {"service_minutes": 50}}, truck={"break": AMERICAN}))
    truck = day.origin.scenario.trucks["D-k-1"]
    truck = replace(truck, type=replace(truck.type, break_rule=BreakRule(270, 45, work_counts=False)))
    with pytest.raises(AuditError, match="minutes with no break"):
        audit(replace(day.origin.scenario, trucks={truck.id: truck}), day.events)


def over_the_sea(folder, duration, truck, **fields):
    """Each shore has 100 minutes of road, in two edges. The wait for the ferry is 30 minutes."""
    degrees = 50 / 111.31949079327357
    nodes = {number + 1: (0, number * degrees, {}) for number in range(6)}
    ways = {10 + number: ([number, number + 1], {"name": f"Road {number}"}) for number in (1, 2, 4, 5)}
    ways[13] = [3, 4], {"route": "ferry", "hgv": "yes", "duration": duration}
    (path := folder / "sea.osm").write_text(osm_text(nodes, ways), "utf-8")
    sea = {"file": str(path), "speeds": {"secondary": 60}, "speed_factor": 1}
    return load(
        {
            "day": {"start": "00:00"},
            "roads": sea,
            "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60, **truck}},
            "depots": [{"id": "D", "node": 1, "trucks": {"k": 1}}],
            "stations": [{"id": "S", "node": 6, "demand": {"a": 1000}}],
        }
        | fields
    )


@pytest.fixture(params=["every junction", "a large problem"])
def either_size(request, monkeypatch):
    if request.param == "a large problem":
        monkeypatch.setattr(tuning, "FEW_PLACES", 0)


@pytest.mark.usefixtures("either_size")
def test_a_ferry_is_the_break_and_counts_toward_no_limit_but_costs_as_driving(tmp_path):
    """400 minutes at the wheel and twice 330 by ferry. No 200 minutes go by without a crossing."""
    truck = {"break": EUROPEAN, "max_driving_minutes": 401, "shifts": [["00:00", "17:41"]]}
    scenario = over_the_sea(tmp_path, "05:00", truck)
    summary = run(scenario).summary
    assert warnings(scenario) == ""
    assert [summary[key] for key in ("driving_minutes", "break_minutes")] == pytest.approx(
        [1060, 0], abs=0.01
    )
    assert summary["cost"]["total"] == pytest.approx(1060, abs=0.01)


def test_the_driving_on_land_still_counts(tmp_path):
    station = run(over_the_sea(tmp_path, "05:00", {"max_driving_minutes": 399})).summary["stations"]["S"]
    assert (station["reason"], station["rule"]) == ("no_truck", "max_driving_minutes")


def test_a_short_crossing_is_lengthened_to_a_break(tmp_path):
    """It takes 40 minutes, after 100 of the 160 allowed."""
    day = run(over_the_sea(tmp_path, "00:10", {"break": {"after_minutes": 160, "minutes": 45}}))
    assert breaks(day)[0] == ("4", pytest.approx(5))
    assert starts(day) == pytest.approx([245], abs=0.01)


def test_a_slow_road_on_the_way_leaves_the_ferry_its_rest(tmp_path):
    slow = {"at": "00:00", "until": "03:00", "end_known": True, "slow": {"road": "Road 1", "factor": 2}}
    truck = {"max_driving_minutes": 451, "shifts": [["00:00", "19:00"]]}
    assert starts(run(over_the_sea(tmp_path, "05:00", truck, events=[slow]))) == pytest.approx(
        [580], abs=0.01
    )
