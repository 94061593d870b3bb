import networkx as nx
import osmium
import pytest

from scenarios import load_scenario
from tests.scenarios.support import load, on_map, warnings


def mutually_reachable(scenario, shut=()):
    sites = {site.node for site in (*scenario.depots.values(), *scenario.stations.values())}
    roads = nx.restricted_view(scenario.roads, [], shut) if shut else scenario.roads
    return any(sites <= part for part in nx.strongly_connected_components(roads))


def test_imperial_sites_reach_each_other_under_all_its_closures(shared):
    scenario = load_scenario(shared / "scenarios" / "imperial.yaml")
    assert mutually_reachable(scenario, [edge for closure in scenario.closures for edge in closure.edges])


def test_porto_sites_reach_each_other_and_its_closures_find_their_bridges(shared):
    scenario = load_scenario(shared / "scenarios" / "porto.yaml")
    assert mutually_reachable(scenario)
    assert "Freixo" in scenario.closures[0].subject
    assert "Arrábida" in scenario.closures[1].subject


@pytest.mark.parametrize(
    ("file", "town"),
    [
        ("andorra.osm.pbf", "lat: 42.507, lon: 1.522"),
        ("baltimore_osmnx.graphml", "lat: 39.285, lon: -76.57"),
        ("campo-grande.osm.gz", "lat: -20.46, lon: -54.56"),
        ("krems.osm.gz", "lat: 48.41, lon: 15.61"),
    ],
)
def test_a_town_centre_is_on_the_main_network(shared, file, town):
    scenario = load(*on_map(shared / "data" / "roads" / file, town))
    assert scenario.depots["D"].node in max(nx.strongly_connected_components(scenario.roads), key=len)


def test_no_edge_is_on_a_way_barred_to_hazardous_loads(shared):
    path = shared / "data" / "roads" / "baltimore.osm.pbf"
    barred = {way.id for way in osmium.FileProcessor(path, osmium.osm.WAY) if way.tags.get("hazmat") == "no"}
    roads = load(*on_map(path, "lat: 39.285, lon: -76.57")).roads
    assert barred
    assert barred.isdisjoint(way for *_, road in roads.edges(data="road") for way in road.ways)


def test_a_station_on_gozo_stays_on_gozo(shared):
    path = shared / "data" / "roads" / "malta.osm.pbf"
    scenario = load(
        *on_map(path, "lat: 35.89, lon: 14.46", "lat: 36.0243, lon: 14.2965"), "roads.ferries=false"
    )
    assert scenario.roads.nodes[scenario.stations["S1"].node]["point"][1] > 36.01
    assert "station S1 is on an island" in warnings(scenario)
