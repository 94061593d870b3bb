"""An array view of the road graph, for scipy and compiled code."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from scenarios.events import Edge
from scenarios.model import RoadGraph

Indices = NDArray[np.int32]
Floats = NDArray[np.float64]


class EdgeArrays(NamedTuple):
    """Edges by number, in order of tail, head and then time, so of parallel edges the quickest is first."""

    tails: Indices  # by edge, the node where it begins
    heads: Indices  # by edge, the node where it ends
    minutes: Floats  # by edge
    km: Floats  # by edge
    out_starts: Indices  # by node, into the edges
    in_starts: Indices  # by node, into `in_edges`
    in_edges: Indices  # the edges in order of head


class RoadArrays:
    """The graph's nodes and edges by number, with `node_index`, `edge_index` and `edge_ids` to translate.

    `matrix` has the quickest edge between each two nodes, for scipy.
    """

    def __init__(self, graph: RoadGraph) -> None:
        self.node_index = {node: index for index, node in enumerate(_neighbours_together(graph))}
        rows = sorted(
            (self.node_index[tail], self.node_index[head], data["minutes"], data["km"], key, tail, head)
            for tail, head, key, data in graph.edges(keys=True, data=True)
        )
        self.edge_ids: list[Edge] = [(tail, head, key) for *_, key, tail, head in rows]
        self.edge_index = {edge: index for index, edge in enumerate(self.edge_ids)}
        tails, heads = (np.array([row[column] for row in rows], np.int32) for column in (0, 1))
        minutes, km = (np.array([row[column] for row in rows], np.float64) for column in (2, 3))
        in_edges = np.argsort(heads, kind="stable").astype(np.int32)
        self.edges = EdgeArrays(
            tails, heads, minutes, km, self._starts(tails), self._starts(heads[in_edges]), in_edges
        )
        self._patched, self._changed = self.edges._replace(minutes=minutes.copy()), np.empty(0, np.int32)
        # scipy would add parallel edges up, and drop zero times from a matrix built any other way.
        quickest = np.ones(len(rows), np.bool_)
        quickest[1:] = (tails[1:] != tails[:-1]) | (heads[1:] != heads[:-1])
        size = len(self.node_index)
        self.matrix = csr_array(
            (minutes[quickest], heads[quickest], self._starts(tails[quickest])), (size, size)
        )

    def edges_with(self, changed: Indices, minutes: Floats) -> EdgeArrays:
        """The edges with these times changed, until the next call. A copy for each piece of news is slow."""
        if changed is not self._changed:
            self._patched.minutes[self._changed] = self.edges.minutes[self._changed]
            self._patched.minutes[changed], self._changed = minutes, changed
        return self._patched

    def _starts(self, nodes: Indices) -> Indices:
        return np.searchsorted(nodes, np.arange(len(self.node_index) + 1)).astype(np.int32)


def _neighbours_together(graph: RoadGraph) -> list[str]:
    """The nodes in an order that keeps a search within the processor's cache."""
    nodes = list(graph)
    index = {node: number for number, node in enumerate(nodes)}
    pairs = np.array([(index[tail], index[head]) for tail, head in graph.edges()], np.int32).reshape(-1, 2)
    links = csr_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), (len(nodes), len(nodes)))
    return [nodes[number] for number in reverse_cuthill_mckee(links).tolist()]
