"""One leg, without a search of the whole map. Its time equals a whole search's to the last bit."""

import numpy as np

from optimizer.jit.compiler import entry_point, inlined
from sim.roads.arrays import EdgeArrays
from sim.roads.heap import pop, push
from sim.roads.positions import NO_EDGE, ROUNDING, Floats, Indices
from sim.roads.tree_repair import Scratch


@entry_point
def is_untouched(tails: Indices, changed: Indices, via: Indices, node: int) -> bool:
    """Whether the tree's path to the node has none of the `changed` edges, which must be sorted."""
    while via[node] != NO_EDGE:
        place = np.searchsorted(changed, via[node])
        if place < len(changed) and changed[place] == via[node]:
            return False
        node = tails[via[node]]
    return True


@entry_point
def leg_minutes(edges: EdgeArrays, landmarks: Floats, scratch: Scratch, source: int, target: int) -> float:
    """The time of the quickest path between two node numbers, by A* search. NaN if the heap overfills.

    `landmarks[node, landmark]` are minutes on open roads. It tries every way within a rounding of the best,
    since their sums differ in the last bits.
    """
    minutes, ahead, keys, nodes = scratch.minutes, scratch.km, scratch.heap_minutes, scratch.heap_nodes
    for node in range(len(minutes)):
        minutes[node] = np.inf
    minutes[source], ahead[source], keys[0], nodes[0], size = 0.0, 0.0, 0.0, source, 1
    while size > 0 and keys[0] <= minutes[target] + ROUNDING:
        estimate, node = keys[0], nodes[0]
        size -= 1
        pop(keys, nodes, size)
        if estimate > minutes[node] + ahead[node]:
            continue
        for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
            head, reached = edges.heads[edge], minutes[node] + edges.minutes[edge]
            if reached < minutes[head]:
                if size == len(keys):
                    return np.nan
                minutes[head], ahead[head] = reached, _least_minutes(landmarks, head, target)
                push(keys, nodes, size, reached + ahead[head], head)
                size += 1
    return float(minutes[target])


@entry_point
def trace_only_way(edges: EdgeArrays, scratch: Scratch, source: int, target: int) -> bool:
    """Put into `scratch.via` the way that `leg_minutes` has just timed. Returns False if another ties it."""
    minutes, via, node = scratch.minutes, scratch.via, target
    via[source] = NO_EDGE
    while node != source:
        ways = 0
        for place in range(edges.in_starts[node], edges.in_starts[node + 1]):
            edge = edges.in_edges[place]
            if minutes[edges.tails[edge]] + edges.minutes[edge] == minutes[node]:
                via[node], ways = edge, ways + 1
        if ways != 1:
            return False
        node = edges.tails[via[node]]
    return True


@inlined
def _least_minutes(landmarks: Floats, node: int, target: int) -> float:
    """A way from the node cannot bring a landmark closer to the target than it is on open roads."""
    least = 0.0
    for landmark in range(landmarks.shape[1]):
        if landmarks[node, landmark] < np.inf:
            least = max(least, landmarks[target, landmark] - landmarks[node, landmark])
    return least * (1 - ROUNDING)  # so that of junctions on equally quick ways, the earlier come first
