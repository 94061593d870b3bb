"""Chooses what the example event shuts: a road that the trucks are likely to want."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import networkx as nx

from scenarios.events import Edge
from scenarios.model import RoadGraph
from scenarios.roads.graph import edges_from_to
from scenarios.roads.landmarks import Landmark, landmarks, midpoint

RADIUS_METRES = 20


def example_place(graph: RoadGraph, depot: str, stations: Sequence[str]) -> dict[str, Any]:
    """A named bridge if a trip crosses one, or else a stretch of a named road, or else any stretch."""
    traffic = _traffic(graph, depot, stations)

    def merit(choice: tuple[Landmark, Edge]) -> tuple[int, ...]:
        landmark, edge = choice
        road = graph.edges[edge]["road"]
        is_name = landmark.name not in road.refs  # A bare route number tells a reader little.
        is_bridge, is_main = landmark.group == "bridges", landmark.group == "main_roads"
        return edge in traffic, is_name, is_bridge, road.structure == "bridge", is_main, traffic[edge]

    choices = [(landmark, edge) for landmark in landmarks(graph) for edge in landmark.edges]
    has_points = graph.graph["system"] is not None
    if choices:
        landmark, edge = max(choices, key=merit)
        whole = landmark.group == "bridges" or not has_points
        return {"road": landmark.name} | ({} if whole else _circle(graph, edge))
    edge = max(traffic, key=traffic.__getitem__, default=next(iter(graph.edges(keys=True))))
    return _circle(graph, edge) if has_points else {"between": list(edge[:2])}


def _traffic(graph: RoadGraph, depot: str, stations: Sequence[str]) -> Counter[Edge]:
    """How many of the quickest ways from the depot to a station use each edge."""
    before, _ = nx.dijkstra_predecessor_and_distance(graph, depot, weight="minutes")
    traffic = Counter[Edge]()
    for station in stations:
        way_back = [station]
        while way_back[-1] != depot:
            way_back.append(before[way_back[-1]][0])
        for end, start in pairwise(way_back):
            traffic[min(edges_from_to(graph, start, end), key=lambda edge: graph.edges[edge]["minutes"])] += 1
    return traffic


def _circle(graph: RoadGraph, edge: Edge) -> dict[str, Any]:
    lon, lat = midpoint(graph, edge)
    return {"near": {"lat": round(lat, 6), "lon": round(lon, 6), "radius_m": RADIUS_METRES}}
