"""Connected components and shortest driving times of the roads, with no closures or turn restrictions."""

from collections.abc import Sequence, Set
from copy import copy
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.model.size import Size
from scenarios.roads.edge_table import EdgeTable
from scenarios.roads.restrictions import barred_edges, restricted_edges

LAST_RESORT_MINUTES = 1e6  # for each of some edges, so that a path has as few of them as it can


class Reach:
    """Answers which nodes lead to which, and in how many minutes. `number` gives a node's index in arrays.

    It uses every edge, whatever its restrictions. `for_size` and `without` give answers for fewer.
    """

    def __init__(self, graph: RoadGraph) -> None:
        table = EdgeTable(graph)
        self.graph, self.restricted, self._edges = graph, restricted_edges(graph), table.edges
        self.number, self._minutes = table.edges.node_index, table.amounts("minutes")
        self._views = {frozenset[Edge](): self}
        self._by_size: dict[Size, Reach] = {}

    def for_size(self, size: Size) -> "Reach":
        """The same on the roads that a truck of this size may use."""
        if size not in self._by_size:
            self._by_size[size] = self.without(barred_edges(self.restricted, size))
        return self._by_size[size]

    def without(self, edges: Set[Edge], minutes: float = np.inf) -> "Reach":
        """The same without these restricted edges or, if `minutes` is given, with each taking that long."""
        if minutes == np.inf and (known := self._views.get(frozenset(edges))):
            return known
        view = copy(self)
        view._minutes = self._minutes.copy()
        view._minutes[list(map(self._edges.row, edges))] = minutes
        view._views, view._by_size = {frozenset(): view}, {}
        for name in ("_matrix", "strong_parts", "weak_parts"):
            vars(view).pop(name, None)
        return self._views.setdefault(frozenset(edges), view) if minutes == np.inf else view

    @cached_property
    def strong_parts(self) -> NDArray[np.int32]:
        """The label of each node's strongly connected component, by node number."""
        return csgraph.connected_components(self._matrix, connection="strong")[1]

    @cached_property
    def weak_parts(self) -> NDArray[np.int32]:
        """The label of each node's weakly connected component, by node number."""
        return csgraph.connected_components(self._matrix, connection="weak")[1]

    def both_ways(self, first: str, second: str) -> bool:
        """Tell whether each of the two nodes can be reached from the other."""
        return bool(self.strong_parts[self.number[first]] == self.strong_parts[self.number[second]])

    def nearest(self, sources: Sequence[str], *, towards: bool = False) -> NDArray[np.float64]:
        """Return, by node number, the minutes from the nearest of the sources, or `towards` it."""
        matrix, numbers = self._matrix.T if towards else self._matrix, [self.number[node] for node in sources]
        return np.asarray(csgraph.dijkstra(matrix, indices=numbers, min_only=True))

    def next_nodes(self, numbers: NDArray[np.intp], *, towards: bool) -> NDArray[np.int32]:
        """Return, by node, its neighbour on the way from the nearest of these nodes, or `towards` it."""
        matrix = self._matrix.T if towards else self._matrix
        return np.asarray(
            csgraph.dijkstra(matrix, indices=numbers, min_only=True, return_predecessors=True)[1]
        )

    def minutes(self, starts: Sequence[str], ends: Sequence[str]) -> NDArray[np.float64]:
        """Return the driving minutes as a matrix [start, end], with infinity where there is no path."""
        rows = csgraph.dijkstra(self._matrix, indices=[self.number[node] for node in starts])
        return rows[:, [self.number[node] for node in ends]]

    def round_trips(self, home: str, ends: Sequence[str]) -> NDArray[np.float64]:
        """Return the driving minutes from `home` to each end and back, or infinity if there is no way."""
        out, back = (
            csgraph.dijkstra(way, indices=[self.number[home]])[0] for way in (self._matrix, self._matrix.T)
        )
        return np.asarray(out + back)[[self.number[node] for node in ends]]

    def path(self, start: str, end: str) -> list[tuple[str, str]]:
        """Return each pair of nodes along the quickest path; empty also if there is none."""
        before = csgraph.dijkstra(self._matrix, indices=[self.number[start]], return_predecessors=True)[1][0]
        numbers, names = [self.number[end]], list(self.number)
        while before[numbers[-1]] >= 0:
            numbers.append(before[numbers[-1]])
        return list(pairwise(names[number] for number in reversed(numbers)))

    @cached_property
    def _matrix(self) -> csr_array:
        return quickest_matrix(self._edges.tails, self._edges.heads, self._minutes, len(self.number))


def quickest_matrix(
    starts: NDArray[np.int32], ends: NDArray[np.int32], minutes: NDArray[np.float64], size: int
) -> csr_array:
    """Return SciPy's matrix of the quickest finite edge between each two of `size` nodes."""
    # Built row by row: from triples, SciPy would add up parallel edges and drop zero times.
    pairs = starts.astype(np.int64) << 32 | ends
    order = np.argsort(pairs, kind="stable")
    order = order[minutes[order] < np.inf]
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    least, kept = np.minimum.reduceat(minutes[order], firsts), order[firsts]
    rows = np.searchsorted(starts[kept], np.arange(size + 1)).astype(np.int32)
    return csr_array((least, ends[kept], rows), (size, size))
