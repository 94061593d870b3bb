"""Quickest paths on any road network, from a contraction hierarchy that a closure changes only in part."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.roads.arrays import Changes, EdgeArrays, RoadArrays
from sim.roads.paths import Row, Search, weighed_row
from sim.roads.positions import Indices
from sim.roads.shortcuts import Shortcuts, Ways, customize, no_ways
from sim.roads.upward_search import UNSEARCHED, Labels, count_entries, find_ways, new_climb


class _Patch(NamedTuple):
    """The `arcs` whose ways some changes alter, with their `usual` ways and their `changed` ones."""

    arcs: NDArray[np.intp]
    usual: Ways
    changed: Ways


_NO_PATCH = _Patch(np.zeros(0, np.intp), no_ways(0), no_ways(0))


class Hierarchy:
    """It has one set of `Ways`, and patches it for whichever closures are asked about."""

    def __init__(self, arrays: RoadArrays, shortcuts: Shortcuts) -> None:
        self._arrays, self._shortcuts, self._climb = arrays, shortcuts, new_climb(arrays.size)
        arcs = len(self._shortcuts.heads)
        self._ways, self._row, self._patched = no_ways(arcs), no_ways(arrays.size), _NO_PATCH
        self._customize(arrays.edges, np.arange(arrays.size), no_ways(0))
        targets, counts = self._shortcuts.ranks[arrays.targets], np.zeros(len(arrays.targets) + 1, np.int32)
        count_entries(self._shortcuts, self._ways, self._climb, targets, counts[1:])
        self._targets, self._starts = targets, np.cumsum(counts, dtype=np.int32)

    def search_under(self, changes: Changes) -> Search:
        """The search with these changes. They are worked into the ways when it is first called."""
        patch, labels = cache(partial(self._patch_for, changes)), cache(self._new_labels)
        return lambda source, sites, with_tree: self._search(patch(), labels(), source, sites, with_tree)

    def _search(self, patch: _Patch, labels: Labels, source: int, sites: Indices, with_tree: bool) -> Row:
        self._apply(patch)
        weights, km = np.empty((2, len(sites)))
        find_ways(
            self._arrays.edges, self._shortcuts, self._ways, self._climb, labels, source, sites, weights, km,
            self._arrays.scratch, with_tree,
        )  # fmt: skip
        return weighed_row(self._arrays, weights, km)

    def _new_labels(self) -> Labels:
        """Room for the searches from the sites. With closures they reach no more nodes than without."""
        ranks, via = np.empty((2, self._starts[-1]), np.int32)
        minutes, km = np.empty((2, self._starts[-1]))
        ends = np.full(len(self._targets), UNSEARCHED, np.int32)
        return Labels(self._targets, self._starts, ends, ranks, minutes, km, via)

    def _patch_for(self, changes: Changes) -> _Patch:
        self._apply(_NO_PATCH)
        edges, before = self._arrays.edges_with(changes), self._ways.unfilled()
        arcs = self._customize(edges, edges.tails[changes.edges], before)
        self._patched = _Patch(arcs, before.take(np.arange(len(arcs))), self._ways.take(arcs))
        return self._patched

    def _customize(self, edges: EdgeArrays, tails: NDArray[np.integer], before: Ways) -> NDArray[np.intp]:
        """Find the ways again, as the edges from these nodes have changed. Returns the arcs that change."""
        if self._arrays.has_penalties:
            edges = edges._replace(minutes=edges.minutes + self._arrays.penalties)
        is_stale, is_changed = np.zeros(self._arrays.size, np.bool_), np.zeros(len(self._ways.km), np.bool_)
        is_stale[self._shortcuts.ranks[tails]] = True
        customize(edges, self._shortcuts, self._ways, self._row, is_stale, is_changed, before)
        return np.flatnonzero(is_changed)

    def _apply(self, patch: _Patch) -> None:
        if patch is not self._patched:
            self._ways.put(self._patched.arcs, self._patched.usual)
            self._ways.put(patch.arcs, patch.changed)
            self._patched = patch
