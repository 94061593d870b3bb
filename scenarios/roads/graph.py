"""What the road graph holds.

The graph has `system`: the kind of its coordinates, or None. It has `straight_lines`, true if no roads were
given. A map's has `turns`, its turn restrictions.
A node may have a `point` and `restrictions`. An edge has `minutes`, `km` and `road`, and may have:

- `shape`: its points from start to end. Without one it is straight.
- `via`: the OSM ids of the points inside its shape.
- `part_of`: the two ends of the edge that it was cut from.
- `restrictions`: its limits, as `scenarios.roads.restrictions` describes them.
- `turn_from`: the approach to the turn that it is a copy for; see `scenarios.roads.conditional_turns`.

A loop over all edges of a map is slow, and fills the memory; see `scenarios.roads.stored_graph`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, cast

import networkx as nx

from scenarios.faults.errors import did_you_mean
from scenarios.model.events import Edge
from scenarios.model.scenario import CoordinateSystem, Point, RoadGraph
from scenarios.roads.stored_graph import made_edges

FERRY = "ferry"


@dataclass(frozen=True, slots=True)
class Road:
    """The names and attributes that the edges of one road share. `refs` are route numbers, `ways` OSM ids."""

    names: tuple[str, ...] = ()
    refs: tuple[str, ...] = ()
    ways: tuple[int, ...] = ()
    kind: str = ""  # OSM's `highway`, or `FERRY`
    has_frontage: bool = True  # whether a site can open onto it, as it cannot on a motorway or in a tunnel
    listed_one_way: bool = False  # in a list of edges, where a like edge back may be another road
    structure: str = ""  # "bridge" or "tunnel", if it is one

    @property
    def label(self) -> str:
        """The road's first name, or else its first route number, or else an empty text."""
        return next(iter(self.names + self.refs), "")

    @property
    def signed_as(self) -> str:
        """Its label, with its route number if it has a name too, such as "Mill Road (A1)"."""
        return f"{self.names[0]} ({self.refs[0]})" if self.names and self.refs else self.label


UNNAMED = Road()


def new_graph(system: CoordinateSystem | None, *, straight_lines: bool = False) -> RoadGraph:
    """Return an empty road graph whose points are in `system`. None is for roads with no coordinates."""
    return nx.MultiDiGraph(straight_lines=straight_lines, system=system)


def has_straight_lines(graph: RoadGraph) -> bool:
    """Whether the edges are one straight line from each node to each other, all driven at one speed."""
    return bool(graph.graph.get("straight_lines"))


def ferry_minutes(graph: RoadGraph) -> dict[Edge, float]:
    """Return the edges that are a ferry's, each with its minutes of waiting and sailing."""
    if graph.graph.get("system") != "lat and lon":
        return {}
    return {edge: data["minutes"] for edge, data in made_edges(graph) if data["road"].kind == FERRY}


def edges_from_to(graph: RoadGraph, start: str, end: str) -> list[Edge]:
    """Return the parallel edges that lead directly from `start` to `end`; empty if there are none."""
    return [(start, end, cast(int, key)) for key in graph.get_edge_data(start, end, default={})]


def edges_along(graph: RoadGraph, nodes: Sequence[str]) -> list[Edge]:
    """Return the quickest edge from each of the nodes to the next, as far back as they are neighbours."""
    edges: list[Edge] = []
    for start, end in pairwise(nodes):
        if parallel := edges_from_to(graph, start, end):
            edges.append(min(parallel, key=lambda edge: graph.edges[edge]["minutes"]))
        else:
            edges.clear()
    return edges


def other_lane(graph: RoadGraph, edge: Edge) -> list[Edge]:
    """Return the edges that run back along the same road; empty if it is one way."""
    road = graph.edges[edge]["road"]
    back = [] if road.listed_one_way else edges_from_to(graph, edge[1], edge[0])
    return [other for other in back if graph.edges[other]["road"] == road]


def edge_shape(graph: RoadGraph, edge: Edge) -> tuple[Point, ...]:
    """Return the points along an edge from start to end; empty if an end has no coordinates."""
    start, end, key = edge
    shape: tuple[Point, ...] | None = graph.get_edge_data(start, end, key).get("shape")
    if shape is not None:
        return shape
    ends = graph.nodes[start].get("point"), graph.nodes[end].get("point")
    return (ends[0], ends[1]) if ends[0] and ends[1] else ()


def system_fault(graph: RoadGraph, system: CoordinateSystem) -> str | None:
    """Return why coordinates in `system` cannot be placed on the graph, or None if they can."""
    present = graph.graph["system"]
    if present is None:
        return f"has {system}, but the roads have no coordinates; give them under roads.nodes"
    advice = "; if a table's are degrees, add `columns: {lon: x, lat: y}`" if system == "x and y" else ""
    return None if present == system else f"has {system}, but the roads have {present}{advice}"


def unknown_node(graph: RoadGraph, node: str) -> str:
    """Return the error text for a node id that is not in the graph, with a hint if one is similar."""
    # Among numbers, such as OSM ids, a similar spelling means nothing.
    hint = "" if node.isdigit() else did_you_mean(node, graph)
    return f"no road that a truck may use has a node {node!r}{hint}"


def as_tuples(value: Any) -> Any:
    """Return parsed JSON with a tuple in place of each list, at any depth."""
    return tuple(map(as_tuples, value)) if isinstance(value, list) else value
