"""Keeps the private roads that sites lie on, with their gates open, and takes all others off the map."""

from collections.abc import Iterable

import networkx as nx

from scenarios.model.events import Edge
from scenarios.model.scenario import RoadGraph
from scenarios.roads.restrictions import DESTINATION, GATE, PRIVATE, Restriction, restricted_edges


def is_private(restrictions: Iterable[Restriction]) -> bool:
    """Tell whether an edge with these restrictions is a private road for the whole period."""
    return any(
        limit.kind == PRIVATE and limit.is_obeyed and not limit.spans and not limit.sizes
        for limit in restrictions
    )


def settle_private_roads(graph: RoadGraph, sites: Iterable[str]) -> set[Edge]:
    """Change the graph for sites at these nodes, and return the edges that it loses.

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
    return removed


def _has_no_public_road(graph: RoadGraph, node: str, private: set[Edge]) -> bool:
    is_gate = any(limit.kind == GATE for limit in graph.nodes[node].get("restrictions", ()))
    sides = graph.in_edges(node, keys=True), graph.out_edges(node, keys=True)
    return is_gate or any(private.issuperset(edges) for edges in sides)
