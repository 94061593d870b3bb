"""Quickest paths where a straight line joins every two nodes. No way beats a line that is open."""

import numpy as np

from optimizer.jit.compiler import entry_point, inlined
from sim.roads.arrays import Changes, EdgeArrays, RoadArrays
from sim.roads.paths import Row, Search
from sim.roads.positions import NO_EDGE, Floats, Indices
from sim.roads.scratch import Scratch


def search_on_lines(arrays: RoadArrays, changes: Changes) -> Search:
    """The search that takes the lines themselves, and goes round those that are changed."""

    def search(source: int, sites: Indices, with_tree: bool) -> Row:
        scratch, targets = arrays.scratch, arrays.targets[sites]
        _go_round(arrays.edges_with(changes), arrays.edges.minutes, scratch, source)
        return Row(scratch.minutes[targets], scratch.km[targets])

    return search


@entry_point
def _go_round(edges: EdgeArrays, usual: Floats, scratch: Scratch, source: int) -> None:
    """Write the way to each node into `scratch`: Dijkstra's search, among those whose line has changed."""
    minutes, nodes, count = scratch.minutes, scratch.heap_nodes, len(scratch.minutes)
    clear = _take_lines(edges, usual, scratch, source)
    for done in range(count):
        if done >= clear:  # the nearest of the others comes next
            for place in range(done + 1, count):
                if minutes[nodes[place]] < minutes[nodes[done]]:
                    nodes[place], nodes[done] = nodes[done], nodes[place]
        tail = nodes[done]
        for place in range(max(clear, done + 1), count):
            head = nodes[place]
            line = edges.out_starts[tail] + head - (head > tail)  # no node has a line to itself
            if minutes[tail] + edges.minutes[line] < minutes[head]:
                minutes[head], scratch.via[head] = minutes[tail] + edges.minutes[line], line
                scratch.km[head] = scratch.km[tail] + edges.km[line]


@inlined
def _take_lines(edges: EdgeArrays, usual: Floats, scratch: Scratch, source: int) -> int:
    """Give each node its line from the source if that is as usual, and else no way.

    `scratch.heap_nodes` lists the former and then the latter. Returns how many the former are.
    """
    nodes, clear, last = scratch.heap_nodes, 1, len(scratch.minutes) - 1
    scratch.minutes[source], scratch.km[source], scratch.via[source], nodes[0] = 0.0, 0.0, NO_EDGE, source
    for line in range(edges.out_starts[source], edges.out_starts[source + 1]):
        head = edges.heads[line]
        if edges.minutes[line] == usual[line]:
            scratch.minutes[head], scratch.km[head], scratch.via[head] = usual[line], edges.km[line], line
            nodes[clear], clear = head, clear + 1
        else:
            scratch.minutes[head], scratch.km[head], scratch.via[head] = np.inf, np.inf, NO_EDGE
            nodes[last], last = head, last - 1
    return clear
