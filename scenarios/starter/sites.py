"""Chooses the positions of the depot and the stations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenarios.faults.findings import Findings
from scenarios.model.scenario import Point, RoadGraph
from scenarios.model.size import DEFAULT_SIZE
from scenarios.roads.distance import km_between, median_point
from scenarios.roads.named_roads import MAIN_KINDS
from scenarios.roads.private_roads import settle_private_roads
from scenarios.roads.reach import Reach
from scenarios.roads.restrictions import barred_edges, restricted_edges
from scenarios.roads.shapes import Shapes
from scenarios.roads.snapping import snap_sites
from scenarios.schema.sites import StationSpec
from scenarios.starter.amenities import FUEL, Amenity

PLACEHOLDER_STATIONS = 8
DECIMALS = 6  # of a degree: about 10 cm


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
