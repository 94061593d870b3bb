"""For every stretch along a leg at once, the time of a way that avoids it.

Such a way follows the tree from the leg's start, takes one other edge, and follows the tree to its end. On
two-way roads the quickest way is always of that form. Among one-way roads and banned turns a quicker one may
exist, so a time is an upper bound.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from optimizer.jit.compiler import entry_point
from scenarios.roads.reach import quickest_matrix
from sim.roads.paths import weighed_row
from sim.roads.positions import Floats, Indices
from sim.roads.travel_times import TravelTimes

_KEPT_NODES = 16_000_000  # in all the trees that are kept
_NOT_ON_THE_LEG, _UNKNOWN = -1, -2


class _Tree(NamedTuple):
    """By node: its distance from the root, the next node towards that, and the stretch between the two."""

    weights: Floats
    parents: Indices  # negative at the root, and where there is no way
    stretches: Indices


class Bypasses:
    """Under the events of `travel`. `stretch_of` has the stretch of each row of `Positions.edges`."""

    def __init__(self, travel: TravelTimes, stretch_of: Indices) -> None:
        self._roads, arrays = travel.open_roads, travel.open_roads.arrays
        weights = arrays.edges_with(travel.changes).minutes + arrays.penalties
        is_open, self._count = weights < np.inf, int(stretch_of.max(initial=0)) + 2
        self._weights, self._stretches = (
            weights[is_open],
            arrays.by_number(stretch_of, self._count - 1)[is_open],
        )
        self._ends = arrays.edges.tails[is_open], arrays.edges.heads[is_open]
        self._matrices = [
            quickest_matrix(*ends, self._weights, arrays.size) for ends in (self._ends, self._ends[::-1])
        ]
        self._tree = lru_cache(2 + _KEPT_NODES // arrays.size)(self._new_tree)

    def minutes(self, source: str, site: str, stretches: Sequence[int]) -> dict[int, float]:
        """For each of the leg's `stretches`, which are in the order of driving. Infinite if none is found."""
        arrays, count = self._roads.arrays, len(stretches)
        places = np.full(self._count, _NOT_ON_THE_LEG, np.int32)
        reached, stack = np.full((2, arrays.size), _UNKNOWN, np.int32), np.empty(arrays.size, np.int32)
        trees = self._tree(arrays.source(source), False), self._tree(self._roads.target(site), True)
        for tree, furthest, order in zip(trees, reached, (stretches, stretches[::-1]), strict=True):
            places[list(order)] = np.arange(count)
            _furthest_places(tree.parents, tree.stretches, places, furthest, stack)
        found = np.full(count, np.inf)
        _least_bypasses(
            *self._ends,
            self._weights,
            self._stretches,
            places,
            reached,
            trees[0].weights,
            trees[1].weights,
            found,
        )
        return dict(zip(stretches, weighed_row(arrays, found, found).minutes.tolist(), strict=True))

    def _new_tree(self, root: int, is_inward: bool) -> _Tree:
        (weights,), (parents,) = dijkstra(self._matrices[is_inward], indices=[root], return_predecessors=True)
        near, far = self._ends[:: -1 if is_inward else 1]
        edges = np.flatnonzero(parents[far] == near)
        edges = edges[weights[near[edges]] + self._weights[edges] <= weights[far[edges]]]  # of parallel ones
        stretches = np.full(len(weights), self._count - 1, np.int32)
        stretches[far[edges]] = self._stretches[edges]
        return _Tree(weights, parents, stretches)


@entry_point
def _furthest_places(
    parents: Indices, stretches: Indices, places: Indices, furthest: Indices, stack: Indices
) -> None:
    """By node, the furthest from the root of the leg's stretches that the tree's way to it uses."""
    for first in range(len(parents)):
        node, depth = first, 0
        while node >= 0 and furthest[node] == _UNKNOWN:
            stack[depth] = node
            node, depth = parents[node], depth + 1
        place = furthest[node] if node >= 0 else _NOT_ON_THE_LEG
        for index in range(depth - 1, -1, -1):
            place = max(place, places[stretches[stack[index]]])
            furthest[stack[index]] = place


@entry_point
def _least_bypasses(
    tails: Indices, heads: Indices, weights: Floats, stretches: Indices, places: Indices, reached: Indices,
    before: Floats, after: Floats, found: Floats,
) -> None:  # fmt: skip
    """The way over an edge avoids the stretches between the furthest ones that its two trees use."""
    for edge in range(len(tails)):
        tail, head = tails[edge], heads[edge]
        first, last = reached[0, tail] + 1, len(found) - 1 - reached[1, head]
        if first < last and places[stretches[edge]] == _NOT_ON_THE_LEG:
            weight = before[tail] + weights[edge] + after[head]
            if weight < np.inf:
                for place in range(first, last):
                    found[place] = min(found[place], weight)
