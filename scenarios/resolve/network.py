"""The road graph from whichever source the scenario names, with every site on a node of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from scenarios.archive.roads import read_saved_roads
from scenarios.faults.errors import Findings
from scenarios.model.scenario import RoadGraph
from scenarios.reading.text import require_file
from scenarios.resolve.context import Context
from scenarios.resolve.fleet import truck_sizes
from scenarios.roads.distance import km_between
from scenarios.roads.graph import unknown_node
from scenarios.roads.private_roads import settle_private_roads
from scenarios.roads.reach import Reach
from scenarios.roads.sources import is_map, read_roads
from scenarios.roads.sources.edges import straight_lines
from scenarios.roads.sources.times import MapTimes
from scenarios.schema.position import MaybePosition

if TYPE_CHECKING:
    from scenarios.roads.shapes import Shapes
FAR_KM = 500.0  # from the middle one
NEARER = 5  # how many times nearer the swap must bring it


@dataclass(frozen=True)
class Network:
    """The road graph, and the node of each site on it."""

    graph: RoadGraph
    nodes: dict[str, str]  # by site label
    island_sites: frozenset[str] = frozenset()  # labels of sites put on roads apart from the main network
    shapes: Shapes | None = None  # kept if snapping has built them

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.graph)


def resolve_network(context: Context) -> Network | None:
    """Read the roads and put every site on a node. Returns None if a fault prevents that."""
    if context.is_valid("roads"):
        _check_swapped_coordinates(context)
        with context.findings.collecting():
            _warn_of_idle_settings(context)
            return _straight(context) if context.spec.roads.are_straight_lines else _on_roads(context)
    return None


def _warn_of_idle_settings(context: Context) -> None:
    roads = context.spec.roads
    for field in ("speed_factor", "speeds", "ferries", "ferry_wait_minutes"):
        if field in roads.model_fields_set and roads.are_saved:
            context.findings.warn(roads.where(field), f"roads.{field} has no effect on saved roads")
        elif field in roads.model_fields_set and not is_map(roads):
            context.findings.warn(roads.where(field), f"roads.{field} has no effect: it is for a map")
    for field, name in (("columns", "columns"), ("keep", "where")):
        if field in roads.model_fields_set and (is_map(roads) or not roads.file):
            context.findings.warn(
                roads.where(name), f"roads.{name} has no effect: it is for a table of edges"
            )


def _check_swapped_coordinates(context: Context) -> None:
    """On roads, a site shows itself by being far from them."""
    roads = context.spec.roads
    sites = {site.label: site for site in context.placed if roads.are_straight_lines}
    check_swapped_coordinates(
        {**{f"node {name}": node for name, node in roads.nodes.items()}, **sites}, context.findings
    )


def _straight(context: Context) -> Network | None:
    if not context.is_valid("depots", "stations"):  # The sites are the nodes, so some would be missing.
        return None
    graph = straight_lines(context.spec.roads, context.placed)
    return Network(graph, {site.label: site.node or site.id for site in context.placed})


def _on_roads(context: Context) -> Network:
    named = {site.node for site in context.placed if site.node is not None}
    named.update(node for event in context.happenings if event.place for node in event.place.nodes)
    spec = context.spec
    priced = next((kind.where("cost_per_km") for kind in spec.truck_types.values() if kind.cost_per_km), None)
    if spec.roads.are_saved:
        require_file(path := context.file.parent / str(spec.roads.file), spec.roads.where("file"))
        graph = read_saved_roads(path)
    else:
        times = MapTimes(spec.day.clock, context.day)
        graph = read_roads(spec.roads, context.file.parent, named, context.findings, times, priced)
    nodes = {}
    for site in context.placed:
        if site.node in graph:
            nodes[site.label] = str(site.node)
        elif site.node is not None:
            context.findings.fault(site.where("node"), f"{site.label}: {unknown_node(graph, site.node)}")
    by_position = [site for site in context.placed if site.has_point]
    if not by_position:
        settle_private_roads(graph, nodes.values())
        return Network(graph, nodes)

    # These need shapely and pyproj.
    from scenarios.roads.shapes import Shapes
    from scenarios.roads.snapping import snap_sites

    shapes = Shapes(graph)
    snapped, island_sites = snap_sites(
        shapes, by_position, set(truck_sizes(context).values()), context.findings
    )
    settle_private_roads(graph, (nodes | snapped).values())
    shapes.forget()
    return Network(graph, nodes | snapped, island_sites, shapes)


def check_swapped_coordinates(places: Mapping[str, MaybePosition], findings: Findings) -> None:
    """Record a fault for each place that is far from the others, but near with lat and lon swapped.

    The keys of `places` name them in the message.
    """
    labels = [label for label, place in places.items() if place.lat is not None]
    if len(labels) < 2:
        return
    points = np.array([places[label].point for label in labels])
    middle = int(np.argsort(points[:, 1], kind="stable")[len(labels) // 2])
    middles = np.broadcast_to(points[middle], points.shape)
    as_given = km_between("lat and lon", middles, points)
    if_swapped = km_between("lat and lon", middles, points[:, ::-1])  # NaN where that is off the globe
    for index in np.flatnonzero((as_given > FAR_KM) & (NEARER * if_swapped < as_given)):
        cause = f"{labels[index]} is {as_given[index]:,.0f} km from {labels[middle]}"
        findings.fault(places[labels[index]].where(), f"{cause}; are lat and lon swapped in one of them?")
