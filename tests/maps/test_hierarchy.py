"""The hierarchy and the plain search find the times of a fresh search, and paths that take those times."""

from random import Random

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from scenarios.roads.reach import quickest_matrix
from sim.roads import search_choice
from sim.roads.arrays import Changes
from sim.roads.open_roads import OpenRoads
from tests.maps.towns import day_near, generated_town


def town_roads(tmp_path, seed):
    (path := tmp_path / "town.osm").write_text(generated_town(seed, with_conditions=seed > 3))
    return OpenRoads.of(day_near(path, [(0, 0), (0.004, 0.008), (0.008, 0)], seed, 6, closures=0))


def walked(edges, via, node):
    path = []
    while via[node] >= 0:
        path.append(via[node])
        node = edges.tails[via[node]]
        assert len(path) <= len(via)
    return node, path


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("instant_share", [0, 0.7], ids=["usual", "edges of no length"])
def test_ways_under_closures_are_those_of_scipy(tmp_path, monkeypatch, seed, instant_share):
    if seed % 3 == 2:
        monkeypatch.setattr(search_choice, "_MOST_ARCS", 0)
    roads, random = town_roads(tmp_path, seed), Random(seed)
    arrays, sites = roads.arrays, np.arange(len(roads.site_index), dtype=np.int32)
    arrays.edges.minutes[np.random.default_rng(seed).random(len(arrays.edges.km)) < instant_share] = 0
    arrays._patched.minutes[:] = arrays.edges.minutes
    closures = []
    for count in [0, *[8] * 11]:  # more than it keeps
        changed = np.array(random.sample(range(len(arrays.edges.tails)), count), np.int32)
        minutes = arrays.edges.minutes[changed] + random.choices([np.inf, 0.5, 5], k=count)
        closures.append((changed, minutes, roads.paths.under(Changes(changed, minutes))))
    for _ in range(60):
        (changed, minutes, paths), source = random.choice(closures), random.randrange(arrays.size)
        edges = arrays.edges._replace(minutes=arrays.edges.minutes.copy())
        edges.minutes[changed] = minutes
        matrix = quickest_matrix(edges.tails, edges.heads, edges.minutes + arrays.penalties, arrays.size)
        leg, row = paths.minutes(source, 1), paths.row(source, sites)
        weights = row.minutes + (row.penalties if arrays.has_penalties else 0)
        assert weights == pytest.approx(dijkstra(matrix, indices=source)[arrays.targets], abs=1e-7)
        assert leg == row.minutes[1]
        for site in sites[row.minutes < np.inf]:
            paths.load_tree(source, sites[site : site + 1])
            start, path = walked(edges, arrays.scratch.via, arrays.targets[site])
            assert start == source
            assert edges.minutes[path].sum() == pytest.approx(row.minutes[site], abs=1e-7)
            assert edges.km[path].sum() == pytest.approx(row.km[site])
        paths.load_tree(source, sites)
        for site in sites[row.minutes < np.inf]:
            path = walked(edges, arrays.scratch.via, arrays.targets[site])[1]
            assert edges.minutes[path].sum() == pytest.approx(row.minutes[site], abs=1e-7)
