"""Chooses the positions of the depot and the stations, and the road that the example event shuts."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from scenarios.faults.errors import Findings
from scenarios.model.events import Edge
from scenarios.model.scenario import Point, RoadGraph
from scenarios.model.size import DEFAULT_SIZE
from scenarios.roads.distance import km_between, median_point
from scenarios.roads.graph import edges_from_to
from scenarios.roads.names import MAIN_KINDS, NamedRoad, midpoint, named_roads
from scenarios.roads.private_roads import settle_private_roads
from scenarios.roads.reach import Reach
from scenarios.roads.restrictions import barred_edges, restricted_edges
from scenarios.roads.shapes import Shapes
from scenarios.roads.snapping import snap_sites
from scenarios.schema.sites import StationSpec
from scenarios.starter.amenities import FUEL, Amenity

PLACEHOLDER_STATIONS = 8
DECIMALS = 6  # of a degree: about 10 cm
RADIUS_METRES = 20


class Site(NamedTuple):
    """A depot or station of a new scenario, with its road node and its (lon, lat) if the map has them."""

    node: str | None  # None if no road is near enough
    point: Point | None
    name: str = ""
    source: str = ""  # the OSM object, if the site is real
    kind: str = FUEL


def place_on_roads(graph: RoadGraph, stations: Sequence[Amenity]) -> list[Site]:
    """Snap the stations to roads as loading the scenario will, and return their sites.

    The graph gains their nodes, and loses the edges that a truck of the default size may not use.
    """
    points = [station.point and _rounded(station.point) for station in stations]
    specs = {
        number: StationSpec(id=f"S{number + 1}", lon=point[0], lat=point[1])
        for number, point in enumerate(points)
        if point
    }
    nodes = snap_sites(Shapes(graph), list(specs.values()), [DEFAULT_SIZE], Findings())[0] if specs else {}
    settle_private_roads(graph, nodes.values())
    for edge in barred_edges(restricted_edges(graph), DEFAULT_SIZE):
        graph.remove_edge(*edge)
    return [
        Site(
            nodes.get(specs[number].label) if point else None,
            point,
            station.name,
            station.source,
            station.kind,
        )
        for number, (station, point) in enumerate(zip(stations, points, strict=True))
    ]


def main_network(graph: RoadGraph) -> list[str]:
    """Return the nodes of the graph's largest strongly connected component."""
    parts = Reach(graph).strong_parts
    return [node for node, main in zip(graph, parts == np.bincount(parts).argmax(), strict=True) if main]


def depot_site(graph: RoadGraph, network: Sequence[str], stations: Sequence[Site]) -> Site:
    """Choose the depot among the nodes of `network`.

    It prefers a crossroads on a main road amid the stations, so that one closure seldom shuts the trucks in.
    """
    taken = {station.node for station in stations}
    ranks = {
        node: (node not in taken, _is_junction(graph, node), *_suitability(graph, node)) for node in network
    }
    best = max(ranks.values())
    choices = [node for node in network if ranks[node] == best]
    if graph.graph["system"] is None:
        return _at(graph, max(choices, key=lambda node: len(graph[node])))
    around = [graph.nodes[node]["point"] for node in [node for node in network if node in taken] or network]
    points = np.array([graph.nodes[node]["point"] for node in choices])
    middle = np.broadcast_to(median_point(around), points.shape)
    return _at(graph, choices[km_between("lat and lon", points, middle).argmin()])


def placeholder_stations(graph: RoadGraph, network: Sequence[str], depot: str) -> list[Site]:
    """Choose a few junctions of `network` as stations, from near the `depot` node to far from it."""
    others = [node for node in network if node != depot]
    others = [node for node in others if _suitability(graph, node)[0]] or others
    others = [node for node in others if _is_junction(graph, node)] or others
    by_time = np.argsort(Reach(graph).minutes([depot], others)[0], kind="stable")
    bands = np.array_split(by_time, min(PLACEHOLDER_STATIONS, len(others)))
    return [_at(graph, others[band[len(band) // 2]]) for band in bands]


def _is_junction(graph: RoadGraph, node: str) -> bool:
    """Whether roads meet or end there. Other nodes are cuts in a road."""
    return any(node in data.get("part_of", [node]) for _, _, data in graph.out_edges(node, data=True))


def _suitability(graph: RoadGraph, node: str) -> tuple[bool, bool, bool]:
    """Whether a site can open onto the junction, it has three ways out, and one is a main road."""
    roads = [data["road"] for _, _, data in graph.out_edges(node, data=True) if data["road"].has_frontage]
    return bool(roads), len(roads) >= 3, any(road.kind in MAIN_KINDS for road in roads)


def _at(graph: RoadGraph, node: str) -> Site:
    point = graph.nodes[node].get("point")
    return Site(node, point and _rounded(point))


def _rounded(point: Point) -> Point:
    return round(point[0], DECIMALS), round(point[1], DECIMALS)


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
