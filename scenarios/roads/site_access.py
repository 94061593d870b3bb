"""Settles the roads that are only for sites at some hours, and open to all at the others.

At those hours they are closed, but for the way in and out of each site that has no other. Where that way
would also let a truck through, as on a one-way road, it is only for sites throughout.
"""

from collections.abc import Collection, Iterator

import networkx as nx
import numpy as np

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.model.size import Size
from scenarios.roads.reach import LAST_RESORT_MINUTES, Reach
from scenarios.roads.restrictions import (
    DESTINATION,
    PRIVATE,
    Restriction,
    barred_edges,
    has_turn_rules,
    restricted_edges,
)


def settle_part_time_access(graph: RoadGraph, sites: Collection[str], sizes: Collection[Size]) -> None:
    """Change the restrictions of the graph for sites at these nodes, and trucks of these sizes."""
    kinds = DESTINATION, PRIVATE
    part_time = {
        edge: {limit.kind for limit in limits if limit.spans and limit.kind in kinds}
        for edge, limits in (restricted_edges(graph) if has_turn_rules(graph) else {}).items()
        if any(limit.spans and limit.kind in kinds for limit in limits)
    }
    if not part_time:
        return
    reach = Reach(graph)
    ways: nx.DiGraph[str] = nx.DiGraph()
    entrances: set[str] = set()
    for size in sizes:
        usable = part_time.keys() - barred_edges(reach.restricted, size)
        for entrance, path in _ways_in_and_out(reach, usable, sites, size):
            entrances.add(entrance)
            nx.add_path(ways, path)
    private = nx.Graph(edge[:2] for edge, found in part_time.items() if PRIVATE in found)
    owned = {node for site in sites if site in private for node in nx.node_connected_component(private, site)}
    for nodes in nx.weakly_connected_components(ways):
        is_through = len(nodes & entrances) > 1
        for edge, found in part_time.items():
            if edge[0] in nodes and ways.has_edge(*edge[:2]) and (PRIVATE not in found or edge[0] in owned):
                _open_to_sites(graph, edge, is_through=is_through)


def _ways_in_and_out(
    reach: Reach, part_time: set[Edge], sites: Collection[str], size: Size
) -> Iterator[tuple[str, list[str]]]:
    """Each way from or to the largest network that is always open: its node there, and all its nodes."""
    barred = barred_edges(reach.restricted, size)
    parts, networks = reach.without(barred | part_time).strong_parts, reach.for_size(size).strong_parts
    by_size = np.argsort(np.bincount(parts)[parts], kind="stable")
    largest = dict(zip(networks[by_size].tolist(), parts[by_size].tolist(), strict=True))
    is_inside = np.isin(parts, list(largest.values()))
    names, roads = list(reach.number), reach.for_size(size).without(part_time, LAST_RESORT_MINUTES)
    for towards in (False, True):
        nearer = roads.next_nodes(np.flatnonzero(is_inside), towards=towards)
        for site in sorted(sites):
            numbers = [reach.number[site]]
            while nearer[numbers[-1]] >= 0:
                numbers.append(nearer[numbers[-1]])
            if len(numbers) > 1:
                yield names[numbers[-1]], [names[number] for number in numbers[:: 1 if towards else -1]]


def _open_to_sites(graph: RoadGraph, edge: Edge, *, is_through: bool) -> None:
    def settled(limit: Restriction) -> Iterator[Restriction]:
        if not limit.spans or limit.kind not in (DESTINATION, PRIVATE):
            yield limit
        elif is_through:
            yield limit._replace(kind=DESTINATION, spans=())

    for data in (graph.edges[edge], graph.nodes[edge[1]]):
        if kept := tuple(each for limit in data.pop("restrictions", ()) for each in settled(limit)):
            data["restrictions"] = kept
