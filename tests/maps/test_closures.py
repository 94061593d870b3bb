"""The grid is drawn large: a step is 5.57 km, which takes 6.68 minutes. The truck leaves at 08:00."""

import json

import pytest

import sim
from sim.results.audit import AuditError, audit
from tests.maps.support import DIRECT, ROUND, on_grid, steps
from tests.scenarios.support import KM_PER_DEGREE

STEP = 0.05
KM = STEP * KM_PER_DEGREE


def day(folder, *events, more=(), **tags):
    plan = "plan=[{truck: D-k-1, depart: '08:00', stops: [S]}]"
    return on_grid(
        folder, plan, "dispatch.policy=detour", f"events={json.dumps(events)}", *more, step=STEP, **tags
    )


def shut(at, column, radius=100, **more):
    return {"at": at, "block": {"near": {"lat": 0, "lon": column * STEP, "radius_m": radius}}, **more}


def test_a_truck_turns_back_within_a_kilometre_of_hearing_of_a_closure_far_ahead(tmp_path):
    km = sim.run(day(tmp_path, shut("08:01:12", 0.9))).summary["km"]  # It has driven 1 km.
    assert 2 * 1 <= km - ROUND * KM * 0.9973 <= 2 * 2  # A step north is 0.7% shorter than one east.


def test_a_shape_shuts_only_the_stretch_that_it_covers(tmp_path):
    scenario = day(tmp_path, shut("07:00", 1.25, 200))
    assert sum(scenario.roads.edges[edge]["km"] for edge in scenario.closures[0].edges) == pytest.approx(
        2 * 0.4, abs=0.05
    )


def test_a_truck_inside_the_stretch_drives_out_of_it_and_does_not_come_back_through(tmp_path):
    scenario = day(tmp_path, shut("08:08", 1.5, 2500))  # It is at 1.2 steps, and the stretch is 1.05 to 1.95.
    assert steps(scenario, STEP) == (DIRECT + ROUND) / 2


def test_a_truck_that_unloads_inside_the_stretch_leaves_it_the_quickest_way(tmp_path):
    north = {"at": "08:25", "block": {"near": {"lat": 0.1 * STEP, "lon": 3 * STEP, "radius_m": 1500}}}
    scenario = day(tmp_path, north, more=["stations.0.service_minutes=20"])
    assert sim.run(scenario).summary["trucks"]["D-k-1"]["status"] != "stranded"
    assert steps(scenario, STEP) == DIRECT


def test_the_audit_finds_a_truck_that_enters_a_stretch_from_outside(tmp_path):
    log = sim.run(day(tmp_path, shut("12:00", 1.5, 2500))).log
    with pytest.raises(AuditError, match="while block-1 held it"):
        audit(day(tmp_path, shut("08:01", 1.5, 2500)), log)


def test_a_truck_that_turns_for_a_closure_still_keeps_to_the_banned_turns(tmp_path):
    """It hears at node 3, and may not turn from 11 into 14, so it can only go home."""
    scenario = day(tmp_path, shut("08:13", 2.5), turns=[(11, 1, 14, {"restriction": "no_right_turn"})])
    summary = sim.run(scenario).summary
    assert summary["stations"]["S"]["reason"] == "unreachable"
    assert summary["km"] == pytest.approx(4 * KM, rel=0.01)


@pytest.mark.parametrize(
    ("over", "expected"),
    [
        ({"over_weight_t": 26}, DIRECT),
        ({"over_weight_t": 25}, ROUND),
        ({"over_weight_t": 30, "over_height_m": 3}, ROUND),
    ],
)
@pytest.mark.parametrize("reported", ["06:30", "12:00"])
def test_a_closure_for_large_trucks_holds_only_above_its_size(tmp_path, over, expected, reported):
    event = {"at": "06:30", "reported": reported, "block": {"way": 11, **over}}
    assert steps(day(tmp_path, event), STEP) == expected


@pytest.mark.parametrize(
    ("restriction", "expected"),
    [
        ({"type": "gross-weight-limit", "value": 28, "unit": "tons"}, (DIRECT + ROUND) / 2),  # 25.4 t
        ({"type": "gross-weight-limit", "value": 29, "unit": "tons"}, DIRECT),
        ({"type": "reduced-height", "value": 11, "unit": "feet"}, (DIRECT + ROUND) / 2),
        ({"type": "no-trucks"}, (DIRECT + ROUND) / 2),
        ({"type": "no-passing"}, DIRECT),
    ],
)
def test_a_wzdx_restriction_closes_its_own_direction_to_the_trucks_that_it_concerns(
    tmp_path, restriction, expected
):
    properties = {
        "core_details": {"event_type": "work-zone", "direction": "eastbound", "road_names": []},
        "start_date": "2026-01-01T00:00:00Z",
        "end_date": "2026-02-01T00:00:00Z",
        "vehicle_impact": "some-lanes-closed",
        "restrictions": [restriction],
    }
    line = {"type": "LineString", "coordinates": [[1.2 * STEP, 0], [1.8 * STEP, 0]]}
    feature = {"id": "w", "type": "Feature", "properties": properties, "geometry": line}
    (path := tmp_path / "feed.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    more = "day={date: 2026-01-14, timezone: UTC}", f"closures=['{path}']"
    assert steps(day(tmp_path, more=more), STEP) == expected
