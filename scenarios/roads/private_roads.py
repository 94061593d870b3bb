"""Settles the roads that are only for sites, always or at some hours.

A private road stays, with its gates open, only if a site lies on it. A road that is for sites at some hours
is closed then, but for the way in and out of each site that has no other. Where that way would also let a
truck through, as on a one-way road, it is only for sites throughout.
"""

from collections.abc import Collection, Iterable, Iterator

import networkx as nx
import numpy as np

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.model.size import Size
from scenarios.roads.reach import LAST_RESORT_MINUTES, Reach
from scenarios.roads.restrictions import (
    DESTINATION,
    GATE,
    PRIVATE,
    Restriction,
    barred_edges,
    has_turn_rules,
    restricted_edges,
)


def is_private(restrictions: Iterable[Restriction]) -> bool:
    """Tell whether an edge with these restrictions is a private road for the whole period."""
    return any(
        limit.kind == PRIVATE and limit.is_obeyed and not limit.spans and not limit.sizes
        for limit in restrictions
    )


def settle_private_roads(graph: RoadGraph, sites: Iterable[str]) -> None:
    """Change the graph for sites at these nodes.

    A site with no public road gets all the private roads that join its own, as roads for sites only.
    """
    private = {edge for edge, limits in restricted_edges(graph).items() if is_private(limits)}
    joined, opened = nx.Graph(edge[:2] for edge in private), set[str]()
    for site in sites:
        if site in joined and site not in opened and _has_no_public_road(graph, site, private):
            opened |= nx.node_connected_component(joined, site)
    removed = {edge for edge in private if edge[0] not in opened}
    for data in (graph.edges[edge] for edge in private - removed):
        data["restrictions"] = tuple(
            limit._replace(kind=DESTINATION) if limit.kind == PRIVATE else limit
            for limit in data["restrictions"]
        )
    for data in (graph.nodes[node] for node in opened):
        if kept := tuple(limit for limit in data.pop("restrictions", ()) if limit.kind != GATE):
            data["restrictions"] = kept
    for edge in removed:
        graph.remove_edge(*edge)
    graph.remove_nodes_from([node for node in joined if not graph.degree(node)])


def _has_no_public_road(graph: RoadGraph, node: str, private: set[Edge]) -> bool:
    is_gate = any(limit.kind == GATE for limit in graph.nodes[node].get("restrictions", ()))
    sides = graph.in_edges(node, keys=True), graph.out_edges(node, keys=True)
    return is_gate or any(private.issuperset(edges) for edges in sides)


def settle_part_time_access(graph: RoadGraph, sites: Collection[str], sizes: Collection[Size]) -> None:
    """Change the restrictions of the graph for sites at these nodes, and trucks of these sizes."""
    if not has_turn_rules(graph):
        return
    kinds = DESTINATION, PRIVATE
    part_time = {
        edge: {limit.kind for limit in limits if limit.spans and limit.kind in kinds}
        for edge, limits in restricted_edges(graph).items()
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
