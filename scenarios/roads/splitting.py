"""Gives a position on an edge a node: a nearby junction, or else a new node that splits the edge."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from scenarios.events import Edge
from scenarios.model import RoadGraph
from scenarios.roads.graph import Point, edge_shape, edges_from_to
from scenarios.roads.shapes import Shapes

# A node this close along the road will do; it is a few seconds' drive.
CLOSE_METRES = 50.0


class EdgePosition(NamedTuple):
    """The position along an edge where the site with the id `site` needs a node."""

    edge: Edge
    metres: float  # from the start of the edge
    site: str


class Vertex(NamedTuple):
    """A point of an edge's shape, with its distance from the edge's start and its OSM node id, if any."""

    metres: float
    point: Point
    osm_id: int | None


def make_nodes(shapes: Shapes, positions: Sequence[EdgePosition]) -> list[str]:
    """Return the node for each position, splitting edges in `shapes` and its graph where needed.

    Positions on a two-way road must all name the same one of its two edges.
    """
    on_edge: dict[Edge, list[EdgePosition]] = {}
    for position in positions:
        on_edge.setdefault(position.edge, []).append(position)
    graph = shapes.graph
    nodes = {}
    pieces: dict[Edge, list[Edge]] = {}
    for edge, its_positions in on_edge.items():
        vertices = _vertices(shapes, edge)
        node_at = {vertices[0]: edge[0], vertices[-1]: edge[1]}
        for position in its_positions:
            vertex = (
                _close(list(node_at), position)
                or _close(vertices, position)
                or _between(vertices, position.metres)
            )
            if vertex not in node_at:
                node_at[vertex] = _add_node(graph, vertex, position.site)
            nodes[position] = node_at[vertex]
        if len(node_at) > 2:
            added = [vertex for vertex in node_at if vertex not in vertices]
            pieces |= _cut(graph, edge, sorted(vertices + added, key=lambda vertex: vertex.metres), node_at)
    shapes.replace(pieces.keys(), chain.from_iterable(pieces.values()))
    return [nodes[position] for position in positions]


def _vertices(shapes: Shapes, edge: Edge) -> list[Vertex]:
    shape = edge_shape(shapes.graph, edge)
    steps: NDArray[np.float64] = np.hypot(*np.diff(shapes.to_metres(shape), axis=0).T)
    ids = shapes.graph.get_edge_data(*edge).get("via", [None] * (len(shape) - 2))
    return list(map(Vertex, [0.0, *steps.cumsum().tolist()], shape, [None, *ids, None]))


def _close(vertices: Sequence[Vertex], position: EdgePosition) -> Vertex | None:
    nearest = min(vertices, key=lambda vertex: abs(vertex.metres - position.metres))
    return nearest if abs(nearest.metres - position.metres) <= CLOSE_METRES else None


def _between(vertices: Sequence[Vertex], metres: float) -> Vertex:
    along = [vertex.metres for vertex in vertices]
    east, north = (np.interp(metres, along, [vertex.point[axis] for vertex in vertices]) for axis in (0, 1))
    return Vertex(metres, (float(east), float(north)), None)


def _add_node(graph: RoadGraph, vertex: Vertex, site: str) -> str:
    name = f"at-{site}" if vertex.osm_id is None else str(vertex.osm_id)
    while name in graph:
        name += "+"
    graph.add_node(name, point=vertex.point)
    return name


def _cut(
    graph: RoadGraph, edge: Edge, vertices: list[Vertex], node_at: dict[Vertex, str]
) -> dict[Edge, list[Edge]]:
    """Replace the edge, and its reverse, by pieces that share out its time and length."""
    reverse = _reverse_edge(graph, edge)
    pieces: dict[Edge, list[Edge]] = {}
    for whole, path in [(edge, vertices)] + ([(reverse, vertices[::-1])] if reverse else []):
        data = graph.get_edge_data(*whole)
        graph.remove_edge(*whole)
        for first, last in pairwise(index for index, vertex in enumerate(path) if vertex in node_at):
            share = abs(path[last].metres - path[first].metres) / vertices[-1].metres
            piece = data | {
                "minutes": data["minutes"] * share,
                "km": data["km"] * share,
                "shape": tuple(vertex.point for vertex in path[first : last + 1]),
                "part_of": whole[:2],
            }
            if "via" in data:
                piece["via"] = tuple(vertex.osm_id for vertex in path[first + 1 : last])
            start, end = node_at[path[first]], node_at[path[last]]
            key = cast(int, graph.add_edge(start, end, **piece))
            pieces.setdefault(whole, []).append((start, end, key))
    return pieces


def _reverse_edge(graph: RoadGraph, edge: Edge) -> Edge | None:
    start, end, _ = edge
    road, backwards = graph.get_edge_data(*edge)["road"], edge_shape(graph, edge)[::-1]
    others = edges_from_to(graph, end, start)
    alike = [other for other in others if other != edge and edge_shape(graph, other) == backwards]
    # Two one-way edges written apart may name the road differently, and still be its two sides.
    return min(alike, key=lambda other: graph.get_edge_data(*other)["road"] != road, default=None)
