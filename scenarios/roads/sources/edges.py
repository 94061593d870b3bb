"""Roads from a list of edges, inline or in a table. With none, a straight line joins every two sites."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from scenarios.faults.errors import Fault, Findings, Location, ScenarioError, did_you_mean
from scenarios.faults.limits import STRAIGHT_SITES
from scenarios.model.scenario import CoordinateSystem, Point, RoadGraph
from scenarios.model.size import Size
from scenarios.reading.spelling import likeness
from scenarios.reading.table import TableReader
from scenarios.reading.tables.headings import misspelling, named_column
from scenarios.reading.tables.layout import Kind, Layout
from scenarios.roads.distance import km_between
from scenarios.roads.graph import UNNAMED, Road, new_graph
from scenarios.roads.restrictions import Restriction
from scenarios.roads.stored_graph import add_straight_edges
from scenarios.schema.messages import faults_of
from scenarios.schema.position import MaybePosition
from scenarios.schema.roads import EdgeSpec, RoadsSpec
from scenarios.schema.sites import SiteSpec

KINDS: dict[str, Kind] = {
    **dict.fromkeys(["from", "to", "oneway", "bridge"], "id"),
    **dict.fromkeys(["km", "speed_kmh", *(f"max_{measure}" for measure in Size._fields)], "number"),
    **dict.fromkeys(["name", "ref"], "note"),
    "minutes": "minutes",
}
LAYOUT = Layout(
    column=lambda heading: named_column(heading, KINDS),
    keys={"from"},
    mistake=lambda heading, present: misspelling(
        heading, (name for name in KINDS if name not in present and not name.startswith(("max_", "bridge")))
    ),
    fields=tuple(KINDS),
)
MAX_HINTS = 20  # Each one compares a name with every node.


def read_edge_table(path: Path, spec: RoadsSpec, findings: Findings) -> list[EdgeSpec]:
    """Return the edges in a CSV file or a workbook. Raises `ScenarioError` if any row has a fault."""
    reader = TableReader(path, spec.where("file"), LAYOUT, findings, spec)
    table, edges = reader.read(reader.kept_rows()), []
    for row in table.rows:
        try:
            edges.append(EdgeSpec.model_validate(row))
        except ValidationError as error:
            findings.add(faults_of(error, row))
    if not table.is_complete or len(edges) < len(table.rows):
        raise findings.error()  # Sites on the missing edges would seem to be nowhere.
    return edges


def require_km(edges: Sequence[EdgeSpec], priced_at: Location, findings: Findings) -> None:
    """Record a fault if an edge has no `km`, since the `cost_per_km` at `priced_at` would make it free."""
    if lacking := [edge for edge in edges if edge.km is None]:
        first, more = lacking[0], f", nor have {len(lacking) - 1:,} more" if len(lacking) > 1 else ""
        cause = f"the edge from {first.start} to {first.end} has no `km`{more}"
        advice = "give every edge its `km`, which may be 0, or leave that cost out"
        findings.fault(first.where(), f"{cause}, and there is a `cost_per_km` at {priced_at}; {advice}")


def edge_graph(edges: Sequence[EdgeSpec], spec: RoadsSpec, findings: Findings) -> RoadGraph:
    """Build the road graph of listed edges, with the node positions and the default speed of `spec`."""
    graph = new_graph(shared_system(list(spec.nodes.values())))
    shared_road = cache(Road)
    for edge in edges:
        km = edge.km or 0.0
        minutes = 60 * km / (edge.speed_kmh or spec.speed_kmh) if edge.minutes is None else edge.minutes
        road = shared_road(
            names=(edge.name,) if edge.name else (),
            refs=(edge.ref,) if edge.ref else (),
            listed_one_way=edge.oneway,
            structure="bridge" if edge.bridge else "",
        )
        limits = tuple(
            Restriction(measure, f"max_{measure}: {most:g}", most)
            for measure in Size._fields
            if (most := getattr(edge, f"max_{measure}"))
        )
        data: dict[str, Any] = {"minutes": minutes, "km": km, "road": road}
        if limits:
            data["restrictions"] = limits
        graph.add_edge(edge.start, edge.end, **data)
        if not edge.oneway:
            graph.add_edge(edge.end, edge.start, **data)
    _warn_of_both_ways(edges, findings)
    _warn_of_similar_nodes(edges, graph, findings)
    unplaced = [node for node in graph if node not in spec.nodes]
    for number, node in enumerate([node for node in spec.nodes if node not in graph]):
        hint = did_you_mean(node, unplaced) if number < MAX_HINTS else ""
        findings.warn(spec.where("nodes", node), f"no edge uses node {node!r}{hint}")
    graph.add_nodes_from((node, {"point": position.point}) for node, position in spec.nodes.items())
    return graph


def _warn_of_both_ways(edges: Sequence[EdgeSpec], findings: Findings) -> None:
    """A table of times from each place to each other means one-way rows, but each row is a two-way road."""
    plain = [edge for edge in edges if not (edge.name or edge.ref or "oneway" in edge.model_fields_set)]
    times = {(edge.start, edge.end): (edge.minutes, edge.km, edge.speed_kmh) for edge in plain}
    for edge in plain:
        if times.get((edge.end, edge.start)) not in (None, times[edge.start, edge.end]):
            cause = (
                f"{edge.start} to {edge.end} is listed both ways with different times, and trucks take the"
            )
            findings.warn(
                edge.where(), f"{cause} quicker both ways; if each is one direction, set `oneway` true"
            )
            return


def _warn_of_similar_nodes(edges: Sequence[EdgeSpec], graph: RoadGraph, findings: Findings) -> None:
    """A typo in a node's name makes a new node, and the road then leads nowhere."""
    first: dict[str, str] = {}
    similar = {}
    for node in graph:
        if (other := first.setdefault(likeness(node).lstrip("0").removesuffix(".0"), node)) != node:
            similar[node] = other
    for edge in edges:
        for node in (edge.start, edge.end):
            if node in similar:
                findings.warn(
                    edge.where(), f"{node!r} and {similar.pop(node)!r} are two nodes; is one meant?"
                )


def shared_system(positions: Sequence[MaybePosition]) -> CoordinateSystem | None:
    """Return the coordinate system of the positions, or None if there are none.

    Raises `ScenarioError` if they mix lat and lon with x and y.
    """
    if not positions:
        return None
    first = positions[0]
    faults = [
        Fault(
            position.where(), f"{position.system} cannot be mixed with the {first.system} at {first.where()}"
        )
        for position in positions
        if position.system != first.system
    ]
    if faults:
        raise ScenarioError(*faults)
    return first.system


def straight_lines(spec: RoadsSpec, sites: Sequence[SiteSpec]) -> RoadGraph:
    """Return a graph with a straight edge each way between every two sites and nodes of `spec`.

    Raises `ScenarioError` if a site has no point of its own, or if there are too many.
    """
    system = shared_system([*spec.nodes.values(), *(site for site in sites if site.has_point)])
    points = _points(spec, sites)
    STRAIGHT_SITES.check(len(points), sites[-1].where() if sites else spec.where())
    graph = new_graph(system, straight_lines=True)
    ends = np.array(list(points.values()))
    rows = [km_between(graph.graph["system"], np.broadcast_to(point, ends.shape), ends) for point in ends]
    km = np.array(rows)[~np.eye(len(ends), dtype=np.bool_)] if rows else np.zeros(0)
    add_straight_edges(graph, points, 60 * km / spec.speed_kmh, km, UNNAMED)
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
