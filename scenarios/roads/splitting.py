"""Gives a position on an edge a node: a nearby junction, or else a new node that splits the edge."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.distance import point_between
from scenarios.roads.graph import edge_shape, edges_from_to
from scenarios.roads.shapes import Shapes

# A node this close along the road will do; it is a few seconds' drive.
CLOSE_METRES = 50.0
_MARGIN_METRES = 5.0  # between a new node and any other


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

    Positions on a two-way road must all name the same one of its two edges. None is given a node with a
    restriction, which would hold for the site too, or one where a stop would undo a turn restriction.
    """
    on_edge: dict[Edge, list[EdgePosition]] = {}
    for position in positions:
        on_edge.setdefault(position.edge, []).append(position)
    graph = shapes.graph
    unfit = {node for turn in graph.graph.get("turns", ()) for node in turn.nodes}
    nodes = {}
    for edge, its_positions in on_edge.items():
        vertices = _vertices(shapes, edge)
        node_at = {vertices[0]: edge[0], vertices[-1]: edge[1]}
        avoided = {at for at, node in node_at.items() if node in unfit or "restrictions" in graph.nodes[node]}
        margin = min(_MARGIN_METRES, vertices[-1].metres / 2)
        for position in its_positions:
            vertex = (
                _close([at for at in node_at if at not in avoided], position.metres, CLOSE_METRES)
                or _close([at for at in vertices if at not in avoided], position.metres, CLOSE_METRES)
                or _between(graph, vertices, min(max(position.metres, margin), vertices[-1].metres - margin))
            )
            if vertex not in node_at:
                node_at[vertex] = _add_node(graph, vertex, f"at-{position.site}")
            nodes[position] = node_at[vertex]
        if len(node_at) > 2:
            _cut(graph, edge, vertices, node_at)
    shapes.forget()
    return [nodes[position] for position in positions]


def cut_edges(shapes: Shapes, cuts: Mapping[Edge, Sequence[float]]) -> dict[Edge, list[tuple[Edge, float]]]:
    """Cut each edge, and its reverse, at these shares of its length. `shapes` is out of date afterwards.

    Returns each edge's pieces, with the share of its length at which the middle of each lies.
    """
    graph, on_edge = shapes.graph, dict[Edge, list[float]]()
    for edge, shares in cuts.items():
        reverse = _reverse_edge(graph, edge)
        if reverse and reverse in on_edge:
            on_edge[reverse] += [1 - share for share in shares]
        else:
            on_edge[edge] = list(shares)
    found = {}
    for edge, shares in on_edge.items():
        vertices = _vertices(shapes, edge)
        node_at = {vertices[0]: edge[0], vertices[-1]: edge[1]}
        for metres in (share * vertices[-1].metres for share in shares):
            vertex = _close([*node_at, *vertices], metres, _MARGIN_METRES) or _between(
                graph, vertices, metres
            )
            if vertex not in node_at:
                node_at[vertex] = _add_node(graph, vertex, f"{edge[0]}-{edge[1]}-{metres:.0f}m")
        for whole, pieces in _cut(graph, edge, vertices, node_at).items():
            lengths = np.array([graph.edges[piece]["km"] for piece in pieces]) + 1e-12
            middles = (lengths.cumsum() - lengths / 2) / lengths.sum()
            found[whole] = list(zip(pieces, middles.tolist(), strict=True))
    return found


def _vertices(shapes: Shapes, edge: Edge) -> list[Vertex]:
    shape = edge_shape(shapes.graph, edge)
    steps: NDArray[np.float64] = np.hypot(*np.diff(shapes.to_metres(shape), axis=0).T)
    ids = shapes.graph.get_edge_data(*edge).get("via", [None] * (len(shape) - 2))
    return list(map(Vertex, [0.0, *steps.cumsum().tolist()], shape, [None, *ids, None]))


def _close(vertices: Sequence[Vertex], metres: float, within: float) -> Vertex | None:
    nearest = min(vertices, key=lambda vertex: abs(vertex.metres - metres), default=None)
    return nearest if nearest and abs(nearest.metres - metres) <= within else None


def _between(graph: RoadGraph, vertices: Sequence[Vertex], metres: float) -> Vertex:
    before, after = next(pair for pair in pairwise(vertices) if pair[1].metres >= metres)
    metres = float(metres)  # NumPy's would spread to every time on the edge
    share = (metres - before.metres) / (after.metres - before.metres or 1.0)
    return Vertex(metres, point_between(graph.graph["system"], before.point, after.point, share), None)


def _add_node(graph: RoadGraph, vertex: Vertex, name: str) -> str:
    name = name if vertex.osm_id is None else str(vertex.osm_id)
    while name in graph:
        name += "+"
    graph.add_node(name, point=vertex.point)
    return name


def _cut(
    graph: RoadGraph, edge: Edge, vertices: list[Vertex], node_at: dict[Vertex, str]
) -> dict[Edge, list[Edge]]:
    """Replace the edge, and its reverse, by pieces that share out its time and length."""
    reverse = _reverse_edge(graph, edge)
    vertices = sorted(vertices + [at for at in node_at if at not in vertices], key=lambda at: at.metres)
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
                "part_of": data.get("part_of", whole[:2]),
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
