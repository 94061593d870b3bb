"""All edges of a road graph as arrays, without making Python objects of a map's stored ones."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.roads.distance import points_of
from scenarios.roads.graph import Road, edge_shape
from scenarios.roads.stored_graph import Floats, Indices, Runs, made_edges, unmade_edges

NO_ROW = -1


class EdgeIds:
    """Edges by row, in order of their tails. Those and the heads are indices into `nodes`."""

    def __init__(self, node_index: dict[str, int], tails: Indices, heads: Indices, keys: Indices) -> None:
        self.nodes, self.node_index = list(node_index), node_index
        self.tails, self.heads, self.keys = tails, heads, keys
        self._rows: dict[Edge, int] = {}

    def __len__(self) -> int:
        return len(self.tails)

    def __getitem__(self, row: int | np.integer) -> Edge:
        return self.nodes[self.tails.item(row)], self.nodes[self.heads.item(row)], self.keys.item(row)

    def __iter__(self) -> Iterator[Edge]:
        tails, heads = (map(self.nodes.__getitem__, ends.tolist()) for ends in (self.tails, self.heads))
        return zip(tails, heads, self.keys.tolist(), strict=True)

    def take(self, rows: NDArray[np.integer]) -> "EdgeIds":
        """The edges in these rows, which must keep the order of the tails."""
        return EdgeIds(self.node_index, self.tails[rows], self.heads[rows], self.keys[rows])

    def row(self, edge: Edge) -> int:
        """The row of an edge. Raises `KeyError` if it has none."""
        if edge not in self._rows:
            tail = self.node_index[edge[0]]
            rows = range(self._starts.item(tail), self._starts.item(tail + 1))
            self._rows.update((self[row], row) for row in rows)
        return self._rows[edge]

    def flags(self, edges: Iterable[Edge]) -> NDArray[np.bool_]:
        """By row, whether the edge is one of these."""
        found = np.zeros(len(self), np.bool_)
        found[list(map(self.row, edges))] = True
        return found

    @cached_property
    def _starts(self) -> NDArray[np.intp]:
        return np.append(0, np.bincount(self.tails, minlength=len(self.nodes)).cumsum())


class EdgeTable:
    """The `edges` that the graph has now, in its own order, and their attributes by row."""

    def __init__(self, graph: RoadGraph) -> None:
        self._graph, self._made = graph, dict(made_edges(graph))
        index = {node: number for number, node in enumerate(graph)}
        ids = [(index[tail], index[head], key) for tail, head, key in self._made]
        columns = np.array(ids, np.int32).reshape(-1, 3).T
        self._stored, self._unmade = unmade_edges(graph)
        if stored := self._stored:
            unmade = self._unmade = self._unmade[np.argsort(stored.firsts[self._unmade], kind="stable")]
            numbers = np.array([index.get(node, NO_ROW) for node in stored.nodes], np.int32)
            more = numbers[stored.tails[unmade]], numbers[stored.heads[unmade]], stored.keys[unmade]
            columns = np.hstack([columns, np.array(more)])
        self._order = np.argsort(columns[0], kind="stable")  # by row: among the made edges and then the rest
        self.edges = EdgeIds(index, *(column[self._order] for column in columns))

    @property
    def names(self) -> set[str]:
        """The attributes that any edge has."""
        return (self._stored.names(self._unmade) if self._stored else set()).union(*self._made.values())

    def values(self, name: str) -> list[Any]:
        """One attribute of each edge, or None where it lacks that."""
        found = [data.get(name) for data in self._made.values()]
        if self._stored:
            found += self._stored.values(name, self._unmade)
        return list(map(found.__getitem__, self._order.tolist()))

    def amounts(self, name: str) -> Floats:
        """The "minutes" or the "km" of each edge."""
        made = np.array([data[name] for data in self._made.values()], np.float64)
        return np.append(made, getattr(self._stored, name)[self._unmade] if self._stored else [])[self._order]

    def roads(self) -> tuple[list[Road], Indices]:
        """The different roads, and each edge's index among them."""
        numbers = {road: number for number, road in enumerate(self._stored.roads if self._stored else ())}
        made = np.array(
            [numbers.setdefault(data["road"], len(numbers)) for data in self._made.values()], np.int32
        )
        rest = self._stored.road_numbers[self._unmade] if self._stored else made[:0]
        return list(numbers), np.append(made, rest)[self._order]

    def shapes(self, *, or_straight: bool = False) -> Runs[np.float64]:
        """The points of each edge's `shape`. One without has none, `or_straight` those of its nodes."""
        made: Sequence[Any] = [
            data.get("shape") or (edge_shape(self._graph, edge) if or_straight else ())
            for edge, data in self._made.items()
        ]
        points, sizes = points_of(made), np.array(list(map(len, made)), np.int64)
        if stored := self._stored:
            rest = (stored.straight_shapes() if or_straight else stored.shapes).take(self._unmade)
            points = np.concatenate([points, stored.points[rest.values]])
            sizes = np.append(sizes, np.diff(rest.bounds))
        return Runs(points, np.append(0, sizes.cumsum())).take(self._order)


def lanes(edges: EdgeIds, ahead: Floats, behind: Floats) -> tuple[Indices, Indices]:
    """By row, the first edge along the same lane, and the first along the lane back, or `NO_ROW`.

    Two numbers in a row of `ahead` tell an edge from those parallel to it. `behind` has those of its reverse.
    """
    pairs = edges.tails.astype(np.int64) << 32 | edges.heads
    order = np.argsort(pairs, kind="stable")
    pairs = np.append(pairs[order], NO_ROW)

    def first_with(tails: Indices, heads: Indices, marks: Floats) -> Indices:
        wanted = tails.astype(np.int64) << 32 | heads
        found, rows = np.full(len(edges), NO_ROW, np.int32), np.arange(len(edges))
        at = np.searchsorted(pairs[:-1], wanted)
        while (is_parallel := pairs[at] == wanted[rows]).any():
            rows, at = rows[is_parallel], at[is_parallel]
            is_same = (ahead[order[at]] == marks[rows]).all(axis=1)
            found[rows[is_same]] = order[at[is_same]]
            rows, at = rows[~is_same], at[~is_same] + 1
        return found

    return first_with(edges.tails, edges.heads, ahead), first_with(edges.heads, edges.tails, behind)
