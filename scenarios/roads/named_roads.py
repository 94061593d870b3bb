"""The named roads that a drill is likely to shut: bridges, tunnels and main roads."""

from collections.abc import Iterable
from typing import NamedTuple

from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph
from scenarios.reading.spelling import normalize_name
from scenarios.roads.distance import point_between
from scenarios.roads.graph import edge_shape, other_lane
from scenarios.roads.names import RoadNames

MAIN_KINDS = "motorway", "trunk", "primary", "secondary"
GROUPS = "bridges", "tunnels", "main_roads", "other_roads"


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
