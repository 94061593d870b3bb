"""Connected components and shortest driving times of the road graph, with no closures."""

from collections.abc import Sequence
from functools import cached_property
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from scenarios.model import RoadGraph


class Reach:
    """Answers which nodes lead to which, and in how many minutes. `number` gives a node's index in arrays."""

    def __init__(self, graph: RoadGraph) -> None:
        self.number = {node: number for number, node in enumerate(graph)}
        # Built row by row: from triples, SciPy would add up parallel edges instead of taking the quickest.
        minutes_of = itemgetter("minutes")
        minutes, columns, row_starts = [], [], [0]
        for _, neighbours in graph.adjacency():
            for end, parallel in neighbours.items():
                columns.append(self.number[end])
                minutes.append(min(map(minutes_of, parallel.values())))
            row_starts.append(len(columns))
        arrays = np.array(minutes, np.float64), np.array(columns, np.int32), np.array(row_starts, np.int32)
        self._matrix = csr_array(arrays, shape=(len(graph), len(graph)))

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

    def minutes(self, starts: Sequence[str], ends: Sequence[str]) -> NDArray[np.float64]:
        """Return the driving minutes as a matrix [start, end], with infinity where there is no path."""
        rows = csgraph.dijkstra(self._matrix, indices=[self.number[node] for node in starts])
        return rows[:, [self.number[node] for node in ends]]
