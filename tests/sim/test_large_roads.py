"""Legs under many known events, and searches on roads that are too dense for a hierarchy."""

from itertools import product
from random import Random

import networkx as nx
import numpy as np
import pytest

from scenarios.model.events import Closure, Slowdown
from sim.roads import plain_search, search_choice, timed_legs
from sim.roads.open_roads import OpenRoads
from sim.roads.router import Router
from sim.roads.timed_legs import leg_tables


def street_grid(random, minutes, side=9):
    graph = nx.MultiDiGraph()
    for tail, head in nx.grid_2d_graph(side, side).to_directed().edges:
        graph.add_edge(str(tail), str(head), minutes=minutes(), km=1.0)
    return graph, random.sample(list(graph), 5)


def road_works(seed):
    random = Random(seed)
    graph, sites = street_grid(random, lambda: random.uniform(1, 2))
    closures = []
    for number, node in enumerate(random.choices(list(graph), k=30)):
        at, edges = random.uniform(0, 300), tuple(graph.in_edges(node, keys=True))
        closures.append(
            Closure(id=str(number), at=at, until=at + random.uniform(5, 90), reported=0, edges=edges)
        )
    return OpenRoads(graph, sites), sites, closures


def promised(tables, source, site, depart):
    minutes, _, timed = tables
    if timed is None or (row := timed.first[source, site]) < 0:
        return depart + minutes[source, site]
    while timed.segments[row + 1, 0] <= depart:
        row += 1
    return max(depart + timed.segments[row, 1], timed.segments[row, 3])


def earliest(graph, closures, source, site, depart):
    """networkx's search, in which an edge takes the wait before it too."""
    times = {source: depart}

    def weight(tail, head, parallel):
        time = times[tail]
        for closure in sorted(closures, key=lambda closure: closure.at):
            if closure.holds(time) and (tail, head, 0) in closure.edges:
                time = closure.until
        arrival = time + parallel[0]["minutes"]
        times[head] = min(times.get(head, np.inf), arrival)
        return arrival - times[tail]

    return depart + nx.dijkstra_path_length(graph, source, site, weight)


@pytest.mark.parametrize("is_small", [True, False])
def test_legs_among_many_announced_closures_are_the_earliest_arrivals(monkeypatch, is_small):
    if not is_small:
        monkeypatch.setattr(timed_legs, "_SMALL", 0)
    roads, sites, closures = road_works(1)
    router, random, excess = Router(roads, closures), Random(0), []
    tables = leg_tables(router, sites, sites, 0, 1000)
    for source, site, _ in product(range(5), range(5), range(8)):
        depart = random.uniform(0, 400)
        expected = earliest(roads.graph, closures, sites[source], sites[site], depart)
        assert router.arrival(sites[source], sites[site], depart) == pytest.approx(expected)
        excess.append(promised(tables, source, site, depart) - expected)
    assert min(excess) > -1e-6
    assert np.mean(np.array(excess) > 1e-6) <= (0 if is_small else 0.02)


def test_a_replan_takes_the_kept_legs_which_are_those_that_it_would_have_found(monkeypatch):
    def later_tables(roads, closures, first):
        later = Router(roads, [closure for closure in closures if closure.until > 150], 150, first)
        return leg_tables(later, sites[1:], sites[1:], 150, 1000)

    monkeypatch.setattr(timed_legs, "_SMALL", 0)
    monkeypatch.setattr(timed_legs, "_NODES", 0)
    monkeypatch.setattr(timed_legs, "_LEAST_NODES", 100)  # which the legs to one site share, and use up
    roads, sites, closures = road_works(2)
    minutes, km, timed = later_tables(roads, closures, Router(roads, closures))
    first = Router(roads, closures)
    leg_tables(first, sites, sites, 0, 1000)
    monkeypatch.delattr(timed_legs, "tabulate")
    kept = later_tables(roads, closures, first)
    np.testing.assert_equal((kept[0], kept[1], *kept[2]), (minutes, km, *timed))


def test_a_closure_that_nobody_foresaw_is_in_the_next_legs():
    roads, sites, closures = road_works(2)
    first = Router(roads, closures)
    leg_tables(first, sites, sites, 0, 1000)
    edges = tuple(roads.graph.in_edges(sites[1], keys=True))
    news = Closure(id="new", at=1, until=500, reported=1, edges=edges)
    assert (
        promised(leg_tables(Router(roads, [*closures, news], 1, first), sites, sites, 1, 1000), 0, 1, 1) > 500
    )


def test_a_leg_over_hundreds_of_slowed_edges_has_both_rush_hours_in_few_segments():
    graph = nx.MultiDiGraph()
    nx.add_path(graph, map(str, range(301)), minutes=0.1, km=0.1)
    edges = tuple(graph.edges(keys=True))
    rushes = [
        Slowdown(id=str(at), at=at, until=at + 120, reported=0, edges=edges, factor=2) for at in (400, 900)
    ]
    router = Router(OpenRoads(graph, ["0", "300"]), rushes)
    tables = leg_tables(router, ["0"], ["300"], 0, 2000)
    assert len(tables[2].segments) < 100
    assert [promised(tables, 0, 0, at) - at for at in (100, 420, 700, 920, 1100)] == pytest.approx(
        [30, 60, 30, 60, 30]
    )
    for depart in range(360, 530):
        assert -1e-6 < promised(tables, 0, 0, depart) - router.arrival("0", "300", depart) <= 0.1 * 60


@pytest.mark.parametrize("seed", range(5))
def test_the_plain_search_takes_one_quickest_way_from_each_junction_along_it(monkeypatch, seed):
    monkeypatch.setattr(search_choice, "_MOST_ARCS", 0)
    monkeypatch.delattr(search_choice, "Hierarchy")
    random = Random(seed)
    graph, (source, *sites) = street_grid(random, lambda: random.choice([0.1, 0.1, 0.2, 0.3]))
    roads = OpenRoads(graph, [source, *sites])
    for site in sites:
        way, minutes = roads.path(source, site), nx.dijkstra_path_length(graph, source, site, "minutes")
        assert roads.minutes(source, site) == pytest.approx(minutes)
        assert sum(graph.edges[edge]["minutes"] for edge in way) == pytest.approx(minutes)
        assert [roads.path(edge[0], site) for edge in way] == [way[step:] for step in range(len(way))]


@pytest.mark.parametrize("most_arcs", [0, 10**6], ids=["plain search", "hierarchy"])
def test_a_second_run_on_large_roads_takes_its_work_from_the_cache(monkeypatch, tmp_path, most_arcs):
    def ways(graph):
        roads = OpenRoads(graph, sites)
        return [(roads.minutes(*leg), roads.path(*leg)) for leg in product(sites, sites)]

    monkeypatch.setenv("TANKROUTE_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(search_choice, "_CACHED_EDGES", 0)
    monkeypatch.setattr(search_choice, "_MOST_ARCS", most_arcs)
    graph, sites = street_grid(Random(0), Random(0).random)
    first, slower = ways(graph), graph.copy()
    for *_, data in slower.edges(data=True):
        data["minutes"] *= 2
    assert ways(slower) == [(2 * minutes, path) for minutes, path in first]
    monkeypatch.delattr(search_choice, "by_rank")
    monkeypatch.delattr(plain_search, "_settle")
    assert ways(graph) == first
