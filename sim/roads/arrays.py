"""The graph that searches run on, as arrays for scipy and compiled code."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from scenarios.model.events import Edge
from scenarios.roads.reach import quickest_matrix
from sim.roads.positions import NO_EDGE, Floats, Indices, Positions, RoadUse
from sim.roads.scratch import Arrivals, new_arrivals, new_scratch

_KEPT_ESTIMATES = 32_000_000  # nodes times sites
# Estimates fall short by this, so that a search takes the nodes of a way in order, whatever the rounding.
_UNDERESTIMATE = 0.999


class EdgeArrays(NamedTuple):
    """Edges by number, in order of tail, head and then time, so of parallel edges the quickest is first."""

    tails: Indices  # by edge, the node where it begins
    heads: Indices  # by edge, the node where it ends
    minutes: Floats  # by edge
    km: Floats  # by edge
    out_starts: Indices  # by node, into the edges


class Changes(NamedTuple):
    """The `edges` that are shut or slowed, by rising number, and their `minutes`. None is less than usual."""

    edges: Indices
    minutes: Floats


NO_CHANGES = Changes(np.zeros(0, np.int32), np.zeros(0))


class RoadArrays:
    """The roads as a size of truck may `use` them, for searches from any position to the nodes `sites`.

    On a map, one node or edge of the roads has several numbers here, one for each way of coming to it.
    `targets` has the number of each site, and `penalties` what counts against each edge as a last resort.
    """

    def __init__(self, positions: Positions, use: RoadUse, sites: Sequence[str]) -> None:
        arcs = positions.arcs(use, np.array([positions.node_index[site] for site in sites], np.int32))
        self._positions, self._sources = positions, arcs.sources
        self.size, self.targets = arcs.size, arcs.targets
        self.site_sources = [self.source(site) for site in sites]
        order = np.lexsort((arcs.edges, arcs.tails.astype(np.int64) << 32 | arcs.heads))
        tails, heads, self._driven = arcs.tails[order], arcs.heads[order], arcs.edges[order]
        minutes, km = (np.append(column, 0.0)[self._driven] for column in (positions.minutes, positions.km))
        self.penalties = arcs.penalties[order]
        self.has_penalties = bool(self.penalties.any())
        self.edges = EdgeArrays(tails, heads, minutes, km, starts_by_key(tails, self.size))
        self.scratch = new_scratch(self.size, len(tails))
        self._by_edge = np.argsort(self._driven, kind="stable").astype(np.int32)
        self._edge_starts = np.searchsorted(self._driven[self._by_edge], np.arange(len(positions.edges) + 1))
        self._numbers: dict[Edge, tuple[int, ...]] = {}
        self._patched, self._changes = self.edges._replace(minutes=minutes.copy()), NO_CHANGES
        self.least_to = lru_cache(1 + _KEPT_ESTIMATES // self.size)(self._least_to)

    @cached_property
    def arrivals(self) -> Arrivals:
        """The work arrays of the searches by time of day."""
        return new_arrivals(self.size)

    @property
    def usable(self) -> Indices:
        """The rows in `Positions.edges` of the edges that a search may take."""
        return np.flatnonzero(np.diff(self._edge_starts)).astype(np.int32)

    def by_number(self, by_row: Indices, otherwise: int) -> Indices:
        """Values by row of `Positions.edges`, by the numbers here. The step into a site gets `otherwise`."""
        return np.append(by_row, np.int32(otherwise))[self._driven]

    def _least_to(self, target: int) -> Floats:
        """By node, the minutes and penalties to this one that no event can undercut."""
        return np.asarray(dijkstra(self._backward_estimates, indices=[target])[0])

    @cached_property
    def _backward_estimates(self) -> csr_array:
        weights = _UNDERESTIMATE * self.edges.minutes + self.penalties
        return quickest_matrix(self.edges.heads, self.edges.tails, weights, self.size)

    @cached_property
    def _backward(self) -> csr_array:
        return quickest_matrix(self.edges.heads, self.edges.tails, self.edges.minutes, self.size)

    def minutes_to(self, target: int, limit: float) -> Floats:
        """The least minutes from every node to this one. Those above `limit` are given as infinite."""
        return np.asarray(dijkstra(self._backward, indices=[target], limit=limit)[0])

    def source(self, position: str) -> int:
        """The number of the node where a search from that position begins."""
        return self._sources.item(self._positions.number(position))

    def numbers(self, edge: Edge) -> tuple[int, ...]:
        """The numbers that an edge of the roads has here. A barred one has none."""
        if edge not in self._numbers:  # kept, as each piece of news asks again about every closed edge
            index = self._positions.edges.row(edge)
            copies = self._by_edge[self._edge_starts[index] : self._edge_starts[index + 1]]
            self._numbers[edge] = tuple(copies.tolist())
        return self._numbers[edge]

    def onward(self, position: str) -> list[Edge]:
        """The edges of the roads that a truck may take from that position."""
        node, starts = self.source(position), self.edges.out_starts
        return self.driven(slice(starts[node], starts[node + 1]))

    def traced(self, node: int) -> Indices:
        """The edges on the path to a node, in the tree that `scratch` holds."""
        path, tails, via = [], self.edges.tails, self.scratch.via
        while (edge := via.item(node)) != NO_EDGE:
            path.append(edge)
            node = tails.item(edge)
        return np.array(path[::-1], np.int32)

    def driven(self, edges: Indices | slice) -> list[Edge]:
        """The edges of the roads that these stand for."""
        edge_id = self._positions.edge_id
        return [edge_id(edge) for edge in self._driven[edges].tolist() if edge != NO_EDGE]

    def edges_with(self, changes: Changes) -> EdgeArrays:
        """The edges with these times changed, until the next call. A copy for each piece of news is slow."""
        if changes is not self._changes:
            self._patched.minutes[self._changes.edges] = self.edges.minutes[self._changes.edges]
            self._patched.minutes[changes.edges], self._changes = changes.minutes, changes
        return self._patched


def starts_by_key(keys: Indices, count: int) -> Indices:
    """Where each key below `count` begins among the sorted keys, and then where the last one ends."""
    return np.append(0, np.bincount(keys, minlength=count).cumsum()).astype(np.int32)
