import pytest

from tests.scenarios.feeds.support import (
    A_TO_B,
    collection,
    counts,
    faults,
    feature,
    line,
    load,
    periods,
    shut,
)
from tests.scenarios.support import warnings

TIMES = {"start_date": "2026-01-14T07:00:00Z", "end_date": "2026-01-14T09:00:00Z"}


def feed(geometry=A_TO_B, direction="eastbound", kind="work-zone", **properties):
    core = {"event_type": kind, "road_names": ["Main-Street"], "direction": direction}
    event = feature(
        geometry, **{"core_details": core, "vehicle_impact": "all-lanes-closed"} | TIMES | properties
    )
    return collection(event | {"id": "w1"}) | {"feed_info": {"version": "4.2"}}


def test_a_feature_shuts_one_direction_at_times_in_utc():
    scenario = load(feed())
    assert (scenario.feeds[0].format, shut(scenario), periods(scenario)) == ("WZDx", "AB", [(480, 600)])
    assert scenario.warnings == ()


def test_version_3_has_no_core_details():
    event = feature(
        A_TO_B, road_event_id="7", direction="eastbound", vehicle_impact="all-lanes-closed", **TIMES
    )
    scenario = load(collection(event) | {"road_event_feed_info": {"version": "3.1"}})
    assert (shut(scenario), scenario.closures[0].id) == ("AB", "feed-7")


def test_the_order_of_the_coordinates_outweighs_the_signposted_direction():
    scenario = load(feed(direction="westbound"))
    assert shut(scenario) == "AB"
    assert "their order decides" in warnings(scenario)


@pytest.mark.parametrize(
    ("ends", "edges"),
    [
        ([(2500, 0), (500, 0)], "BA CB EC"),
        ([(990, 0), (2010, 0)], "BC"),
        ([(1500, 0), (2000, 500)], "BC CN"),
        ([(500, 0), (500, 0)], "AB"),
        ([(2500, 0), (9000, 0)], "CE"),
    ],
)
def test_a_multipoint_is_the_two_ends_of_a_stretch(ends, edges):
    assert shut(load(feed(line(*ends, kind="MultiPoint")))) == edges


def lanes(*statuses):
    return {"vehicle_impact": "unknown", "lanes": [{"type": "general", "status": each} for each in statuses]}


@pytest.mark.parametrize(
    ("properties", "category"),
    [
        ({"vehicle_impact": "some-lanes-closed"}, "not_closures"),
        ({"vehicle_impact": "alternating-one-way"}, "not_closures"),
        ({"kind": "detour"}, "not_closures"),
        ({"kind": "restriction", "vehicle_impact": None}, "not_closures"),
        ({"event_status": "cancelled"}, "not_closures"),
        (lanes(), "unstated"),
        (lanes("closed", "open"), "not_closures"),
        (lanes("closed", "closed"), "matched"),
    ],
)
def test_only_all_lanes_closed_is_a_closure(properties, category):
    assert counts(load(feed(**properties))) == {category: 1}


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ({"vehicle_impact": "all-lanes-close"}, "did you mean 'all-lanes-closed'"),
        ({"vehicle_impact": None}, "'vehicle_impact' is missing"),
        ({"start_date": None}, "'start_date' is missing"),
        ({"end_date": "2026-01-13T09:00:00Z"}, "before it starts"),
    ],
)
def test_a_bad_event_is_named_by_its_id(properties, cause):
    (fault,) = faults(feed(**properties))
    assert fault.startswith("feed: record 1 (w1): ")
    assert cause in fault


def test_a_completed_event_has_ended_by_its_update():
    event = feed(event_status="completed", update_date="2026-01-14T08:00:00Z")
    assert periods(load(event)) == [(480, 540)]


def test_an_unknown_direction_shuts_both_ways():
    assert shut(load(feed(direction="unknown"))) == "AB BA"


def test_the_lanes_of_version_3_are_read():
    lanes = [{"order": 1, "type": "left-lane", "status": "closed"}, {"order": 2, "type": "right-lane"}]
    for status, edges in (("closed", "AB"), ("open", "")):
        assert (
            shut(load(feed(vehicle_impact="unknown", lanes=[lanes[0], lanes[1] | {"status": status}])))
            == edges
        )


def test_an_open_shoulder_is_no_way_through():
    lanes = [{"type": "general", "status": "closed"}, {"type": "shoulder", "status": "open"}]
    assert shut(load(feed(vehicle_impact="unknown", lanes=lanes))) == "AB"


@pytest.mark.parametrize(("kind", "edges"), [("reduced-weight", "AB"), ("axle-load-limit", "")])
def test_a_limit_on_weight_is_obeyed_or_named(kind, edges):
    limit = {"type": kind, "value": 3, "unit": "tons"}
    scenario = load(feed(vehicle_impact="all-lanes-open", restrictions=[limit]))
    assert (shut(scenario), kind in warnings(scenario)) == (edges, not edges)
