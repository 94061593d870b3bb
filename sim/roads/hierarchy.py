"""Quickest paths on a map, from a contraction hierarchy that a closure changes only in part."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sim.roads.arrays import EdgeArrays, RoadArrays
from sim.roads.last_resort import PENALTY
from sim.roads.paths import Row
from sim.roads.positions import NO_EDGE, Floats, Indices
from sim.roads.shortcuts import Ways, contract, customize, no_ways
from sim.roads.tree_repair import Scratch
from sim.roads.upward_search import UNSEARCHED, Labels, count_entries, find_ways, new_search

_KEPT = 8  # sets of changed edges: the drivers who meet one closure ask about the same few
_JUNCTION_ROWS = 128  # besides those from sites. One from another junction serves a truck for a moment.
_SINGLE_LEGS = 32  # past this many, it pays to search from all sites and to keep whole rows


class Hierarchy:
    """A `PathFinder`. It has one set of `ways`, and patches it for whichever closures are asked about."""

    def __init__(self, arrays: RoadArrays, scratch: Scratch) -> None:
        self.arrays, self.scratch, self.shortcuts = arrays, scratch, contract(arrays.edges)
        arcs = len(self.shortcuts.heads)
        self.search, self._ways, self._row = new_search(arrays.size), no_ways(arcs), no_ways(arrays.size)
        stale, changed = np.ones(arrays.size, np.bool_), np.zeros(arcs, np.bool_)
        customize(
            self._penalised(arrays.edges), self.shortcuts, self._ways, self._row, stale, changed, no_ways(0)
        )
        targets, counts = self.shortcuts.ranks[arrays.targets], np.zeros(len(arrays.targets) + 1, np.int32)
        count_entries(self.shortcuts, self._ways, self.search, targets, counts[1:])
        self._targets, self._starts = targets, np.cumsum(counts, dtype=np.int32)
        self._open = self._patched = _Paths(self, np.zeros(0, np.intp), no_ways(0), no_ways(0))
        self._kept = lru_cache(_KEPT)(self._customized)

    def under(self, changed: Indices, minutes: Floats) -> "_Paths":
        return self._kept(changed.tobytes(), minutes.tobytes()) if len(changed) else self._open

    def minutes(self, source: int, site: int) -> float:
        return self._open.minutes(source, site)

    def via(self, source: int, site: int | None) -> Indices:
        self._open.load_tree(source, np.array([site], np.int32))
        return self.scratch.via

    def load(self) -> None:
        self.via(0, 0)

    def new_labels(self) -> Labels:
        """Room for the searches from the sites. With closures they reach no more nodes than without."""
        (ranks, via), (minutes, km) = (
            np.empty((2, self._starts[-1]), np.int32),
            np.empty((2, self._starts[-1])),
        )
        ends = np.full(len(self._targets), UNSEARCHED, np.int32)
        return Labels(self._targets, self._starts, ends, ranks, minutes, km, via)

    def ways_of(self, paths: "_Paths") -> Ways:
        """The ways as they are for these paths, until the next call."""
        if paths is not self._patched:
            self._ways.put(self._patched.arcs, self._patched.usual)
            self._ways.put(paths.arcs, paths.changed)
            self._patched = paths
        return self._ways

    def found_row(self, weights: Floats, km: Floats) -> Row:
        """The row for ways of these weights, which are their minutes and their penalties together."""
        if not self.arrays.has_penalties:
            return Row(weights, km)
        penalties = PENALTY * np.floor(np.where(weights < np.inf, weights, 0.0) / PENALTY)
        return Row(weights - penalties, km, penalties)

    def _penalised(self, edges: EdgeArrays) -> EdgeArrays:
        return (
            edges._replace(minutes=edges.minutes + self.arrays.penalties)
            if self.arrays.has_penalties
            else edges
        )

    def _customized(self, changed_bytes: bytes, minutes_bytes: bytes) -> "_Paths":
        changed, ways = np.frombuffer(changed_bytes, np.int32), self.ways_of(self._open)
        edges = self._penalised(self.arrays.edges_with(changed, np.frombuffer(minutes_bytes)))
        is_stale, is_changed = np.zeros(self.arrays.size, np.bool_), np.zeros(len(ways.minutes), np.bool_)
        is_stale[self.shortcuts.ranks[edges.tails[changed]]] = True
        before = ways.unfilled()
        customize(edges, self.shortcuts, ways, self._row, is_stale, is_changed, before)
        arcs = np.flatnonzero(is_changed)
        self._patched = _Paths(self, arcs, before.take(np.arange(len(arcs))), ways.take(arcs))
        return self._patched


class _Paths:
    """The `Paths` where the ways of these `arcs` are the `changed` ones, and not the `usual` ones."""

    def __init__(self, hierarchy: Hierarchy, arcs: NDArray[np.intp], usual: Ways, changed: Ways) -> None:
        self._hierarchy, self.arcs, self.usual, self.changed = hierarchy, arcs, usual, changed
        self._labels, self._legs = hierarchy.new_labels(), 0
        self._sites = np.arange(len(self._labels.targets), dtype=np.int32)
        self._rows: dict[int, Row] = {}

    def minutes(self, source: int, site: int) -> float:
        self._legs += 1
        if self._legs > _SINGLE_LEGS or source in self._rows:
            return self.row(source).minutes.item(site)
        return self._find(source, self._sites[site : site + 1], with_tree=False).minutes.item()

    def row(self, source: int) -> Row:
        if source not in self._rows:
            if len(self._rows) == len(self._sites) + _JUNCTION_ROWS:
                self._rows.popitem()  # the latest: those from sites come first, and are needed again
            self._rows[source] = self._find(source, self._sites, with_tree=False)
        return self._rows[source]

    def load_tree(self, source: int, sites: Indices) -> None:
        scratch, targets = self._hierarchy.scratch, self._hierarchy.arrays.targets
        scratch.via[:] = NO_EDGE
        scratch.minutes[targets[sites]] = self._find(source, sites, with_tree=True).minutes

    def _find(self, source: int, sites: Indices, *, with_tree: bool) -> Row:
        own, (weights, km) = self._hierarchy, np.empty((2, len(sites)))
        find_ways(
            own.arrays.edges, own.shortcuts, own.ways_of(self), own.search, self._labels, source, sites,
            weights, km, own.scratch, with_tree,
        )  # fmt: skip
        return own.found_row(weights, km)
