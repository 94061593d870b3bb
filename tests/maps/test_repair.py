"""A repaired tree has the times that a fresh search finds."""

from random import Random

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from scenarios.roads.reach import quickest_matrix
from sim.roads.branch_repair import repair_branches
from sim.roads.open_roads import OpenRoads
from tests.maps.towns import day_near, generated_town


@pytest.mark.parametrize("seed", range(8))
def test_branches_are_repaired_as_scipy_searches(tmp_path, seed):
    (path := tmp_path / "town.osm").write_text(generated_town(seed))
    random, roads = (
        Random(seed),
        OpenRoads.of(day_near(path, [(0, 0), (0.004, 0.008), (0.008, 0)], seed, 6, closures=0)),
    )
    arrays, scratch = roads.arrays, roads.scratch
    for source in [*roads.site_index] * 10:
        changed = np.array(random.sample(range(len(arrays.edges.tails)), 4), np.int32)
        edges = arrays.edges_with(changed, arrays.edges.minutes[changed] + [np.inf, np.inf, 0.5, 5])
        scratch.via[:] = roads.tree(source).via
        repair_branches(edges, arrays.edges.minutes, scratch, changed, arrays.source(source), arrays.targets)
        matrix = quickest_matrix(edges.tails, edges.heads, edges.minutes, arrays.size)
        assert scratch.minutes[arrays.targets] == pytest.approx(
            dijkstra(matrix, indices=arrays.source(source))[arrays.targets]
        )
