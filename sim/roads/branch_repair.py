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
        scratch.minutes[node] = scratch.km[node] = -1.0
    scratch.minutes[source] = scratch.km[source] = 0.0
    lost, sites_lost = _cut(edges, usual, scratch, changed)
    if sites_lost > 0:
        _attach(edges, scratch, _enter_from_outside(edges, scratch, lost), sites_lost)
    for index in range(lost):
        node = scratch.stack[index]
        scratch.minutes[node] = np.inf if scratch.lost[node] else -1.0
        scratch.km[node], scratch.lost[node] = -1.0, False
    measure_sites(edges, scratch, sites)


@inlined
def _cut(edges: EdgeArrays, usual: Floats, scratch: Scratch, changed: Indices) -> tuple[int, int]:
    """List the nodes whose path has a changed edge, and give each its old minutes. Also count the sites."""
    count = done = sites = 0
    for edge in changed:
        if scratch.via[edges.heads[edge]] == edge:
            along_path(edges, scratch, usual, scratch.minutes, edges.heads[edge])
            scratch.stack[count] = edges.heads[edge]
            count += 1
    for index in range(count):
        scratch.via[scratch.stack[index]] = NO_EDGE
    while done < count:
        node = scratch.stack[done]
        done += 1
        scratch.lost[node] = True
        sites += scratch.is_site[node]
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            head = edges.heads[edge]
            if scratch.via[head] == edge:
                scratch.stack[count], scratch.minutes[head] = head, scratch.minutes[node] + usual[edge]
                count += 1
    return count, sites


@inlined
def _enter_from_outside(edges: EdgeArrays, scratch: Scratch, lost: int) -> int:
    """Fill the heap with the lost nodes that an edge from another node enters. Returns its size."""
    delays, size = scratch.km, 0  # Lengths are not needed until the end.
    for index in range(lost):
        node, least = scratch.stack[index], np.inf
        for entry in range(edges.in_starts[node], edges.in_starts[node + 1]):
            edge = edges.in_edges[entry]
            if not scratch.lost[edges.tails[edge]]:
                before = along_path(edges, scratch, edges.minutes, scratch.minutes, edges.tails[edge])
                delay = before + edges.minutes[edge] - scratch.minutes[node]
                if delay < least:
                    least, scratch.via[node] = delay, edge
        delays[node] = least
        if least < np.inf:
            push(scratch.heap_minutes, scratch.heap_nodes, size, least, node)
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
        lost[root], scratch.path[0], count, done, others = False, root, 1, 0, 0
        while done < count:
            node = scratch.path[done]
            done += 1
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
