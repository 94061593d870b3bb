"""Quickest paths on roads with no turn rules: one tree for each source, repaired for each closure.

Runs that version 0.1 saved rely on how these trees break ties.
"""

from functools import cached_property, lru_cache
from math import inf, isnan, nan

import numpy as np
from scipy.sparse.csgraph import dijkstra

from sim.roads.arrays import EdgeArrays, RoadArrays
from sim.roads.astar import is_untouched, leg_minutes, trace_only_way
from sim.roads.paths import Row
from sim.roads.positions import Floats, Indices
from sim.roads.tree_repair import Scratch, Tree, nodes_to_edges, repair_tree

# Trees from sites are all kept. One from another junction serves a truck for a moment.
_JUNCTION_TREES = 128
_LANDMARKS = 16
# Past this many legs searched from one junction, a search for all sites is likely to be quicker.
_SINGLE_LEGS = 3


class SiteTrees:
    """A `PathFinder`. A site's number is the same as a source and as a target."""

    def __init__(self, arrays: RoadArrays, scratch: Scratch) -> None:
        self.arrays, self.scratch = arrays, scratch
        self._site_tree = lru_cache(None)(self._search)
        self._junction_tree = lru_cache(_JUNCTION_TREES)(self._search)

    def under(self, changed: Indices, minutes: Floats) -> "_RepairedTrees":
        return _RepairedTrees(self, changed, minutes)

    def minutes(self, source: int, site: int) -> float:
        minutes = self._from_junction(source, site)
        return self.tree(source).minutes.item(site) if isnan(minutes) else minutes

    def via(self, source: int, site: int | None) -> Indices:
        if site is not None and self._from_junction(source, site) < inf:
            end = self.arrays.targets.item(site)
            if trace_only_way(self.arrays.edges, self.scratch, source, end):
                return self.scratch.via
        return self.tree(source).via

    def load(self) -> None:
        edges = self.arrays.edges
        is_untouched(edges.tails, np.empty(0, np.int32), self.tree(self.arrays.targets.item(0)).via, 0)
        leg_minutes(edges, self.landmarks, self.scratch, 0, 0)
        trace_only_way(edges, self.scratch, 0, 0)

    def tree(self, source: int) -> Tree:
        """The quickest paths from this node."""
        return self._site_tree(source) if self.scratch.is_site[source] else self._junction_tree(source)

    @cached_property
    def landmarks(self) -> Floats:
        """By node, the minutes from a few sites, each as far as can be from those before it."""
        sites, apart = self.arrays.targets, np.full(len(self.arrays.targets), np.inf)
        columns: list[Floats] = []
        while len(columns) < _LANDMARKS and apart.max() > 0:
            columns.append(self.arrays.minutes_from(sites.item(apart.argmax())))
            apart = np.minimum(apart, columns[-1][sites])
        return np.column_stack(columns)

    def _from_junction(self, source: int, site: int) -> float:
        """A driver at a junction asks about one site, which needs no tree. NaN where a tree is better."""
        if self.scratch.is_site[source]:
            return nan
        end = self.arrays.targets.item(site)
        return leg_minutes(self.arrays.edges, self.landmarks, self.scratch, source, end)

    def _search(self, source: int) -> Tree:
        (minutes,), (via,) = dijkstra(self.arrays.matrix, indices=[source], return_predecessors=True)
        nodes_to_edges(self.arrays.edges, via)
        return Tree(minutes[self.arrays.targets], via)


class _RepairedTrees:
    def __init__(self, trees: SiteTrees, changed: Indices, minutes: Floats) -> None:
        self._trees, self._changed, self._slower = trees, changed, minutes
        self._rows: dict[int, Row] = {}
        self._legs: dict[int, dict[int, float]] = {}

    def minutes(self, source: int, site: int) -> float:
        if source not in self._rows and not isnan(minutes := self._single(source, site)):
            return minutes
        return self.row(source).minutes.item(site)

    def row(self, source: int) -> Row:
        if source not in self._rows:
            self.load_tree(source, self._trees.arrays.targets)
        return self._rows[source]

    def load_tree(self, source: int, sites: Indices) -> None:
        scratch, targets = self._trees.scratch, self._trees.arrays.targets
        scratch.via[:] = self._trees.tree(source).via
        repair_tree(self._edges, scratch, self._changed, source, targets)
        self._rows[source] = Row(scratch.minutes[targets], scratch.km[targets])

    @property
    def _edges(self) -> EdgeArrays:
        return self._trees.arrays.edges_with(self._changed, self._slower)

    def _single(self, source: int, site: int) -> float:
        """A driver asks about a leg or two, so these must not cost a row. NaN where a row is better."""
        trees, legs = self._trees, self._legs.setdefault(source, {})
        if site in legs:
            return legs[site]
        end = trees.arrays.targets.item(site)
        if trees.scratch.is_site[source]:
            tree = trees.tree(source)
            if is_untouched(trees.arrays.edges.tails, self._changed, tree.via, end):
                return tree.minutes.item(site)
        if len(legs) < _SINGLE_LEGS:
            legs[site] = leg_minutes(self._edges, trees.landmarks, trees.scratch, source, end)
        return legs.get(site, nan)
