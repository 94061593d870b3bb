"""A map's networkx graph, whose edges stay in arrays until their junction is first looked at.

As Python objects, roads take over 3 kB a junction, and a day's trucks pass few of a state's junctions. The
graph can be read and changed like any other. Code that needs all its edges takes an `EdgeTable`.
"""

from collections.abc import Callable, Iterator, Mapping, MutableMapping
from itertools import chain, pairwise
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph

Indices = NDArray[np.int32]
Floats = NDArray[np.float64]
EdgeData = dict[str, Any]
_Neighbours = dict[str, dict[int, EdgeData]]  # the parallel edges to each, by key
Value = TypeVar("Value", bound=np.generic)
NO_NODE = -1


class Runs(NamedTuple, Generic[Value]):
    """Lists of different lengths: list `n` is `values` from `bounds[n]` up to `bounds[n + 1]`."""

    values: NDArray[Value]
    bounds: NDArray[np.int64]

    def at(self, number: int) -> NDArray[Value]:
        """One of the lists."""
        return self.values[self.bounds.item(number) : self.bounds.item(number + 1)]

    def take(self, numbers: NDArray[np.integer]) -> "Runs[Value]":
        """These lists, in this order."""
        sizes = np.diff(self.bounds)[numbers]
        bounds = np.append(0, sizes.cumsum())
        shifts = np.repeat(self.bounds[numbers] - bounds[:-1], sizes)
        return Runs(self.values[np.arange(len(shifts)) + shifts], bounds)

    def tuples(self, convert: Callable[[Any], Any] | None = None) -> list[tuple[Any, ...]]:
        """The lists as tuples of Python's values, or of what `convert` makes of each."""
        values = tuple(map(convert, self.values.tolist()) if convert else self.values.tolist())
        return [values[first:last] for first, last in pairwise(self.bounds.tolist())]


class StoredEdges(NamedTuple):
    """Edges by number, with the attributes of `scenarios.roads.graph`. Nodes are indices into `nodes`."""

    nodes: list[str]
    tails: Indices
    heads: Indices
    keys: Indices
    firsts: Indices  # the first edge with the same tail and head
    minutes: Floats
    km: Floats
    road_numbers: Indices
    roads: list[Any]
    points: Floats  # a row for each
    shapes: Runs[np.int32]  # of indices into `points`; all empty for straight lines
    vias: Runs[np.int64] | None
    part_of: Indices  # [edge, end], or `NO_NODE`

    def edge(self, number: int) -> Edge:
        """Its two nodes and its key."""
        return (
            self.nodes[self.tails.item(number)],
            self.nodes[self.heads.item(number)],
            self.keys.item(number),
        )

    def data(self, edge: int) -> EdgeData:
        """The attributes of one edge."""
        data = {
            "minutes": self.minutes.item(edge),
            "km": self.km.item(edge),
            "road": self.roads[self.road_numbers.item(edge)],
        }
        if len(shape := self.shapes.at(edge)):
            data["shape"] = tuple(map(tuple, self.points.take(shape, axis=0).tolist()))
        if self.vias:
            data["via"] = tuple(self.vias.at(edge).tolist())
        if (first := self.part_of.item(edge, 0)) != NO_NODE:
            data["part_of"] = self.nodes[first], self.nodes[self.part_of.item(edge, 1)]
        return data

    def straight_shapes(self) -> Runs[np.int32]:
        """The `shapes` or, for straight lines, whose points are their nodes', each edge's two ends."""
        if len(self.shapes.values):
            return self.shapes
        return Runs(np.column_stack([self.tails, self.heads]).ravel(), 2 * np.arange(len(self.tails) + 1))

    def values(self, name: str, edges: NDArray[np.integer]) -> list[Any]:
        """One attribute of these edges, as `data` gives it, or None where they lack it."""
        if name in ("minutes", "km"):
            return list(getattr(self, name)[edges].tolist())
        if name == "road":
            return [self.roads[number] for number in self.road_numbers[edges].tolist()]
        if name == "shape":
            return self.shapes.take(edges).tuples(list(zip(*self.points.T.tolist(), strict=True)).__getitem__)
        if name == "via" and self.vias:
            return self.vias.take(edges).tuples()
        if name == "part_of":
            ends = zip(*self.part_of[edges].T.tolist(), strict=True)
            return [None if one == NO_NODE else (self.nodes[one], self.nodes[other]) for one, other in ends]
        return [None] * len(edges)

    def names(self, edges: NDArray[np.integer]) -> set[str]:
        """The attributes that any of these edges has."""
        cut = edges[self.part_of[edges, 0] != NO_NODE]
        return {name for edge in chain(edges[:1], cut[:1]) for name in self.data(int(edge))}


class _Maker:
    """Makes the neighbours of a node, so that both ends of an edge share its attributes."""

    def __init__(self, stored: StoredEdges) -> None:
        self.stored = stored
        self._leaving, self._entering = (
            _by_node(ends, len(stored.nodes)) for ends in (stored.tails, stored.heads)
        )
        self._made: dict[int, _Neighbours] = {}  # as they were before any change of the graph

    def successors(self, node: int) -> _Neighbours:
        return dict(self._original(node))

    def predecessors(self, node: int) -> _Neighbours:
        nodes, tails = self.stored.nodes, self.stored.tails[self._entering.at(node)].tolist()
        return {nodes[tail]: self._original(tail)[nodes[node]] for tail in tails}

    def _original(self, node: int) -> _Neighbours:
        if node not in self._made:
            stored, found = self.stored, _Neighbours()
            for edge in self._leaving.at(node).tolist():
                parallel = found.setdefault(stored.nodes[stored.heads.item(edge)], {})
                parallel[stored.keys.item(edge)] = stored.data(edge)
            self._made.setdefault(node, found)
        return self._made[node]


class _Adjacency(MutableMapping[str, _Neighbours]):
    """The neighbours of each node. Until they are asked for, `entries` has the node's stored number."""

    def __init__(
        self, entries: dict[str, Any], make: Callable[[int], _Neighbours], stored: StoredEdges
    ) -> None:
        self.entries, self._make, self.stored = entries, make, stored

    def __getitem__(self, node: str) -> _Neighbours:
        found: int | _Neighbours = self.entries[node]
        if isinstance(found, int):
            found = self.entries[node] = self._make(found)
        return found

    def __setitem__(self, node: str, neighbours: _Neighbours) -> None:
        self.entries[node] = neighbours

    def __delitem__(self, node: str) -> None:
        del self.entries[node]

    def __contains__(self, node: object) -> bool:
        return node in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)


def keys_and_firsts(tails: Indices, heads: Indices) -> tuple[Indices, Indices]:
    """Those fields of `StoredEdges`, for edges that are added to a graph in this order."""
    pairs = tails.astype(np.int64) << 32 | heads
    order = np.argsort(pairs, kind="stable")
    begins = np.searchsorted(pairs[order], pairs[order])
    keys, firsts = np.empty((2, len(order)), np.int32)
    keys[order], firsts[order] = np.arange(len(order)) - begins, order[begins]
    return keys, firsts


def add_stored_edges(graph: Any, stored: StoredEdges, node_points: Indices) -> None:
    """Give an empty graph the edges, and the nodes at their ends, each at that one of the `points`."""
    is_used = np.zeros(len(stored.nodes), np.bool_)
    is_used[stored.tails] = is_used[stored.heads] = True
    numbers = {stored.nodes[number]: number for number in np.flatnonzero(is_used).tolist()}
    points, maker = zip(*stored.points[node_points[is_used]].T.tolist(), strict=True), _Maker(stored)
    # As networkx's own graph views do, it puts other mappings in place of the graph's dicts.
    graph._node = {node: {"point": point} for node, point in zip(numbers, points, strict=True)}
    graph._adj = _Adjacency(numbers, maker.successors, stored)
    graph._pred = _Adjacency(dict(numbers), maker.predecessors, stored)


def made_edges(graph: Any) -> Iterator[tuple[Edge, EdgeData]]:
    """The edges that are Python objects, in the graph's order. Every ferry and restricted edge is one."""
    adjacency = graph._adj.entries if isinstance(graph._adj, _Adjacency) else graph._adj
    return (
        ((tail, head, key), data)
        for tail, neighbours in adjacency.items()
        if not isinstance(neighbours, int)
        for head, parallel in neighbours.items()
        for key, data in parallel.items()
    )


def unmade_edges(graph: RoadGraph) -> tuple[StoredEdges | None, NDArray[np.intp]]:
    """The stored edges if it has any, and the numbers of those that are not among the `made_edges`."""
    adjacency = vars(graph)["_adj"]
    if not isinstance(adjacency, _Adjacency):
        return None, np.zeros(0, np.intp)
    is_unmade = np.zeros(len(adjacency.stored.nodes), np.bool_)
    is_unmade[[entry for entry in adjacency.entries.values() if isinstance(entry, int)]] = True
    return adjacency.stored, np.flatnonzero(is_unmade[adjacency.stored.tails])


def _by_node(ends: Indices, count: int) -> Runs[np.int32]:
    order = np.argsort(ends, kind="stable").astype(np.int32)
    return Runs(order, np.append(0, np.bincount(ends, minlength=count).cumsum()))


def add_straight_edges(
    graph: Any, points: Mapping[str, Point], minutes: Floats, km: Floats, road: Any
) -> None:
    """Give an empty graph an edge from each point to each other. The arrays are in that order."""
    tails, heads = np.array(np.nonzero(~np.eye(len(points), dtype=np.bool_)), np.int32)
    count, zeros = len(tails), np.zeros(len(tails), np.int32)
    if not count:
        graph.add_nodes_from((node, {"point": point}) for node, point in points.items())
        return
    stored = StoredEdges(
        nodes=list(points),
        tails=tails,
        heads=heads,
        keys=zeros,
        firsts=np.arange(count, dtype=np.int32),
        minutes=minutes,
        km=km,
        road_numbers=zeros,
        roads=[road],
        points=np.array(list(points.values()), np.float64),
        shapes=Runs(zeros[:0], np.zeros(count + 1, np.int64)),
        vias=None,
        part_of=np.full((count, 2), NO_NODE, np.int32),
    )
    add_stored_edges(graph, stored, np.arange(len(points), dtype=np.int32))
