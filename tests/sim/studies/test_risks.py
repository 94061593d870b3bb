"""`risks`: losses, pairs and remedies on small roads, whose answers can be worked out."""

import json
from itertools import product
from pathlib import Path
from random import Random

import networkx as nx
import pytest

import sim
from scenarios import ScenarioError
from sim.roads.bypasses import Bypasses
from sim.roads.open_roads import OpenRoads
from sim.roads.travel_times import TravelTimes
from sim.studies.risks.stretches import Stretches
from tests.sim.studies.support import read, tankroute, write
from tests.town import POINTS, WAYS, write_town

QUICK = {"effort": 0.05, "replan_effort": 0.05}


def edge(start, end, minutes, name, **more):
    return {"from": start, "to": end, "minutes": minutes, "name": name, **more}


# The town is over a river with two bridges, and a chain of two roads leads on to the farm.
RIVER = {
    "version": 1,
    "roads": {
        "edges": [
            edge("D", "Town", 10, "North Bridge", bridge=True),
            edge("D", "Town", 40, "South Bridge", bridge=True),
            edge("Town", "X", 5, "Farm Lane"),
            edge("X", "Farm", 5, "Old Bridge", bridge=True),
            edge("X", "Nowhere", 5, "Dead End"),
        ]
    },
    "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60}},
    "depots": [{"id": "D", "node": "D", "trucks": {"k": 2}, "load_minutes": 10}],
    "stations": [
        {"id": "Town", "node": "Town", "demand": {"a": 900}},
        {"id": "Farm", "node": "Farm", "demand": {"a": 400}},
    ],
}


def by_name(entries):
    return {entry["name"]: entry for entry in entries}


def tank(level, hourly):
    return {"a": {"capacity": 6000, "level": level, "sales_per_hour": hourly}}


@pytest.fixture(scope="module")
def river():
    return sim.risks(RIVER, **QUICK).results


def test_losses_rank_by_what_goes_unserved_and_then_by_cost(river):
    found = [
        (loss["kind"], loss["name"], loss["unserved_volume"], loss["cut_off"]) for loss in river["losses"]
    ]
    assert found[:4] == [
        ("depot", "depot D", 1300, []),
        ("power", "power at depot D", 1300, []),
        ("bridge", "Old Bridge", 400, ["Farm"]),
        ("bridge", "North Bridge", 0, []),
    ]
    assert river["losses"][3]["cost"] - river["baseline"]["cost"] == pytest.approx(2 * 30)


def test_what_fails_alike_is_one_loss_and_a_spare_truck_hides_a_breakdown(river):
    assert [loss["kind"] for loss in river["losses"][4:]] == ["truck"]
    truck = river["losses"][4]
    assert (len(truck["alike"]), truck["within_noise"]) == (1, True)
    assert not any(loss["within_noise"] for loss in river["losses"][:4])


def test_two_bridges_that_are_each_others_detour_are_a_pair(river):
    (pair,) = river["pairs"]
    assert [event["block"] for event in pair["events"]] == [
        {"road": "North Bridge"},
        {"road": "South Bridge"},
    ]
    assert (pair["cut_off"], pair["unserved_volume"]) == (["Farm", "Town"], 1300)


def test_each_listed_event_gives_the_same_figures_as_a_drill(river):
    for loss in river["losses"]:
        summary = sim.run(RIVER | {"events": [loss["event"]]}, **QUICK).summary
        assert (summary["unserved_volume"], summary["cost"]["total"]) == (
            loss["unserved_volume"],
            loss["cost"],
        )


def test_a_loss_that_ends_is_only_a_delay():
    study = sim.risks(RIVER, start="06:05", hours=2, top=3, **QUICK).results
    assert len(study["losses"]) == 3
    assert {
        (loss["event"]["at"], loss["event"]["until"], loss["unserved_volume"]) for loss in study["losses"]
    } == {("06:05", "08:05", 0)}


def test_tanks_do_not_hide_the_loss_of_the_depot():
    stations = [
        {"id": "Town", "node": "Town", "tanks": tank(3100, 100)},
        {"id": "Farm", "node": "Farm", "tanks": tank(2000, 0)},
    ]
    study = sim.risks(RIVER | {"stations": stations, "dispatch": {"reserve_hours": 12}}, **QUICK).results
    depot, names = by_name(study["losses"])["depot D"], [loss["name"] for loss in study["losses"]]
    assert (depot["shortage"], depot["cost"], depot["end_stock"]) == (0, 0, 5100 - 18 * 100)
    assert depot["end_stock_fall"] > 0
    assert names.index("depot D") < names.index("North Bridge")


def test_a_hospital_that_is_cut_off_comes_first_and_runs_dry_on_time():
    stations = [
        RIVER["stations"][0] | {"node": "Nowhere"},
        {"id": "H", "node": "Farm", "critical": True, "tanks": tank(300, 50)},
    ]
    losses = by_name(sim.risks(RIVER | {"stations": stations}, **QUICK).results["losses"])
    assert list(losses).index("Old Bridge") < list(losses).index("Dead End")
    assert (losses["Old Bridge"]["hours_until_dry"], losses["Old Bridge"]["critical_dry_minutes"]) == (
        6,
        12 * 60,
    )


def test_each_remedys_settings_give_its_figures_and_the_best_saves_most():
    strained = RIVER | {
        "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60, "max_shift_minutes": 300}},
        "depots": [
            {"id": "D", "node": "D", "trucks": [{"id": "T", "type": "k"}], "stock": {"a": 1000}, "bays": 1}
        ],
        "stations": [*RIVER["stations"], {"id": "Shop", "node": "Town", "tanks": tank(5000, 10)}],
        "events": [
            {"at": "06:00", "block": {"road": "North Bridge"}},
            {"at": "07:00", "until": "08:00", "power_cut": {"stations": ["Shop"]}},
        ],
    }
    study = sim.risks(strained, top=1, **QUICK).results
    kinds = [remedy["kind"] for remedy in study["remedies"]]
    assert sorted(kinds) == ["backup_power", "bay", "reopening", "stock", "truck", "waiver"]
    assert (kinds[0], study["remedies"][0]["unserved_volume"]) == ("stock", 0)
    saves = {remedy["kind"]: remedy["saves"] for remedy in study["remedies"]}
    assert (saves["backup_power"]["lost_sales"], saves["reopening"]["cost"]) == (10, 60)
    for remedy in study["remedies"]:
        summary = sim.run(sim.check(strained, remedy["set"]), **QUICK).summary
        assert (summary["shortage"], summary["cost"]["total"]) == (remedy["shortage"], remedy["cost"])


@pytest.mark.parametrize("against", ["truck d-k-1", {"breakdown": {"truck": "D-k-1"}}])
def test_a_second_truck_helps_only_against_the_loss_of_the_first(against):
    study = sim.risks(sim.check(RIVER, ["depots.D.trucks.k=1"]), against=against, top=1, **QUICK).results
    assert (study["baseline"]["unserved_volume"], study["against"]["unserved_volume"]) == (0, 1300)
    assert [remedy["saves"]["unserved_volume"] for remedy in study["remedies"]] == [1300]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("reopened.+=flood", "unknown closure 'flood'"), ("depots.D.extra_trucks.+=T", "unknown truck 'T'")],
)
def test_a_remedy_for_something_unknown_is_refused(setting, cause):
    with pytest.raises(ScenarioError, match=cause):
        sim.check(RIVER, [setting])


def test_the_two_carriageways_of_a_bridge_are_one_loss():
    bridge = {"highway": "primary", "name": "Harbour Road", "bridge": "yes", "oneway": "yes"}
    street = {"highway": "primary", "name": "Harbour Road", "oneway": "yes"}
    points = POINTS | {31: (0.009, 0.0499), 32: (0.011, 0.0499), 33: (0.011, 0.0501), 34: (0.009, 0.0501)}
    lanes = [
        ([2, 31], street),
        ([31, 32], bridge),
        ([32, 5], street),
        ([5, 33], street),
        ([33, 34], bridge),
        ([34, 2], street),
    ]
    write_town("town.osm.pbf", points, ways=[*WAYS[:2], *WAYS[3:], *lanes])
    town = RIVER | {
        "roads": {"file": "town.osm.pbf"},
        "depots": [{"id": "D", "node": 9, "trucks": {"k": 1}}],
        "stations": [{"id": "S", "node": 5, "demand": {"a": 900}}],
    }
    (loss,) = (
        loss for loss in sim.risks(town, **QUICK).results["losses"] if "bridge on Harbour" in loss["name"]
    )
    (closure,) = sim.check(town | {"events": [loss["event"]]}).events
    assert (loss["kind"], {edge[:2] for edge in closure.edges}) == ("bridge", {("31", "32"), ("33", "34")})


@pytest.mark.parametrize("seed", range(5))
def test_the_ways_round_every_stretch_are_those_that_networkx_finds(seed):
    random, grid = Random(seed), nx.grid_2d_graph(5, 5)
    kept = [*nx.bfs_edges(grid, (2, 2)), *random.sample(sorted(grid.edges), 14)]
    edges = [
        edge(str(one), str(other), random.randint(1, 20), f"R{number}")
        for number, (one, other) in enumerate(kept)
    ]
    sites = list(map(str, random.sample(sorted(grid), 4)))
    stations = [{"id": site, "node": site, "demand": {"a": 1}} for site in sites[1:]]
    scenario = sim.check(
        RIVER | {"roads": {"edges": edges}, "stations": stations, "depots": [{"id": "D", "node": sites[0]}]}
    )
    roads = OpenRoads.of(scenario)
    stretches = Stretches([roads])
    bypasses = Bypasses(TravelTimes(roads), stretches.of_edges)
    for source, site in product(sites, sites):
        for stretch, minutes in bypasses.minutes(
            source, site, stretches.along(roads.path(source, site))
        ).items():
            left = nx.restricted_view(scenario.roads, [], stretches.edges(stretches.weak_links(stretch)))
            assert minutes == nx.single_source_dijkstra_path_length(left, source, weight="minutes").get(
                site, float("inf")
            )


def risks(*more, out="study"):
    return tankroute("risks", write(RIVER), "--effort", 0.05, "--out", out, *more)


def test_the_command_goes_on_after_a_stop_and_gives_the_same_bytes_on_workers():
    printed = risks("--workers", 1).stdout
    assert "3. Losing Old Bridge cuts off Farm and leaves 400 of orders unserved." in printed
    assert read("study/risks.json") == json.loads(risks("--workers", 1, "--json").stdout)
    names = "risks.json", "risks.csv", "risks.geojson", "report.html"
    first = [Path("study", name).read_bytes() for name in names]
    for part in sorted(Path("study/parts").iterdir())[::2]:
        part.unlink()
    assert risks("--workers", 2).exit_code == tankroute("report", "study").exit_code == 0
    assert [Path("study", name).read_bytes() for name in names] == first


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--top", 0, "--top must be from 1"),
        ("--from", "05:00", "outside the period"),
        ("--from", "soon", "--from takes a time"),
        ("--hours", -1, "--hours must be"),
        ("--against", "Nort Bridge", "the nearest names are 'North Bridge'"),
        ("--against", "{outage: {depot: E}}", "unknown depot 'E'"),
    ],
)
def test_a_bad_option_is_refused_before_any_run(option, value, cause):
    result = risks(option, value)
    assert (result.exit_code, cause in result.stderr, Path("study/parts").exists()) == (2, True, False)


def test_tickets_are_studied_under_the_default_policy():
    drill = Path(sim.__file__).parents[1] / "scenarios" / "drills" / "after-action.yaml"
    study = sim.risks(drill, top=1, **QUICK).results
    assert (study["policy"], len(study["losses"]), study["failures"]) == ("reoptimize", 1, [])


def test_straight_lines_are_no_roads_to_lose():
    places = {"D": {"x": 0, "y": 0}, "Town": {"x": 9, "y": 0}, "Farm": {"x": 9, "y": 5}}
    study = sim.risks(RIVER | {"roads": {"nodes": places}}, **QUICK).results
    assert [loss["kind"] for loss in study["losses"]] == ["depot", "power", "truck"]
