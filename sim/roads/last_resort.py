"""Keeps trucks off the roads that are a last resort: those for sites only, and doubtful ones.

A road for sites is never a through road. A doubtful one is, if there is no other way. Turning onto either
counts against a path, and searches take the path with the least count before they look at time.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple, cast

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components

from scenarios.roads.reach import quickest_matrix
from scenarios.roads.restrictions import DOUBTS
from sim.roads.positions import Flags, Floats, Indices, Positions, RoadUse

PENALTY = 2.0**18  # minutes for each count. It is longer than any period, so it can be taken off again.
PATIENCE = 240.0  # the minutes that a truck stands at a closure, sooner than take a last resort
_DOUBT_COUNTS = 4  # A road for sites is at least known to take the truck.


class Access(NamedTuple):
    """What a size of truck may do on the roads."""

    usable: Flags  # by edge
    penalties: Floats  # by edge
    networks: Indices  # by node; in a network all nodes reach each other
    is_outside: Flags  # by node. A truck that goes outside and comes back without a stop is through traffic.


def access_for(roads: Positions, use: RoadUse, sites: Indices) -> Access:
    """That for these sites. Of the roads for sites, only those are usable that one of them can need."""
    usable = ~roads.edges.flags(use.barred)
    is_for_sites, is_doubtful = (
        roads.edges.flags(use.for_sites) & usable,
        roads.edges.flags(use.doubtful) & usable,
    )
    nodes = len(roads.node_index)
    networks, is_outside = np.zeros(nodes, np.int32), np.zeros(nodes, np.bool_)
    if is_for_sites.any():
        networks = _components(roads, usable)
        parts, is_outside, is_needed = _needed(roads, usable, is_for_sites, networks, sites)
        if is_doubtful.any():
            parts, is_cut_off, is_better = _needed(roads, usable, is_for_sites | is_doubtful, networks, sites)
            is_needed |= is_better
            kept = is_needed & is_for_sites
            is_outside |= is_cut_off & np.isin(parts, parts[[*roads.tails[kept], *roads.heads[kept]]])
        usable = usable & (is_needed | ~is_for_sites)
    # A doubtful node, such as a height bar, counts even on a road that is itself doubtful.
    at_node = roads.edges.flags(
        edge
        for edge in use.doubtful
        if any(limit.kind in DOUBTS for limit in roads.graph.nodes[edge[1]].get("restrictions", ()))
    )
    counts = _entries(roads, usable, is_for_sites, sites) + _DOUBT_COUNTS * (
        _entries(roads, usable, is_doubtful & ~at_node, sites) | at_node
    )
    return Access(usable, PENALTY * counts, networks, is_outside)


def _needed(
    roads: Positions, usable: Flags, avoided: Flags, networks: Indices, sites: Indices
) -> tuple[Indices, Flags, Flags]:
    """Each node's part without the `avoided` edges, whether that is a minor one, and the edges needed."""
    parts = _components(roads, usable & ~avoided)
    by_size = np.argsort(np.bincount(parts)[parts], kind="stable")
    largest = dict(zip(networks[by_size].tolist(), parts[by_size].tolist(), strict=True))
    is_needed = _between_sites(parts[roads.tails], parts[roads.heads], usable, parts[sites])
    return parts, ~np.isin(parts, list(largest.values())), is_needed


def _entries(roads: Positions, usable: Flags, avoided: Flags, sites: Indices) -> Flags:
    """Those of the `avoided` edges that lead off other roads. Passing the end of a mere stub is no entry."""
    if not (avoided := avoided & usable).any():
        return avoided
    parts = _components(roads, usable & ~avoided, "weak")
    contacts = np.bincount(
        parts[np.union1d(roads.tails[avoided], roads.heads[avoided])], minlength=len(parts)
    )
    has_roads = np.bincount(parts, minlength=len(parts)) > 1
    has_choice = (contacts > 1) | (has_roads & np.isin(np.arange(len(parts)), parts[sites]))
    return np.asarray(avoided & has_choice[parts[roads.tails]])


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


def _components(roads: Positions, edges: Flags, connection: Literal["strong", "weak"] = "strong") -> Indices:
    matrix = quickest_matrix(
        roads.tails[edges], roads.heads[edges], roads.minutes[edges], len(roads.node_index)
    )
    return connected_components(matrix, connection=connection)[1]
