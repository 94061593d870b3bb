import json

import pytest

from scenarios import load_scenario
from tests.authoring.support import tankroute, write
from tests.scenarios.support import BASE, KM_PER_DEGREE
from tests.town import WAYS, write_town


@pytest.fixture
def day():
    tunnel = [9, 3], {"highway": "tertiary", "tunnel": "yes", "tunnel:name": "Château Tunnel"}
    tankroute("new", "day.yaml", "--roads", write_town("town.osm", ways=[*WAYS, tunnel]))
    return "day.yaml"


def names(*arguments):
    return json.loads(tankroute("check", *arguments, "--names", "--json").stdout)["names"]


def test_names_are_grouped_without_side_streets_or_barred_roads(day):
    assert {group: [road["name"] for road in roads] for group, roads in names(day).items()} == {
        "bridges": ["Mill Bridge"],
        "tunnels": ["Château Tunnel"],
        "main_roads": ["A1", "Harbour Road", "Hill Road"],
        "other_roads": ["Ferry Lane"],
    }


def test_a_street_gives_its_length_and_a_point_that_shuts_only_its_bridge(day):
    (lane,) = names(day)["other_roads"]
    assert lane["km"] == pytest.approx(0.02 * KM_PER_DEGREE, abs=0.001)
    place = {"road": lane["name"], "near": lane["bridge"] | {"radius_m": 20}}
    scenario = load_scenario(day, [f"events.0.block={json.dumps(place)}"])
    closed = {scenario.roads.edges[edge]["part_of"] for edge in scenario.closures[0].edges}
    assert closed == {("7", "8"), ("8", "7")}


def test_names_are_listed_when_an_event_has_one_wrong(day):
    result = tankroute("check", day, "--names", "--set", "events.0.block.road=Nowhere")
    assert (result.exit_code, "Nowhere" in result.stderr, "Hill Road" in result.stdout) == (2, True, True)


def test_listed_edges_give_every_name_or_say_that_there_is_none():
    assert [road["name"] for road in names(write("a.yaml", BASE))["other_roads"]] == ["North Bridge"]
    unnamed = write("b.yaml", BASE.replace(", name: North Bridge", ""))
    assert "No bridge" in tankroute("check", unnamed, "--names").stdout
