import math

import networkx as nx
import pytest

from scenarios import ScenarioError, load_scenario
from scenarios.drills import GENERATED, drill_path
from scenarios.drills.generator import bundled_text, generate
from scenarios.loader import parse_scenario


@pytest.fixture(scope="module")
def city():
    return load_scenario(drill_path("river-city"))


def without(scenario, closures):
    return nx.restricted_view(scenario.roads, [], [edge for closure in closures for edge in closure.edges])


def nearest_depot(scenario, roads):
    """For each station: the minutes from its nearest depot, and which that is."""
    minutes = {
        depot.id: nx.single_source_dijkstra_path_length(roads, depot.node, weight="minutes")
        for depot in scenario.depots.values()
    }
    return {
        station.id: min((minutes[depot][station.node], depot) for depot in minutes)
        for station in scenario.stations.values()
    }


@pytest.mark.parametrize("name", GENERATED)
def test_a_bundled_drill_is_the_generators_output_and_says_so(name):
    text = drill_path(name).read_text(encoding="utf-8")
    assert text == bundled_text(name), "run: python -m scenarios.drills"
    assert text.startswith("# Generated")


@pytest.mark.parametrize(("name", "depots", "stations"), [("paper-small", 2, 31), ("river-city", 5, 86)])
def test_the_drills_have_the_papers_shapes(name, depots, stations):
    scenario = load_scenario(drill_path(name))
    assert (len(scenario.depots), len(scenario.stations), scenario.warnings) == (depots, stations, ())
    assert {product for station in scenario.stations.values() for product in station.demand} == {
        "92",
        "95",
        "98",
    }


def test_an_unknown_drill_is_refused():
    with pytest.raises(ScenarioError, match="did you mean 'river-city'"):
        drill_path("river")


@pytest.mark.parametrize(("depots", "stations"), [(1, 1), (40, 3), (12, 1000)])
def test_a_day_of_any_size_loads_without_warnings(depots, stations):
    scenario = parse_scenario(generate(depots, stations, seed=3))
    assert (len(scenario.depots), len(scenario.stations), scenario.warnings) == (depots, stations, ())


def test_the_seed_changes_the_orders():
    assert parse_scenario(generate(2, 9, seed=1)).stations != parse_scenario(generate(2, 9, seed=2)).stations


def test_the_city_stays_connected_and_one_bridge_reopens(city):
    assert nx.is_strongly_connected(without(city, city.closures))
    assert sum(closure.until < math.inf for closure in city.closures) == 1


def test_many_stations_are_best_served_over_the_bridges_that_shut(city):
    before, after = nearest_depot(city, city.roads), nearest_depot(city, without(city, city.closures))
    assert sum(after[station][0] > before[station][0] + 5 for station in before) >= 15


def test_owners_are_not_always_the_nearest_depot(city):
    nearest = nearest_depot(city, city.roads)
    assert any(station.depot != nearest[station.id][1] for station in city.stations.values())
