"""Where a truck can be on roads that have no rules on turning: at a node, free to take any edge."""

from collections.abc import Sequence, Set
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.roads.edge_table import EdgeTable
from scenarios.roads.graph import Road
from scenarios.roads.restrictions import restricted_edges

Indices = NDArray[np.int32]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NO_EDGE = -1
ROUNDING = 1e-9  # a time this close to an event's instant is that instant


class Arcs(NamedTuple):
    """The graph that the searches run on. Its nodes are numbered from 0 to `size`."""

    tails: Indices
    heads: Indices
    edges: Indices  # by arc, the number of the road's edge that it drives, or `NO_EDGE`
    size: int
    sources: Indices  # by the number of a position, the node where a search from it begins
    targets: Indices  # by site, the node where a search for it ends
    penalties: Floats  # by arc, for a road that is a last resort


class RoadUse(NamedTuple):
    """The edges that a size of truck may never use, and those that it uses only as a last resort."""

    barred: Set[Edge]
    for_sites: Set[Edge] = frozenset()
    doubtful: Set[Edge] = frozenset()


class Positions:
    """Numbers the road graph's nodes and edges, and names the positions on it. Every node's id is one.

    The edges are in order of tail, head and then time, so of parallel edges the quickest is first.
    """

    def __init__(self, graph: RoadGraph) -> None:
        self.graph, self.restricted = graph, restricted_edges(graph)
        self._table = table = EdgeTable(graph)
        edges, minutes, km = table.edges, table.amounts("minutes"), table.amounts("km")
        self._rows = np.lexsort((edges.keys, km, minutes, edges.tails.astype(np.int64) << 32 | edges.heads))
        self.edges, self.minutes, self.km = edges.take(self._rows), minutes[self._rows], km[self._rows]
        self.node_index, self.tails, self.heads = edges.node_index, self.edges.tails, self.edges.heads
        self.edge_id = cache(self.edges.__getitem__)

    def roads(self) -> tuple[list[Road], Indices]:
        """The different roads, and each edge's index among them."""
        roads, numbers = self._table.roads()
        return roads, numbers[self._rows]

    def number(self, position: str) -> int:
        """Its index into `Arcs.sources`."""
        return self.node_index[position]

    def after(self, position: str, edge: Edge) -> str:
        """The position of a truck that has driven the edge from this one."""
        return edge[1]

    def turned(self, position: str) -> str:
        """The same place, for a truck that may turn back there."""
        return position

    def led_back_to(self, node: str, trail: Sequence[Edge]) -> str:
        """The position of a truck that is led back to a node, which it first reached by `trail`."""
        return self.turned(self.after(trail[-1][0], trail[-1])) if trail else node

    def arcs(self, use: RoadUse, sites: Indices) -> Arcs:
        """The graph to search for trucks that use the roads so, and that drive to these node numbers."""
        edges, size = np.flatnonzero(~self.edges.flags(use.barred)).astype(np.int32), len(self.node_index)
        sources = np.arange(size, dtype=np.int32)
        return Arcs(self.tails[edges], self.heads[edges], edges, size, sources, sites, np.zeros(len(edges)))
