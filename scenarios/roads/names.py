"""Roads by name, as people type it, and the named roads that a drill is likely to shut."""

import difflib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scenarios.faults.errors import listing
from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph
from scenarios.reading.spelling import normalize_name
from scenarios.roads.distance import point_between
from scenarios.roads.edge_table import EdgeTable
from scenarios.roads.graph import edge_shape, other_lane

MAIN_KINDS = "motorway", "trunk", "primary", "secondary"
GROUPS = "bridges", "tunnels", "main_roads", "other_roads"


class RoadNames:
    """Looks up a graph's edges by road name or route number, ignoring letter case and accents."""

    def __init__(self, graph: RoadGraph) -> None:
        self._edges: dict[str, list[Edge]] = {}  # by spelling on the map
        table = EdgeTable(graph)
        for edge, road in zip(table.edges, table.values("road"), strict=True):
            for name in road.names + road.refs:
                self._edges.setdefault(name, []).append(edge)
        self._spellings: dict[str, list[str]] = {}
        for name in self._edges:
            self._spellings.setdefault(normalize_name(name), []).append(name)

    def __iter__(self) -> Iterator[str]:
        """One spelling of each name."""
        return (spellings[0] for spellings in self._spellings.values())

    def edges(self, name: str) -> list[Edge]:
        """Return the edges of the roads with this name; empty if there are none."""
        return [
            edge
            for spelling in self._spellings.get(normalize_name(name), [])
            for edge in self._edges[spelling]
        ]

    def spelling(self, name: str) -> str:
        """Return the map's spelling of a name. Raises `KeyError` if no road has it."""
        return self._spellings[normalize_name(name)][0]

    def unknown(self, name: str) -> str:
        """Return the error text for a name that no road has. The hint starts with names that hold it."""
        typed = normalize_name(name)
        holding = sorted((known for known in self._spellings if typed in known), key=len)[:2]
        similar = difflib.get_close_matches(typed, self._spellings) or difflib.get_close_matches(
            typed, self._spellings, cutoff=0
        )
        nearest = [repr(self._spellings[known][0]) for known in dict.fromkeys(holding + similar)][:3]
        hint = f"the nearest names are {', '.join(nearest)}" if nearest else "the roads have no names"
        return f"no road that a truck may use is called {name!r}; {hint}"


def labels(graph: RoadGraph, edges: Iterable[Edge]) -> str:
    """Return the names of the roads that the edges are on, such as `A, B, C and 2 more`; empty if unnamed."""
    names = list(dict.fromkeys(filter(None, (graph.get_edge_data(*edge)["road"].label for edge in edges))))
    return listing(names, 3)


class NamedRoad(NamedTuple):
    """The edges that `{road: name}` stands for, with their length. `group` is one of `GROUPS`."""

    name: str
    group: str
    edges: list[Edge]
    km: float  # a two-way stretch counts once
    crossings: dict[str, Point]  # on its longest "bridge" and "tunnel"


def named_roads(graph: RoadGraph) -> list[NamedRoad]:
    """Return the graph's named roads by name. Side streets count only if they have a bridge or a tunnel."""
    names = RoadNames(graph)
    found = (_named_road(graph, name, names.edges(name)) for name in sorted(names, key=normalize_name))
    return [named_road for named_road in found if named_road]


def midpoint(graph: RoadGraph, edge: Edge) -> Point:
    """Return a point on the edge, away from the junctions at its ends. The edge must have coordinates."""
    shape = edge_shape(graph, edge)
    first, second = shape[(len(shape) - 1) // 2], shape[len(shape) // 2]
    return point_between(graph.graph["system"], first, second, 0.5)


def _named_road(graph: RoadGraph, name: str, edges: Iterable[Edge]) -> NamedRoad | None:
    edges = sorted(set(edges), key=lambda edge: (graph.edges[edge]["km"], edge))
    km: dict[str, float] = dict.fromkeys(("bridge", "tunnel", ""), 0.0)
    crossings, kinds = {}, set()
    for edge in edges:
        road = graph.edges[edge]["road"]
        km[road.structure] += graph.edges[edge]["km"] / (2 if other_lane(graph, edge) else 1)
        kinds.add(road.kind.removesuffix("_link"))
        if road.structure:
            crossings[road.structure] = midpoint(graph, edge)
    # A bridge often bears the name of its whole street, which makes the street no bridge.
    mostly = max(km, key=km.__getitem__)
    if mostly in crossings:
        group = f"{mostly}s"
    elif kinds.intersection(MAIN_KINDS):
        group = "main_roads"
    elif crossings or "" in kinds:  # Listed edges have no class, so every name of theirs counts.
        group = "other_roads"
    else:
        return None
    return NamedRoad(name, group, edges, sum(km.values()), crossings)
