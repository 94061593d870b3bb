"""Repair a tree of quickest paths a whole branch at a time, which is quicker on a large map.

The search orders nodes by how much later they are reached than before (Narváez, Siu and Tzeng, 2001). All
nodes of an unchanged branch are equally late, so they need no heap. Ties fall otherwise than in
`repair_tree`, which saved runs on roads with no turn rules rely on.
"""

import numpy as np

from optimizer.kernel.jit import entry_point, inlined
from sim.roads.arrays import EdgeArrays
from sim.roads.heap import pop, push
from sim.roads.positions import NO_EDGE, Floats, Indices
from sim.roads.tree_repair import Scratch, along_path, measure_sites


@entry_point
def repair_branches(
    edges: EdgeArrays, usual: Floats, scratch: Scratch, changed: Indices, source: int, sites: Indices
) -> None:
    """As `repair_tree`. `usual` has the minutes of each edge before the change."""
    for node in range(len(scratch.minutes)):
        scratch.minutes[node], scratch.km[node] = -1.0, np.inf
    scratch.minutes[source] = 0.0
    sites_lost = _cut(edges, usual, scratch, changed)
    if sites_lost > 0:
        _attach(edges, scratch, _enter_from_outside(edges, scratch), sites_lost)
    for node in range(len(scratch.minutes)):
        scratch.minutes[node] = np.inf if scratch.lost[node] else -1.0
        scratch.km[node], scratch.lost[node] = -1.0, False
    scratch.minutes[source] = scratch.km[source] = 0.0
    measure_sites(edges, scratch, sites)


@inlined
def _cut(edges: EdgeArrays, usual: Floats, scratch: Scratch, changed: Indices) -> int:
    """Mark the nodes whose path has a changed edge, and give each its old minutes. Count those of sites."""
    count = sites = 0
    for edge in changed:
        if scratch.via[edges.heads[edge]] == edge:
            along_path(edges, scratch, usual, scratch.minutes, edges.heads[edge])
            scratch.stack[count] = edges.heads[edge]
            count += 1
    for index in range(count):
        scratch.via[scratch.stack[index]] = NO_EDGE
    while count > 0:
        count -= 1
        node = scratch.stack[count]
        scratch.lost[node] = True
        sites += scratch.is_site[node]
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            head = edges.heads[edge]
            if scratch.via[head] == edge:
                scratch.stack[count], scratch.minutes[head] = head, scratch.minutes[node] + usual[edge]
                count += 1
    return sites


@inlined
def _enter_from_outside(edges: EdgeArrays, scratch: Scratch) -> int:
    """Fill the heap with the lost nodes that an edge from another node enters. Returns its size."""
    delays, lost, size = scratch.km, scratch.lost, 0  # Lengths are not needed until the end.
    for edge in range(len(edges.tails)):  # Reading all in order is quicker than finding those of lost nodes.
        if lost[edges.heads[edge]] > lost[edges.tails[edge]]:
            node = edges.heads[edge]
            before = along_path(edges, scratch, edges.minutes, scratch.minutes, edges.tails[edge])
            delay = before + edges.minutes[edge] - scratch.minutes[node]
            if delay < delays[node]:
                delays[node], scratch.via[node] = delay, edge
                push(scratch.heap_minutes, scratch.heap_nodes, size, delay, node)
                size += 1
    return size


@inlined
def _attach(edges: EdgeArrays, scratch: Scratch, size: int, sites_lost: int) -> None:
    """Take the least delayed node from the heap, and with it all that it reaches with no further delay."""
    minutes, delays, lost = scratch.minutes, scratch.km, scratch.lost
    while size > 0 and sites_lost > 0:
        delay, root = scratch.heap_minutes[0], scratch.heap_nodes[0]
        size -= 1
        pop(scratch.heap_minutes, scratch.heap_nodes, size)
        if not lost[root]:
            continue
        lost[root], scratch.path[0], count, others = False, root, 1, 0
        while count > 0:
            count -= 1
            node = scratch.path[count]
            sites_lost -= scratch.is_site[node]
            for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
                head = edges.heads[edge]
                if lost[head] and minutes[node] + edges.minutes[edge] <= minutes[head]:
                    lost[head], scratch.via[head], scratch.path[count] = False, edge, head
                    count += 1
                elif lost[head]:
                    scratch.edges[others] = edge
                    others += 1
        for index in range(others):  # Most of them lead into the branch itself.
            edge = scratch.edges[index]
            head = edges.heads[edge]
            if lost[head]:
                later = delay + (minutes[edges.tails[edge]] + edges.minutes[edge] - minutes[head])
                if later < delays[head]:
                    delays[head], scratch.via[head] = later, edge
                    push(scratch.heap_minutes, scratch.heap_nodes, size, later, head)
                    size += 1
