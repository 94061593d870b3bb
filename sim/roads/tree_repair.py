"""Repair a tree of quickest paths: only the junctions behind a shut or slowed edge are searched again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compiler import entry_point, inlined
from sim.roads.arrays import EdgeArrays
from sim.roads.heap import pop, push
from sim.roads.positions import NO_EDGE, Floats, Indices


class Tree(NamedTuple):
    """The quickest paths from one node to all others."""

    minutes: Floats  # by site; those of all nodes would take twice the memory of `via`
    via: Indices  # the edge that reaches each node


class Scratch(NamedTuple):
    """Work arrays that searches on a graph share, so that none allocates. The first seven are by node."""

    minutes: Floats
    via: Indices
    km: Floats
    lost: NDArray[np.bool_]  # its path had a changed edge
    is_site: NDArray[np.bool_]
    stack: Indices
    path: Indices
    heap_minutes: Floats
    heap_nodes: Indices
    edges: Indices  # a list of some


def new_scratch(edges: EdgeArrays, sites: Indices) -> Scratch:
    """Work arrays for these edges. `sites` are the numbers of the nodes that trucks drive to."""
    nodes = len(edges.out_starts) - 1
    is_site = np.zeros(nodes, np.bool_)
    is_site[sites] = True
    entries = nodes + len(edges.tails) + 1
    return Scratch(
        minutes=np.zeros(nodes),
        via=np.zeros(nodes, np.int32),
        km=np.zeros(nodes),
        lost=np.zeros(nodes, np.bool_),
        is_site=is_site,
        stack=np.zeros(nodes, np.int32),
        path=np.zeros(nodes, np.int32),
        heap_minutes=np.zeros(entries),
        heap_nodes=np.zeros(entries, np.int32),
        edges=np.zeros(len(edges.tails), np.int32),
    )


@entry_point
def nodes_to_edges(edges: EdgeArrays, via: Indices) -> None:
    """Turn scipy's predecessor nodes into edges, in place."""
    for node in range(len(via)):
        edge = NO_EDGE
        if via[node] >= 0:
            edge = edges.out_starts[via[node]]
            while edges.heads[edge] != node:
                edge += 1
        via[node] = edge


@entry_point
def repair_tree(edges: EdgeArrays, scratch: Scratch, changed: Indices, source: int, sites: Indices) -> None:
    """Repair the tree in `scratch.via` as far as the sites need, and write their minutes and km there too.

    `edges` has the new times, none shorter than before, and infinite for a shut edge.
    """
    for node in range(len(scratch.minutes)):
        scratch.minutes[node] = scratch.km[node] = -1.0
    scratch.minutes[source] = scratch.km[source] = 0.0
    lost, sites_lost = _cut(edges, scratch, changed)
    if sites_lost > 0:
        _search_again(edges, scratch, lost, sites_lost)
    for index in range(lost):
        scratch.lost[scratch.stack[index]] = False
    measure_sites(edges, scratch, sites)


@inlined
def measure_sites(edges: EdgeArrays, scratch: Scratch, sites: Indices) -> None:
    """Write the minutes and km of the tree's path to each site."""
    for site in sites:
        if along_path(edges, scratch, edges.minutes, scratch.minutes, site) < np.inf:
            along_path(edges, scratch, edges.km, scratch.km, site)
        else:
            scratch.km[site], scratch.via[site] = np.inf, NO_EDGE


@inlined
def _cut(edges: EdgeArrays, scratch: Scratch, changed: Indices) -> tuple[int, int]:
    """List the nodes whose path has a changed edge. Returns how many, and how many of them are sites."""
    count = done = sites = 0
    for edge in changed:
        if scratch.via[edges.heads[edge]] == edge:
            scratch.via[edges.heads[edge]] = NO_EDGE
            scratch.stack[count] = edges.heads[edge]
            count += 1
    while done < count:
        node = scratch.stack[done]
        done += 1
        scratch.lost[node], scratch.minutes[node] = True, np.inf
        sites += scratch.is_site[node]
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            if scratch.via[edges.heads[edge]] == edge:
                scratch.stack[count] = edges.heads[edge]
                count += 1
    return count, sites


@inlined
def _search_again(edges: EdgeArrays, scratch: Scratch, lost: int, sites_lost: int) -> None:
    """Dijkstra's search over the lost nodes, from the edges that enter them from outside."""
    minutes, keys, nodes, size = scratch.minutes, scratch.heap_minutes, scratch.heap_nodes, 0
    for index in range(lost):
        node = scratch.stack[index]
        for entry in range(edges.in_starts[node], edges.in_starts[node + 1]):
            edge = edges.in_edges[entry]
            tail = edges.tails[edge]
            if not scratch.lost[tail]:
                reached = along_path(edges, scratch, edges.minutes, minutes, tail) + edges.minutes[edge]
                if reached < minutes[node]:
                    minutes[node], scratch.via[node] = reached, edge
        if minutes[node] < np.inf:
            push(keys, nodes, size, minutes[node], node)
            size += 1
    while size > 0 and sites_lost > 0:
        reached, node = keys[0], nodes[0]
        size -= 1
        pop(keys, nodes, size)
        if reached > minutes[node]:
            continue
        sites_lost -= scratch.is_site[node]
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            head = edges.heads[edge]
            if scratch.lost[head] and reached + edges.minutes[edge] < minutes[head]:
                minutes[head], scratch.via[head] = reached + edges.minutes[edge], edge
                push(keys, nodes, size, minutes[head], head)
                size += 1


@inlined
def along_path(edges: EdgeArrays, scratch: Scratch, by_edge: Floats, sums: Floats, node: int) -> float:
    """The sum of `by_edge` on the tree's path to the node. `sums` has those found so far, or else -1."""
    depth = 0
    while sums[node] < 0 and scratch.via[node] != NO_EDGE:
        scratch.path[depth] = node
        node, depth = edges.tails[scratch.via[node]], depth + 1
    total = sums[node] = np.inf if sums[node] < 0 else sums[node]
    for index in range(depth - 1, -1, -1):
        total += by_edge[scratch.via[scratch.path[index]]]
        sums[scratch.path[index]] = total
    return float(total)
