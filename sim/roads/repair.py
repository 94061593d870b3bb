"""Mend a tree of quickest paths for closures: only the junctions behind a shut edge are searched again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.jit import entry_point, inlined
from sim.roads.arrays import EdgeArrays, Floats, Indices

NO_EDGE = -1


class Tree(NamedTuple):
    minutes: Floats  # by node
    via: Indices  # the edge that reaches each node


class Scratch(NamedTuple):
    minutes: Floats
    via: Indices
    km: Floats  # below zero until measured
    lost: NDArray[np.bool_]
    is_site: NDArray[np.bool_]
    stack: Indices
    heap_minutes: Floats
    heap_nodes: Indices


def new_scratch(edges: EdgeArrays, sites: Indices) -> Scratch:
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
def name_edges(edges: EdgeArrays, via: Indices) -> None:
    """Turn scipy's predecessor nodes into edges, in place."""
    for node in range(len(via)):
        edge = NO_EDGE
        if via[node] >= 0:
            edge = edges.out_starts[via[node]]
            while edges.heads[edge] != node:
                edge += 1
        via[node] = edge


@entry_point
def measure(
    edges: EdgeArrays,
    scratch: Scratch,
    shut: NDArray[np.bool_],
    shut_edges: Indices,
    sites: Indices,
    km: Floats,
) -> None:
    """Mend the tree in `scratch` as far as the sites need, and write the length of the path to each."""
    lost, sites_lost = _cut(edges, scratch, shut_edges)
    if sites_lost > 0:
        _regrow(edges, scratch, shut, lost, sites_lost)
    for index in range(lost):
        scratch.lost[scratch.stack[index]] = False
    for index in range(len(sites)):
        km[index] = (
            _length(edges, scratch, sites[index]) if scratch.minutes[sites[index]] < np.inf else np.inf
        )


@inlined
def _cut(edges: EdgeArrays, scratch: Scratch, shut_edges: Indices) -> tuple[int, int]:
    """List the nodes whose path has a shut edge. Returns how many, and how many of them are sites."""
    count = done = sites = 0
    for edge in shut_edges:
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
def _regrow(edges: EdgeArrays, scratch: Scratch, shut: NDArray[np.bool_], lost: int, sites_lost: int) -> None:
    """Dijkstra's search over the lost nodes, from the edges that enter them from outside."""
    minutes, size = scratch.minutes, 0
    for index in range(lost):
        node = scratch.stack[index]
        for entry in range(edges.in_starts[node], edges.in_starts[node + 1]):
            edge = edges.in_edges[entry]
            tail = edges.tails[edge]
            if (
                not scratch.lost[tail]
                and not shut[edge]
                and minutes[tail] + edges.minutes[edge] < minutes[node]
            ):
                minutes[node], scratch.via[node] = minutes[tail] + edges.minutes[edge], edge
        if minutes[node] < np.inf:
            _push(scratch, size, minutes[node], node)
            size += 1
    while size > 0 and sites_lost > 0:
        reached, node = scratch.heap_minutes[0], scratch.heap_nodes[0]
        size -= 1
        _pop(scratch, size)
        if reached > minutes[node]:
            continue
        sites_lost -= scratch.is_site[node]
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            head = edges.heads[edge]
            if reached + edges.minutes[edge] < minutes[head] and not shut[edge]:
                minutes[head], scratch.via[head] = reached + edges.minutes[edge], edge
                _push(scratch, size, minutes[head], head)
                size += 1


@inlined
def _push(scratch: Scratch, slot: int, minutes: float, node: int) -> None:
    keys, nodes = scratch.heap_minutes, scratch.heap_nodes
    while slot > 0 and keys[(slot - 1) >> 1] > minutes:
        keys[slot], nodes[slot] = keys[(slot - 1) >> 1], nodes[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    keys[slot], nodes[slot] = minutes, node


@inlined
def _pop(scratch: Scratch, size: int) -> None:
    """Replace the top of the heap with the entry at `size`, which has just left it."""
    keys, nodes, slot = scratch.heap_minutes, scratch.heap_nodes, 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[slot], nodes[slot] = keys[child], nodes[child]
        slot = child
    keys[slot], nodes[slot] = keys[size], nodes[size]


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
