"""Quickest paths by Dijkstra's search, for a map on which a hierarchy would be too dense to be of use."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compiler import entry_point
from sim.roads.arrays import Changes, EdgeArrays, RoadArrays
from sim.roads.paths import Row, Search, weighed_row
from sim.roads.positions import NO_EDGE, Floats, Indices
from sim.roads.scratch import Scratch, pop, push
from sim.roads.shortcuts import TIE

_MOST_TREES = 500  # With more sites, their ways to each other would fill the memory.
_UNSEEN, _WANTED, _SETTLED = range(3)

Saved = Mapping[str, NDArray[Any]]


class _FromSite(NamedTuple):
    """The usual ways from one site to all."""

    weights: Floats
    km: Floats
    tree: Indices  # their edges, if those are kept


class PlainSearch:
    """The usual ways between the sites come from `saved`, or else go to `save` once all are found."""

    def __init__(self, arrays: RoadArrays, saved: Saved, save: Callable[[Saved], None]) -> None:
        self._arrays, self._save, self._sources = arrays, save, frozenset(arrays.site_sources)
        self._keeps_trees = len(self._sources) <= _MOST_TREES
        self._from_sites: dict[int, _FromSite] = {}
        if saved:
            trees = np.split(saved["trees"], saved["tree_ends"][:-1])
            found = map(_FromSite, saved["weights"], saved["km"], trees)
            self._from_sites = dict(zip(saved["sources"].tolist(), found, strict=True))

    def search_under(self, changes: Changes) -> Search:
        """The search with these changes."""
        return partial(self._search, changes)

    def _search(self, changes: Changes, source: int, sites: Indices, with_tree: bool) -> Row:
        arrays = self._arrays
        if len(changes.edges) or source not in self._sources or (with_tree and not self._keeps_trees):
            found = self._searched(arrays.edges_with(changes), source, arrays.targets[sites])
            return weighed_row(arrays, *found)
        if source not in self._from_sites:
            self._add_site(source)
        weights, km, tree = self._from_sites[source]
        if with_tree:
            arrays.scratch.via[:] = NO_EDGE
            arrays.scratch.via[arrays.edges.heads[tree]] = tree
        return weighed_row(arrays, weights[sites], km[sites])

    def _searched(self, edges: EdgeArrays, source: int, targets: Indices) -> tuple[Floats, Floats]:
        arrays = self._arrays
        scratch, states = arrays.scratch, np.full(arrays.size, _UNSEEN, np.uint8)
        scratch.minutes[:], states[targets] = np.inf, _WANTED
        _settle(edges, arrays.penalties, arrays.has_penalties, scratch, states, source, len(targets))
        weights = scratch.minutes[targets]
        return weights, np.where(weights < np.inf, scratch.km[targets], np.inf)

    def _add_site(self, source: int) -> None:
        arrays = self._arrays
        weights, km = self._searched(arrays.edges, source, arrays.targets)
        ends = arrays.targets[weights < np.inf].tolist() if self._keeps_trees else []
        tree = np.unique(np.concatenate([np.zeros(0, np.int32), *map(arrays.traced, ends)]))
        self._from_sites[source] = _FromSite(weights, km, tree)
        if len(self._from_sites) == len(self._sources):
            all_weights, all_km, trees = zip(*self._from_sites.values(), strict=True)
            self._save(
                {
                    "sources": np.array(list(self._from_sites)),
                    "weights": np.array(all_weights),
                    "km": np.array(all_km),
                    "trees": np.concatenate(trees),
                    "tree_ends": np.cumsum(list(map(len, trees))),
                }
            )


@entry_point
def _settle(
    edges: EdgeArrays, penalties: Floats, has_penalties: bool, scratch: Scratch, states: NDArray[np.uint8],
    source: int, wanted: int,
) -> None:  # fmt: skip
    """Grow the tree in `scratch` until it has the `wanted` nodes. Its minutes must all be infinite.

    Of ways that tie, the one by the lowest edge wins, so the same is found from each node along it.
    """
    weights, via, keys, nodes = scratch.minutes, scratch.via, scratch.heap_minutes, scratch.heap_nodes
    weights[source], scratch.km[source], via[source] = 0.0, 0.0, NO_EDGE
    keys[0], nodes[0], size = 0.0, source, 1
    while size > 0 and wanted > 0:
        node, size = nodes[0], size - 1
        pop(keys, nodes, size)
        if states[node] == _SETTLED:
            continue
        wanted -= states[node] == _WANTED
        states[node], so_far, km = _SETTLED, weights[node], scratch.km[node]
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            head, total = edges.heads[edge], so_far + edges.minutes[edge]
            if has_penalties:
                total += penalties[edge]
            if TIE * total < weights[head]:
                weights[head], via[head], scratch.km[head] = total, edge, km + edges.km[edge]
                push(keys, nodes, size, total, int(head))
                size += 1
            elif total <= TIE * weights[head] < np.inf and edge < via[head] and states[head] != _SETTLED:
                via[head], scratch.km[head] = edge, km + edges.km[edge]
