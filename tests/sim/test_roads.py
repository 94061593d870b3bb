from itertools import pairwise, permutations, product
from math import dist, inf

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.model.events import Closure, Slowdown
from scenarios.roads.graph import new_graph
from sim.roads.detours import find_route
from sim.roads.open_roads import OpenRoads
from sim.roads.router import Router
from sim.roads.travel_times import TravelTimes
from tests.scenarios.support import load

NODES = "ABCDEFGH"
nodes = st.sampled_from(NODES)
edge_lists = st.lists(st.tuples(nodes, nodes, st.sampled_from([0, 1, 2, 2.5, 7, 30])), max_size=30)


def graph_of(edges):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(NODES)
    for tail, head, minutes in edges:
        graph.add_edge(tail, head, minutes=float(minutes), km=minutes / 2)
    return graph


def closure(name, *edges):
    return Closure(id=name, at=0, reported=0, edges=edges)


@given(edge_lists, st.randoms(use_true_random=False))
def test_mended_times_and_detours_match_a_search_from_nothing(edges, random):
    graph = graph_of(edges)
    shut = [edge for edge in graph.edges(keys=True) if random.random() < 0.3]
    travel = TravelTimes(OpenRoads(graph, "ABCD"), [closure(str(edge), edge) for edge in shut])
    open_roads = nx.restricted_view(graph, [], shut)
    for source, site in product(NODES, "ABCD"):
        expected = nx.single_source_dijkstra_path_length(open_roads, source, weight="minutes").get(site, inf)
        assert (travel.minutes(source, site), travel.km(source, site)) == pytest.approx(
            (expected, expected / 2)
        )
        route = find_route(travel, source, site).edges
        if expected < inf:
            assert [edge[:2] for edge in route] == list(pairwise([source, *(edge[1] for edge in route)]))
            assert sum(open_roads.edges[edge]["minutes"] for edge in route) == pytest.approx(expected)
        else:
            assert route == []


@given(edge_lists, st.randoms(use_true_random=False))
def test_a_leg_searched_alone_takes_exactly_the_time_in_the_matrix(edges, random):
    graph = graph_of([(tail, head, minutes * random.random()) for tail, head, minutes in edges])
    open_roads = OpenRoads(graph, "ABCD")
    closures = [closure(str(edge), edge) for edge in graph.edges(keys=True) if random.random() < 0.3]
    alone = [[TravelTimes(open_roads, closures).minutes(source, site) for site in "ABCD"] for source in NODES]
    assert alone == TravelTimes(open_roads, closures).matrices(NODES, "ABCD")[0].tolist()


def test_a_detour_names_the_closures_in_its_way_and_no_other():
    graph = graph_of([("A", "B", 1), ("A", "C", 1), ("C", "B", 1), ("A", "B", 9), ("G", "H", 1)])
    closures = (
        closure("direct", ("A", "B", 0)),
        closure("far", ("G", "H", 0)),
        closure("second", ("C", "B", 0)),
    )
    assert find_route(TravelTimes(OpenRoads(graph, "AB"), closures), "A", "B") == (
        [("A", "B", 1)],
        ["direct", "second"],
    )


def timed_event(random, number, edges):
    at = random.choice([0, 3, 10])
    fields = {"id": str(number), "at": at, "reported": 0, "until": at + random.choice([2, 9, inf])}
    return Closure(**fields, edges=tuple(random.sample(edges, min(2, len(edges)))))


def earliest_arrivals(graph, closures, source, depart):
    """Relax every edge until nothing changes, trying each time at which it could be entered."""
    times = dict.fromkeys(NODES, inf) | {source: depart}
    for _, (*edge, minutes) in product(NODES, graph.edges(keys=True, data="minutes")):
        on_it = [each for each in closures if tuple(edge) in each.edges]
        entries = [
            time for time in (times[edge[0]], *(each.until for each in on_it)) if time >= times[edge[0]]
        ]
        entered = min(time for time in entries if not any(each.holds(time) for each in on_it))
        times[edge[1]] = min(times[edge[1]], entered + minutes)
    return times


@given(edge_lists, st.randoms(use_true_random=False), st.sampled_from([0, 2, 9.5]))
def test_arrivals_under_announced_closures_match_plain_relaxation(edges, random, depart):
    graph = graph_of(edges)
    closures = [timed_event(random, number, list(graph.edges(keys=True))) for number in range(6)]
    roads = Router(OpenRoads(graph, "ABCD"), closures)
    for source in NODES:
        expected = earliest_arrivals(graph, closures, source, depart)
        assert [roads.arrival(source, site, depart) for site in "ABCD"] == [expected[site] for site in "ABCD"]


@given(edge_lists, st.randoms(use_true_random=False))
def test_times_mended_for_slowdowns_match_a_search_from_nothing(edges, random):
    graph = graph_of(edges)
    slow = [edge for edge in graph.edges(keys=True) if random.random() < 0.3]
    travel = TravelTimes(
        OpenRoads(graph, "ABCD"), [Slowdown(id="s", at=0, reported=0, edges=tuple(slow), factor=3)]
    )
    slower = graph.copy()
    for edge in slow:
        slower.edges[edge]["minutes"] *= 3
    for source, site in product(NODES, "ABCD"):
        expected = nx.single_source_dijkstra_path_length(slower, source, weight="minutes").get(site, inf)
        assert travel.minutes(source, site) == expected
        route = find_route(travel, source, site).edges
        assert sum(slower.edges[edge]["minutes"] for edge in route) == (expected if expected < inf else 0)


@given(st.randoms(use_true_random=True))
def test_a_leg_among_many_ways_that_tie_but_for_rounding_takes_exactly_the_time_in_the_matrix(random):
    graph = nx.MultiDiGraph()
    for tail, head in nx.grid_2d_graph(7, 7).to_directed().edges:
        graph.add_edge(str(tail), str(head), minutes=random.choice([0, 0.1, 0.2, 0.3, 0.3]), km=1.0)
    sites = random.sample(list(graph), 20)
    open_roads, source = OpenRoads(graph, sites), random.choice(list(graph))
    shut = [closure("many", *random.sample(list(graph.edges(keys=True)), 30))]
    alone = [TravelTimes(open_roads, shut).minutes(source, site) for site in sites]
    assert [alone] == TravelTimes(open_roads, shut).matrices([source], sites)[0].tolist()


@given(st.randoms(use_true_random=True))
def test_of_ways_that_tie_the_same_is_chosen_from_each_junction_along_it_and_past_closures_elsewhere(random):
    graph = nx.MultiDiGraph()
    for tail, head in nx.grid_2d_graph(9, 9).to_directed().edges:
        graph.add_edge(str(tail), str(head), minutes=random.choice([0, 0.1, 0.1, 0.1, 0.2, 0.3]), km=1.0)
    source, *sites = random.sample(list(graph), 6)
    open_roads = OpenRoads(graph, sites)
    for site in sites:
        way = open_roads.path(source, site)
        assert [open_roads.path(edge[0], site) for edge in way] == [way[step:] for step in range(len(way))]
        elsewhere = random.sample([edge for edge in graph.edges(keys=True) if edge not in way], 30)
        assert TravelTimes(open_roads, [closure("x", *elsewhere)]).path(source, site) == way


@given(st.lists(st.tuples(nodes, nodes, st.sampled_from([0, 1e-14, 4e-14, 0.1, 0.2, 0.3])), max_size=30))
def test_a_way_over_edges_of_next_to_no_minutes_has_no_loop(edges):
    graph = graph_of([*edges, *((head, tail, minutes) for tail, head, minutes in edges)])
    open_roads = OpenRoads(graph, NODES)
    for source in NODES:
        for site, minutes in nx.single_source_dijkstra_path_length(graph, source, weight="minutes").items():
            way = open_roads.path(source, site)
            passed = [source, *(edge[1] for edge in way)]
            assert (passed[-1], nx.is_simple_path(graph, passed)) == (site, True)
            assert sum(graph.edges[edge]["minutes"] for edge in way) == pytest.approx(minutes, abs=1e-12)


def lines_between(points):
    graph = new_graph("x and y", straight_lines=True)
    graph.add_nodes_from(NODES)
    for (tail, start), (head, end) in permutations(zip(NODES, points, strict=True), 2):
        graph.add_edge(tail, head, minutes=2 * dist(start, end), km=dist(start, end))
    return graph


# Many of these points lie in a row, and some on each other.
@given(
    st.lists(st.tuples(*[st.integers(0, 4)] * 2), min_size=8, max_size=8), st.randoms(use_true_random=True)
)
def test_ways_round_shut_and_slowed_straight_lines_match_a_search_from_nothing(points, random):
    graph, share = lines_between(points), random.choice([0, 0.2, 0.8])
    shut, slow = ([edge for edge in graph.edges(keys=True) if random.random() < share] for _ in range(2))
    events = closure("x", *shut), Slowdown(id="s", at=0, reported=0, edges=tuple(slow), factor=3)
    travel, changed = TravelTimes(OpenRoads(graph, "ABCD"), events), graph.copy()
    for edge in slow:
        changed.edges[edge]["minutes"] *= 3
    changed.remove_edges_from(shut)
    for source, site in product(NODES, "ABCD"):
        expected = nx.single_source_dijkstra_path_length(changed, source, weight="minutes").get(site, inf)
        assert travel.minutes(source, site) == pytest.approx(expected)
        way = [changed.edges[edge] for edge in travel.path(source, site)]
        assert sum(edge["minutes"] for edge in way) == pytest.approx(expected if expected < inf else 0)
        assert travel.km(source, site) == pytest.approx(sum(e["km"] for e in way) if expected < inf else inf)


def test_straight_lines_build_no_hierarchy(monkeypatch):
    monkeypatch.delattr("sim.roads.open_roads.choose_search")
    stations = "stations=[{id: S, x: 6, y: 0, demand: {a: 1}}, {id: T, x: 3, y: 4, demand: {a: 1}}]"
    scenario = load("roads={}", "depots=[{id: D, x: 0, y: 0, trucks: {k: 1}}]", stations)
    open_roads = OpenRoads.of(scenario)
    assert TravelTimes(open_roads).km("D", "S") == 6
    assert TravelTimes(open_roads, [closure("x", ("D", "S", 0))]).km("D", "S") == 5 + 5


def test_a_table_for_some_sites_is_completed_when_others_are_asked_about():
    open_roads = OpenRoads(graph_of([("A", "B", 1), ("A", "B", 5), ("B", "C", 2), ("C", "D", 4)]), "ABCD")
    travel = TravelTimes(open_roads, [closure("x", ("A", "B", 0))])
    assert travel.matrices("AB", "B")[0].tolist() == [[5], [0]]
    assert (travel.minutes("A", "C"), travel.km("A", "D")) == (5 + 2, (5 + 2 + 4) / 2)
    assert travel.matrices("B", "ABD")[0].tolist() == [[inf, 0, 2 + 4]]


def test_roads_under_different_events_can_be_asked_in_turn():
    open_roads = OpenRoads(graph_of([("A", "B", 1), ("A", "B", 5), ("B", "C", 2), ("B", "C", 20)]), "ABC")
    first, second = (TravelTimes(open_roads, [closure("x", edge)]) for edge in (("A", "B", 0), ("B", "C", 0)))
    asked = [
        travel.minutes("A", site) for site in "BC" for travel in (first, second, TravelTimes(open_roads))
    ]
    assert asked == [5, 1, 1, 5 + 2, 1 + 20, 1 + 2]
