"""What a map file holds, as plain lists. The graph is made from these whether parsed or read from cache."""

from typing import NamedTuple

from scenarios.model import RoadGraph
from scenarios.roads.graph import Point, Road, new_graph


class Link(NamedTuple):
    """One directed edge of a map. `scenarios.roads.graph` describes its attributes."""

    start: str
    end: str
    minutes: float
    km: float
    road: Road
    shape: tuple[Point, ...]
    via: tuple[int, ...] | None = None


class MapData(NamedTuple):
    """The nodes, as (lon, lat), and the directed edges of a map file, with the warnings from reading it."""

    points: dict[str, Point]  # by node
    links: list[Link]
    warnings: list[str]


def to_graph(map_data: MapData) -> RoadGraph:
    """Build the road graph of map data, keeping the order of its nodes and edges."""
    graph = new_graph("lat and lon")
    graph.add_nodes_from((node, {"point": point}) for node, point in map_data.points.items())
    for start, end, minutes, km, road, shape, via in map_data.links:
        if via is None:
            graph.add_edge(start, end, minutes=minutes, km=km, road=road, shape=shape)
        else:
            graph.add_edge(start, end, minutes=minutes, km=km, road=road, shape=shape, via=via)
    return graph
