"""The time of one leg, without a search of the whole map. It equals a whole search's to the last bit."""

import numpy as np

from optimizer.kernel.jit import entry_point
from sim.roads.arrays import EdgeArrays, Floats, Indices
from sim.roads.atlas import Atlas
from sim.roads.heap import pop, push
from sim.roads.repair import NO_EDGE, Scratch


def load_single_searches(atlas: Atlas) -> None:
    """Compile them or read them from the cache, so that no re-plan has to."""
    edges, site = atlas.arrays.edges, next(iter(atlas.site_index))
    is_untouched(edges, edges.minutes, atlas.tree(site).via, 0)
    leg_minutes(edges, atlas.scratch, 0, 0)


@entry_point
def is_untouched(edges: EdgeArrays, usual_minutes: Floats, via: Indices, node: int) -> bool:
    """Whether every edge of the tree's path to the node takes its usual time."""
    while via[node] != NO_EDGE:
        if edges.minutes[via[node]] != usual_minutes[via[node]]:
            return False
        node = edges.tails[via[node]]
    return True


@entry_point
def leg_minutes(edges: EdgeArrays, scratch: Scratch, source: int, target: int) -> float:
    """Dijkstra's search, stopped at the target."""
    minutes, keys, nodes = scratch.minutes, scratch.heap_minutes, scratch.heap_nodes
    for node in range(len(minutes)):
        minutes[node] = np.inf
    minutes[source], keys[0], nodes[0], size = 0.0, 0.0, source, 1
    while size > 0 and nodes[0] != target:
        reached, node = keys[0], nodes[0]
        size -= 1
        pop(keys, nodes, size)
        if reached > minutes[node]:
            continue
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            head = edges.heads[edge]
            if reached + edges.minutes[edge] < minutes[head]:
                minutes[head] = reached + edges.minutes[edge]
                push(keys, nodes, size, minutes[head], head)
                size += 1
    return float(minutes[target])
