"""Keeps through traffic off the roads that are only for reaching or leaving a site."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from scenarios.roads.reach import quickest_matrix
from scenarios.roads.restrictions import DESTINATION
from sim.roads.positions import Flags, Indices, Positions


def without_through_traffic(roads: Positions, usable: Flags) -> tuple[Flags, Indices, Flags]:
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
    is_needless = for_sites & (parts[roads.tails] == parts[roads.heads])
    return usable & ~is_needless, networks, ~np.isin(parts, list(largest.values()))


def _components(roads: Positions, edges: Flags) -> Indices:
    matrix = quickest_matrix(
        roads.tails[edges], roads.heads[edges], roads.minutes[edges], len(roads.node_index)
    )
    return connected_components(matrix, connection="strong")[1]
