"""Keeps through traffic off the roads that are only for reaching or leaving a site."""

from collections.abc import Iterable
from typing import cast

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components

from scenarios.roads.reach import quickest_matrix
from scenarios.roads.restrictions import DESTINATION
from sim.roads.positions import Flags, Indices, Positions


def without_through_traffic(roads: Positions, usable: Flags, sites: Indices) -> tuple[Flags, Indices, Flags]:
    """Return the usable edges less those that no site can need, each node's network, and if it is outside.

    In a network all nodes reach each other. Outside are those not in its largest part that does so on roads
    for all. A truck that leaves that part and comes back without a stop would be through traffic.
    """
    for_sites = np.zeros_like(usable)
    for edge, restrictions in roads.restricted.items():
        for_sites[roads.edge_index[edge]] = any(
            own.kind == DESTINATION and own.is_obeyed for own in restrictions
        )
    if not for_sites.any():
        return usable, np.zeros(len(roads.node_index), np.int32), np.zeros(len(roads.node_index), np.bool_)
    parts, networks = _components(roads, usable & ~for_sites), _components(roads, usable)
    by_size = np.argsort(np.bincount(parts)[parts], kind="stable")
    largest = dict(zip(networks[by_size].tolist(), parts[by_size].tolist(), strict=True))
    is_needless = for_sites & ~_between_sites(parts[roads.tails], parts[roads.heads], usable, parts[sites])
    return usable & ~is_needless, networks, ~np.isin(parts, list(largest.values()))


def _between_sites(tails: Indices, heads: Indices, usable: Flags, sites: Indices) -> Flags:
    """By edge, whether it lies on a way between two sites that enters no part twice. Nodes are parts."""
    joining = np.flatnonzero(usable & (tails != heads))
    pairs = list(zip(tails[joining].tolist(), heads[joining].tolist(), strict=True))
    # Such a way closes a cycle through a node that is joined to every site.
    graph = nx.Graph([*pairs, *((-1, part) for part in sites.tolist())])
    blocks = [block for block in cast("Iterable[set[int]]", nx.biconnected_components(graph)) if -1 in block]
    block_of = {part: number for number, block in enumerate(blocks) for part in block}
    found = np.zeros_like(usable)
    found[joining] = [block_of.get(tail, -1) == block_of.get(head) for tail, head in pairs]
    return found


def _components(roads: Positions, edges: Flags) -> Indices:
    matrix = quickest_matrix(
        roads.tails[edges], roads.heads[edges], roads.minutes[edges], len(roads.node_index)
    )
    return connected_components(matrix, connection="strong")[1]
