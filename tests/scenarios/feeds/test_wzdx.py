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
    town,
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


@pytest.mark.parametrize(
    ("geometry", "direction", "edges", "words"),
    [
        (A_TO_B, "Westbound", "BA", "the name decides"),
        (A_TO_B, "northbound", "AB", ""),  # across the road, so it says nothing
        (line((100, -508), (900, -508)), "westbound", "TR", "the name decides"),
    ],
)
def test_the_named_direction_outweighs_the_order_of_the_coordinates(geometry, direction, edges, words):
    scenario = load(feed(geometry, direction))
    assert shut(scenario) == edges
    assert words in warnings(scenario) if words else not scenario.warnings


def test_a_ramp_that_runs_against_its_name_is_shut_all_the_same():
    scenario = load(feed(line((100, -516), (900, -516)), "westbound"), tolerance_m=5)
    assert shut(scenario) == "PQ"
    assert "the order of the coordinates decides" in warnings(scenario)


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
    assert (
        shut(load(feed(line(*ends, kind="MultiPoint"), "eastbound" if ends[0] <= ends[1] else "undefined")))
        == edges
    )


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


def limit(kind, value=None, unit=None):
    return {"type": kind, "value": value, "unit": unit}


def lane(*limits, status="open", kind="general"):
    return {"type": kind, "status": status, "restrictions": list(limits)}


NARROW, WIDER = limit("reduced-width", 200, "centimeters"), limit("Reduced-Width", 240, "Centimeters")
VERSION_3 = {
    "restriction_type": "reduced-weight",
    "restriction_value": 9000,
    "restriction_units": "kilograms",
}


@pytest.mark.parametrize(
    ("properties", "over"),
    [
        ({"restrictions": [limit("reduced-weight", 10, "tons")]}, [{"weight_t": 9.0718474}]),
        ({"restrictions": [limit("HOV-2")]}, [{}]),
        ({"restrictions": [limit("axle-load-limit", 8000, "kilograms")]}, [{"axle_load_t": 8}]),
        ({"lanes": [lane(limit("axle-load-limit", 10, "tons"))]}, [{"axle_load_t": 9.0718474}]),
        (
            {"lanes": [lane(NARROW), lane(WIDER), lane(status="CLOSED"), lane(kind="Shoulder")]},
            [{"width_m": 2.4}],
        ),
        ({"lanes": [lane(NARROW), lane()]}, []),
        ({"lanes": [lane(NARROW), lane(kind="exit-lane")]}, [{"width_m": 2}]),
        ({"lanes": [lane(NARROW), lane(limit("no-trucks"))]}, [{"width_m": 2}]),
        ({"lanes": [lane(limit("no-trucks")), lane(limit("hov-3"))]}, [{}]),
        ({"lanes": [lane(WIDER)], "restrictions": [NARROW]}, [{"width_m": 2}]),
        ({"lanes": [lane(VERSION_3)]}, [{"weight_t": 9}]),
    ],
)
def test_a_limit_holds_if_the_road_or_every_open_lane_has_it(properties, over):
    scenario = load(feed(vehicle_impact="some-lanes-closed", **properties))
    assert [dict(closure.over) for closure in scenario.closures] == list(map(pytest.approx, over))
    assert shut(scenario) == ("AB" if over else "")


def test_a_limit_with_no_value_is_named():
    scenario = load(feed(vehicle_impact="all-lanes-open", restrictions=["reduced-height"]))
    assert (shut(scenario), "its reduced-height has no value" in warnings(scenario)) == ("", True)


@pytest.mark.parametrize(("station", "edges"), [("E", "AB BA BC CB"), ("B", "BC CB")])
def test_a_road_for_local_access_is_shut_but_for_the_way_to_a_site_on_it(station, edges):
    local = {"vehicle_impact": "all-lanes-open", "restrictions": [limit("local-access-only")]}
    east, west = feed(line((0, 0), (2000, 0)), **local), feed(line((2000, 0), (0, 0)), "westbound", **local)
    text = town().replace('"id": "S", "node": "A"', f'"id": "S", "node": "{station}"')
    assert shut(load(collection(*east["features"], *west["features"]), text=text)) == edges


def test_a_time_with_no_offset_is_in_utc_or_in_the_feeds_zone():
    bare = feed(start_date="2026-01-14T07:00:00", end_date="2026-01-14T09:00:00Z")
    assert periods(load(bare)) == [(480, 600)]
    assert periods(load(bare, timezone="Europe/Berlin")) == [(420, 600)]
