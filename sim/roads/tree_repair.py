"""Repair a tree of quickest paths: only the junctions behind a shut or slowed edge are searched again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.jit import entry_point, inlined
from sim.roads.arrays import EdgeArrays, Floats, Indices
from sim.roads.heap import pop, push

NO_EDGE = -1


class Tree(NamedTuple):
    """The quickest paths from one node to all others."""

    minutes: Floats  # by node
    via: Indices  # the edge that reaches each node


class Scratch(NamedTuple):
    """Work arrays that searches on a graph share, so that none allocates. All but the heap are by node."""

    minutes: Floats
    via: Indices
    km: Floats  # below zero until measured
    lost: NDArray[np.bool_]  # its path had a changed edge
    is_site: NDArray[np.bool_]
    stack: Indices
    heap_minutes: Floats
    heap_nodes: Indices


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
        heap_minutes=np.zeros(entries),
        heap_nodes=np.zeros(entries, np.int32),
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
def repair_tree(
    edges: EdgeArrays,
    scratch: Scratch,
    changed: Indices,
    sites: Indices,
    km: Floats,
) -> None:
    """Repair the tree in `scratch` as far as the sites need, and write the length of the path to each.

    `edges` has the new times, none shorter than before, and infinite for a shut edge.
    """
    lost, sites_lost = _cut(edges, scratch, changed)
    if sites_lost > 0:
        _search_again(edges, scratch, lost, sites_lost)
    for index in range(lost):
        scratch.lost[scratch.stack[index]] = False
    for index in range(len(sites)):
        km[index] = (
            _length(edges, scratch, sites[index]) if scratch.minutes[sites[index]] < np.inf else np.inf
        )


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
            if not scratch.lost[tail] and minutes[tail] + edges.minutes[edge] < minutes[node]:
                minutes[node], scratch.via[node] = minutes[tail] + edges.minutes[edge], edge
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
            if reached + edges.minutes[edge] < minutes[head]:
                minutes[head], scratch.via[head] = reached + edges.minutes[edge], edge
                push(keys, nodes, size, minutes[head], head)
                size += 1


@inlined
def _length(edges: EdgeArrays, scratch: Scratch, node: int) -> float:
    depth = 0
    while scratch.km[node] < 0 and scratch.via[node] != NO_EDGE:
        scratch.stack[depth] = node
        node, depth = edges.tails[scratch.via[node]], depth + 1
    km = max(0.0, scratch.km[node])
    for index in range(depth - 1, -1, -1):
        km += edges.km[scratch.via[scratch.stack[index]]]
        scratch.km[scratch.stack[index]] = km
    return float(km)
