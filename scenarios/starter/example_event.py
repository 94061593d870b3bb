"""Chooses what the example event shuts: a road that the trucks are likely to want."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import networkx as nx

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.roads.graph import edges_from_to
from scenarios.roads.named_roads import NamedRoad, midpoint, named_roads

RADIUS_METRES = 20


def example_place(graph: RoadGraph, depot: str, stations: Sequence[str]) -> dict[str, Any]:
    """Return the place, as written under `block`, for an example closure between a depot and its stations.

    `depot` and `stations` are nodes. It prefers a named bridge that a trip crosses, then a stretch of a named
    road, then any stretch.
    """
    edge_use = _edge_use(graph, depot, stations)

    def rank(choice: tuple[NamedRoad, Edge]) -> tuple[int, ...]:
        named_road, edge = choice
        road = graph.edges[edge]["road"]
        is_name = named_road.name not in road.refs  # A bare route number tells a reader little.
        is_bridge, is_main = named_road.group == "bridges", named_road.group == "main_roads"
        return edge in edge_use, is_name, is_bridge, road.structure == "bridge", is_main, edge_use[edge]

    choices = [(named_road, edge) for named_road in named_roads(graph) for edge in named_road.edges]
    has_points = graph.graph["system"] is not None
    if choices:
        named_road, edge = max(choices, key=rank)
        whole = named_road.group == "bridges" or not has_points
        return {"road": named_road.name} | ({} if whole else _circle(graph, edge))
    edge = max(edge_use, key=edge_use.__getitem__, default=next(iter(graph.edges(keys=True))))
    return _circle(graph, edge) if has_points else {"between": list(edge[:2])}


def _edge_use(graph: RoadGraph, depot: str, stations: Sequence[str]) -> Counter[Edge]:
    """How many of the quickest ways from the depot to a station use each edge."""
    before, _ = nx.dijkstra_predecessor_and_distance(graph, depot, weight="minutes")
    edge_use = Counter[Edge]()
    for station in stations:
        way_back = [station]
        while way_back[-1] != depot:
            way_back.append(before[way_back[-1]][0])
        for end, start in pairwise(way_back):
            edge_use[
                min(edges_from_to(graph, start, end), key=lambda edge: graph.edges[edge]["minutes"])
            ] += 1
    return edge_use


def _circle(graph: RoadGraph, edge: Edge) -> dict[str, Any]:
    lon, lat = midpoint(graph, edge)
    return {"near": {"lat": round(lat, 6), "lon": round(lon, 6), "radius_m": RADIUS_METRES}}
