"""What a map file holds, as plain lists. The graph is made from these whether parsed or read from cache."""

from typing import NamedTuple

from scenarios.model import RoadGraph
from scenarios.roads.graph import Point, Road, new_graph


class Link(NamedTuple):
    """An edge. `graph.py` describes its attributes."""

    start: str
    end: str
    minutes: float
    km: float
    road: Road
    shape: tuple[Point, ...]
    via: tuple[int, ...] | None = None


class Listing(NamedTuple):
    points: dict[str, Point]  # by node
    links: list[Link]
    warnings: list[str]


def to_graph(listing: Listing) -> RoadGraph:
    graph = new_graph("lat and lon")
    graph.add_nodes_from((node, {"point": point}) for node, point in listing.points.items())
    for start, end, minutes, km, road, shape, via in listing.links:
        if via is None:
            graph.add_edge(start, end, minutes=minutes, km=km, road=road, shape=shape)
        else:
            graph.add_edge(start, end, minutes=minutes, km=km, road=road, shape=shape, via=via)
    return graph
