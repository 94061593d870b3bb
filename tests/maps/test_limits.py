import json

import pytest
from typer.testing import CliRunner

import sim
from sim.cli.commands import app
from sim.results.audit import AuditError, audit
from sim.results.figures.driven import route_warnings
from tests.maps.support import DIRECT, GRID, ROUND, STEP, WAYS, on_grid, steps
from tests.maps.towns import osm_text
from tests.scenarios.support import KM_PER_DEGREE, fault, load, on_map, warnings

NO_WAY_ROUND = {key: nodes for key, nodes in WAYS.items() if key != 14}


def tags(text):
    return dict(pair.split("=") for pair in text.split("|"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, ROUND) for text in ("maxheight=3.59", "maxwidth=2.5", "maxlength=39 ft", "maxweight=25")),
        *((text, ROUND) for text in ("maxheight=11'9\"", "maxweightrating:hgv=57000 lbs", "maxweight=28 st")),
        *(
            (text, DIRECT)
            for text in ("maxheight=11'10\"", "maxweight=29 st", "maxweight=26", "maxheight=none")
        ),
        ("maxheight=5|maxheight:physical=3,2", ROUND),
        ("maxweight:bus=5", DIRECT),
        *((text, (DIRECT + ROUND) / 2) for text in ("maxweight:backward=7", "hazmat:forward=no")),
        *(
            (text, ROUND)
            for text in ("hazmat=E", "hazmat:tunnel_cat=D", "hazmat:explosive=no", "hazmat:D=no")
        ),
        *((text, DIRECT) for text in ("hazmat:adr_tunnel_cat=C", "hazmat:B=no", "hazmat=designated")),
        *((text, ROUND) for text in ("smoothness=impassable", "hazmat=delivery", "access=private")),
        ("access=destination|hgv=yes", DIRECT),
    ],
)
def test_a_ways_tags_decide_whether_the_default_tanker_goes_round(tmp_path, text, expected):
    assert steps(on_grid(tmp_path, way=tags(text))) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, ROUND) for text in ("barrier=block", "barrier=gate|locked=yes", "barrier=gate|hgv=no")),
        *((text, DIRECT) for text in ("barrier=bollard|hgv=yes", "barrier=gate", "barrier=cattle_grid")),
        *(
            (text, ROUND)
            for text in ("barrier=height_restrictor", "barrier=bar", "barrier=bollard|motorcar=yes")
        ),
        *((text, DIRECT) for text in ("barrier=sliding_gate", "barrier=height_restrictor|maxheight=4")),
        ("barrier=height_restrictor|maxheight=2.1", ROUND),
    ],
)
def test_a_nodes_tags_decide_it_too(tmp_path, text, expected):
    assert steps(on_grid(tmp_path, node=tags(text))) == expected


@pytest.mark.parametrize("algorithm", ["imopso", "exact", "mopso", "aco"])
def test_every_method_takes_each_types_own_times(tmp_path, algorithm):
    """The heavy truck is cheaper by the hour, but 10 steps at 60 cost more than 6 at 90."""
    light = "truck_types.light={compartments: [2000], cost_per_hour: 90, weight_t: 10}"
    scenario = on_grid(tmp_path, light, "depots.0.trucks={k: 1, light: 1}", way={"maxweight": "12"})
    summary = sim.run(scenario, algorithm=algorithm, effort=0.05).summary
    assert summary["stations"]["S"]["truck"] == "D-light-1"
    assert summary["cost"]["total"] == pytest.approx(90 * DIRECT * STEP * KM_PER_DEGREE / 50, abs=0.01)


@pytest.mark.parametrize(
    ("turn", "expected"),
    [
        ((11, 2, 12, {"restriction": "no_straight_on"}), 8),
        ((11, 2, 12, {"restriction:hgv": "no_straight_on"}), 8),
        ((11, [12], 13, {"restriction": "no_straight_on"}), 8),
        ((11, 2, 12, {"restriction": "no_straight_on", "except": "psv;hgv"}), DIRECT),
        ((11, 2, 12, {"restriction:bus": "no_straight_on"}), DIRECT),
        ((11, 3, 13, {"restriction": "no_straight_on"}), DIRECT),
        ((11, 2, 12, {"restriction": "only_straight_on"}), DIRECT),
    ],
)
def test_a_banned_turn_sends_the_truck_round_in_its_own_direction_only(tmp_path, turn, expected):
    assert steps(on_grid(tmp_path, turns=[turn])) == expected


@pytest.mark.parametrize(("goes_on", "expected"), [(False, 3 + 0.5 + 3), (True, 5 + 3)])
def test_a_truck_dodges_a_ban_by_turning_at_a_dead_end_but_not_at_a_junction(tmp_path, goes_on, expected):
    grid = GRID | {8: (-0.25, 1), 9: (-4, 1)}
    ways = WAYS | {15: [2, 8]} | ({16: [8, 9]} if goes_on else {})
    turn = 11, 2, 12, {"restriction": "no_straight_on"}
    assert steps(on_grid(tmp_path, turns=[turn], grid=grid, ways=ways)) == expected


@pytest.mark.parametrize("way", [{"hgv": "delivery"}, {"access": "private"}])
def test_a_road_for_sites_serves_the_site_on_it_and_is_no_way_to_another(tmp_path, way):
    near = "stations=[{id: S, node: 7, demand: {a: 1}}]"
    assert steps(on_grid(tmp_path, near, way=way)) == 3
    far = "stations=[{id: Idle, node: 7}, {id: S, node: 4, demand: {a: 1}}]"
    assert steps(on_grid(tmp_path, far, way=way)) == ROUND


@pytest.mark.parametrize("text", ["hgv:conditional=no @ snow", "seasonal=summer", "hgv:conditional=no @ Su"])
def test_a_limit_that_may_hold_is_named_if_a_route_meets_it(tmp_path, text):
    scenario = on_grid(tmp_path, way=tags(text), ways=NO_WAY_ROUND)
    (warning,) = route_warnings(scenario, sim.run(scenario, effort=0.01).log)
    assert f"way 12, which has {text}" in warning
    elsewhere = on_grid(tmp_path, "stations.0.node=5", way=tags(text))
    assert route_warnings(elsewhere, sim.run(elsewhere, effort=0.01).log) == []


@pytest.mark.parametrize("command", ["run", "plan"])
def test_the_commands_the_report_and_the_sheet_give_that_warning(tmp_path, command):
    on_grid(tmp_path, way={"seasonal": "summer"}, ways=NO_WAY_ROUND)
    day = {
        "version": 1,
        "roads": {"file": "grid.osm"},
        "truck_types": {"k": {"compartments": [9], "cost_per_km": 1}},
    }
    day |= {
        "depots": [{"id": "D", "node": 1, "trucks": {"k": 1}}],
        "stations": [{"id": "S", "node": 4, "demand": {"a": 1}}],
    }
    (tmp_path / "day.yaml").write_text(json.dumps(day))
    result = CliRunner().invoke(app, [command, str(tmp_path / "day.yaml"), "--out", str(tmp_path / "out")])
    assert "way 12, which has seasonal=summer" in " ".join(result.stderr.split())
    for page in ("report.html", "drivers.html"):
        assert "way 12, which has seasonal=summer" in (tmp_path / "out" / page).read_text("utf-8")


def test_a_limit_that_cannot_be_read_is_counted_and_stops_nothing(tmp_path):
    scenario = on_grid(tmp_path, way={"maxheight": "low"}, node={"maxweight": "-3"})
    assert (
        "2 limits that cannot be read, and are taken as doubtful: way 12 (maxheight=low), node 7"
        in warnings(scenario)
    )
    assert steps(scenario) == ROUND


@pytest.mark.parametrize(
    ("way", "node", "words"),
    [
        ({"maxweight": "18"}, {}, "way 12 has maxweight=18; a truck of at most 18 t would pass"),
        ({}, {"barrier": "bollard"}, "node 7 of way 12 has barrier=bollard, so no fuel truck may pass"),
    ],
)
def test_an_unreachable_station_is_told_which_tag_is_to_blame(tmp_path, way, node, words):
    scenario = on_grid(tmp_path, way=way, node=node, ways=NO_WAY_ROUND)
    assert f"station S is unreachable: {words}" in warnings(scenario)
    assert sim.run(scenario).summary["stations"]["S"]["reason"] == "unreachable"


@pytest.mark.parametrize(
    ("text", "settings", "minutes"),
    [
        ("hgv=yes|duration=00:20", [], 20 + 30),
        (
            "motor_vehicle=yes",
            ["roads.ferry_wait_minutes=5", "roads.speed_factor=2"],
            60 * STEP * KM_PER_DEGREE / 15 + 5,
        ),
        ("duration=00:20", [], None),
        ("hgv=yes|hazmat=no", [], None),
        ("hgv=yes", ["roads.ferries=false"], None),
    ],
)
def test_a_ferry_that_takes_tankers_is_a_road_with_a_wait(tmp_path, text, settings, minutes):
    roads = on_grid(tmp_path, *settings, way={"route": "ferry"} | tags(text)).roads
    assert roads.get_edge_data("2", "3", 0, {}).get("minutes") == (minutes and pytest.approx(minutes))


@pytest.mark.parametrize(("limit", "kmh"), [("80", 40 * 0.5), ("20", 18 * 0.5)])
def test_a_chosen_speed_yields_to_a_lower_limit_and_the_factor_comes_last(tmp_path, limit, kmh):
    roads = on_grid(
        tmp_path, "roads.speeds={secondary: 40}", "roads.speed_factor=0.5", way={"maxspeed": limit}
    ).roads
    assert roads.edges["2", "3", 0]["minutes"] == pytest.approx(60 * STEP * KM_PER_DEGREE / kmh)


def test_a_routes_duration_is_shared_out_among_its_ferry_ways(tmp_path):
    ferry = {"route": "ferry", "hgv": "yes"}
    nodes = {1: (0, 0, {}), 2: (0, 0.01, {}), 3: (0, 0.02, {}), 4: (0, 0.05, {})}
    members = "".join(f'<member type="way" ref="{way}" role=""/>' for way in (12, 13))
    route = (
        f'<relation id="1">{members}<tag k="route" v="ferry"/><tag k="duration" v="00:40"/></relation></osm>'
    )
    text = osm_text(nodes, {11: ([1, 2], {}), 12: ([2, 3], ferry), 13: ([3, 4], ferry)})
    (path := tmp_path / "ferry.osm").write_text(text.replace("</osm>", route))
    roads = load(*on_map(path, "node: 1", "node: 4")).roads
    assert [roads.edges[*pair, 0]["minutes"] for pair in ("23", "34")] == pytest.approx([30 + 10, 30])


def test_a_town_behind_a_road_for_sites_is_not_crossed_by_another(tmp_path):
    """Ways 15 and 12 are for sites, and the largest public network lies west of them."""
    grid = GRID | {8: (0, -1)} | {20 + n: (0, -2 - n) for n in range(8)}
    nodes = {key: (row * STEP, column * STEP, {}) for key, (row, column) in grid.items()}
    ways = {key: (members, {}) for key, members in WAYS.items()}
    ways |= {30 + n: ([19 + n if n else 8, 20 + n], {}) for n in range(8)}
    ways |= {15: ([8, 1], {"hgv": "destination"}), 12: (WAYS[12], {"hgv": "destination"})}
    (path := tmp_path / "town.osm").write_text(osm_text(nodes, ways))
    sites = "stations=[{id: Idle, node: 7}, {id: S, node: 4, demand: {a: 1}}]"
    assert steps(load(*on_map(path, "node: 8", "node: 4"), sites, "truck_types.k.cost_per_km=1")) == 2 + ROUND


def test_a_misspelt_class_of_road_is_refused_with_the_right_one():
    assert "primary" in fault("roads.speeds={primery: 40}")


def test_a_pair_listed_both_ways_with_different_times_is_warned_of():
    others = "{from: D, to: A, minutes: 1}, {from: A, to: B, km: 1}, {from: B, to: E, km: 1}"
    edges = "roads.edges=[{from: A, to: D, minutes: %d}, " + others + "]"
    assert "`oneway`" in warnings(load(edges % 2))
    assert "`oneway`" not in warnings(load(edges % 1))


def test_a_site_is_placed_on_a_road_across_the_180th_meridian(tmp_path):
    (path := tmp_path / "date-line.osm").write_text(
        osm_text({1: (0, 179.996, {}), 2: (0, -179.996, {})}, {11: ([1, 2], {})})
    )
    scenario = load(*on_map(path, "node: 1", "lat: 0.0002, lon: -179.998"))
    assert sim.run(scenario).summary["km"] == pytest.approx(2 * 0.006 * KM_PER_DEGREE, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"way": {"maxheight": "3"}}, "maxheight=3"),
        ({"turns": [(11, 2, 12, {"restriction": "no_entry"})]}, "banned turn"),
    ],
)
def test_the_audit_finds_a_route_that_breaks_a_limit(tmp_path, changes, words):
    log = sim.run(on_grid(tmp_path)).log
    with pytest.raises(AuditError, match=words):
        audit(on_grid(tmp_path, **changes), log)
