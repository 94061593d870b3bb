"""With no roads given, a straight line joins every two sites."""

from collections.abc import Sequence

import numpy as np

from scenarios.faults.errors import Fault, ScenarioError
from scenarios.faults.findings import did_you_mean
from scenarios.faults.limits import STRAIGHT_SITES
from scenarios.model.scenario import Point, RoadGraph
from scenarios.roads.distance import km_between
from scenarios.roads.graph import UNNAMED, new_graph
from scenarios.roads.sources.edges import shared_system
from scenarios.schema.roads import RoadsSpec
from scenarios.schema.sites import SiteSpec


def straight_lines(spec: RoadsSpec, sites: Sequence[SiteSpec]) -> RoadGraph:
    """Return a graph with a straight edge each way between every two sites and nodes of `spec`.

    Raises `ScenarioError` if a site has no point of its own, or if there are too many.
    """
    system = shared_system([*spec.nodes.values(), *(site for site in sites if site.has_point)])
    points = _points(spec, sites)
    STRAIGHT_SITES.check(len(points), sites[-1].where() if sites else spec.where())
    graph = new_graph(system)
    graph.add_nodes_from((node, {"point": point}) for node, point in points.items())
    ends = np.array(list(points.values()))
    for start, point in points.items():
        lengths = km_between(graph.graph["system"], np.broadcast_to(point, ends.shape), ends)
        for end, km in zip(points, lengths.tolist(), strict=True):
            if end != start:
                graph.add_edge(start, end, minutes=60 * km / spec.speed_kmh, km=km, road=UNNAMED)
    return graph


def _points(spec: RoadsSpec, sites: Sequence[SiteSpec]) -> dict[str, Point]:
    points = {node: position.point for node, position in spec.nodes.items()}
    faults = []
    for site in sites:
        if site.has_point and points.setdefault(site.id, site.point) != site.point:
            cause = (
                f"{site.label}: another site or node has this id, and on straight lines it names one point"
            )
            faults.append(Fault(site.where("id"), cause))
    for site in sites:
        if site.node is not None and site.node not in points:
            cause = f"{site.label}: node {site.node!r} is not in roads.nodes, and roads has no edges or file"
            faults.append(Fault(site.where("node"), cause + did_you_mean(site.node, points)))
    if faults:
        raise ScenarioError(*faults)
    return points
