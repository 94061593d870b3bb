"""Quickest ways in a contraction hierarchy: search upward from both ends, and take the best meeting node."""

from typing import NamedTuple

import numpy as np

from optimizer.jit.compiler import entry_point, inlined
from sim.roads.arrays import EdgeArrays
from sim.roads.positions import NO_EDGE, Floats, Indices
from sim.roads.scratch import Scratch, pop, push
from sim.roads.shortcuts import TIE, Shortcuts, Ways

UNSEARCHED = -1


class Climb(NamedTuple):
    """One upward search. The first four are by rank, and between searches all `minutes` are infinite."""

    minutes: Floats
    km: Floats
    via: Indices  # the arc that reaches it
    before: Indices  # the other node of that arc
    reached: Indices  # the ranks, rising
    heap_ranks: Floats
    heap_nodes: Indices


class Labels(NamedTuple):
    """The backward searches from the sites. Those of a site are the entries from `starts` to `ends`."""

    targets: Indices  # by site, its rank
    starts: Indices  # by site
    ends: Indices  # by site, or `UNSEARCHED`
    ranks: Indices  # by entry, rising
    minutes: Floats  # by entry, to the site
    km: Floats
    via: Indices  # by entry, the first arc of the way to the site


def new_climb(size: int) -> Climb:
    """Work arrays for a hierarchy of that many nodes."""
    via, before, reached, heap_nodes = np.zeros((4, size + 1), np.int32)
    return Climb(np.full(size, np.inf), np.zeros(size), via, before, reached, np.zeros(size + 1), heap_nodes)


@entry_point
def count_entries(shortcuts: Shortcuts, ways: Ways, climb: Climb, targets: Indices, counts: Indices) -> None:
    """Write how many nodes the backward search from each of the ranks `targets` reaches."""
    for site in range(len(targets)):
        counts[site] = _search(shortcuts, ways, climb, targets[site], True)
        _forget(climb, counts[site])


@entry_point
def find_ways(
    edges: EdgeArrays, shortcuts: Shortcuts, ways: Ways, climb: Climb, labels: Labels, source: int,
    sites: Indices, minutes: Floats, km: Floats, scratch: Scratch, with_tree: bool,
) -> None:  # fmt: skip
    """Write the `minutes` and `km` from the node `source` to each of the `sites`.

    `with_tree` also puts their ways into `scratch.via`, which must be all `NO_EDGE`.
    """
    for site in sites:
        if labels.ends[site] == UNSEARCHED:
            _label(shortcuts, ways, climb, labels, site)
    count = _search(shortcuts, ways, climb, shortcuts.ranks[source], False)
    for index in range(len(sites)):
        least, best = np.inf, 0
        for entry in range(labels.starts[sites[index]], labels.ends[sites[index]]):
            total = climb.minutes[labels.ranks[entry]] + labels.minutes[entry]
            if TIE * total < least:
                least, best = total, entry
        minutes[index] = least
        km[index] = climb.km[labels.ranks[best]] + labels.km[best] if least < np.inf else np.inf
        if with_tree and least < np.inf:
            arcs = _stack_arcs(shortcuts, climb, labels, best, scratch.heap_nodes)
            _unpack(edges, ways, scratch, arcs, source, shortcuts.nodes[labels.targets[sites[index]]])
    _forget(climb, count)


@inlined
def _search(shortcuts: Shortcuts, ways: Ways, climb: Climb, start: int, backward: bool) -> int:
    """Reach the higher nodes in order of rank, and return how many there are."""
    minutes, size, count = climb.minutes, 1, 0
    minutes[start], climb.km[start], climb.via[start], climb.heap_nodes[0] = 0.0, 0.0, NO_EDGE, start
    while size > 0:
        node, size = climb.heap_nodes[0], size - 1
        pop(climb.heap_ranks, climb.heap_nodes, size)
        climb.reached[count], count, so_far = node, count + 1, minutes[node]
        if node != start:
            climb.km[node] = climb.km[climb.before[node]] + ways.km[climb.via[node]]
        if backward:
            first, end = shortcuts.down_starts[node], shortcuts.down_starts[node + 1]
        else:
            first, end = shortcuts.upward[node], shortcuts.starts[node + 1]
        for index in range(first, end):
            arc = shortcuts.down_arcs[index] if backward else index
            higher = shortcuts.down_tails[index] if backward else shortcuts.heads[index]
            total = so_far + ways.minutes[arc]
            if TIE * total < minutes[higher]:
                if minutes[higher] == np.inf:
                    push(climb.heap_ranks, climb.heap_nodes, size, float(higher), int(higher))
                    size += 1
                minutes[higher], climb.via[higher], climb.before[higher] = total, arc, node
    return count


@inlined
def _forget(climb: Climb, count: int) -> None:
    for index in range(count):
        climb.minutes[climb.reached[index]] = np.inf


@inlined
def _label(shortcuts: Shortcuts, ways: Ways, climb: Climb, labels: Labels, site: int) -> None:
    count = _search(shortcuts, ways, climb, labels.targets[site], True)
    for index in range(count):
        entry, node = labels.starts[site] + index, climb.reached[index]
        labels.ranks[entry], labels.minutes[entry] = node, climb.minutes[node]
        labels.km[entry], labels.via[entry] = climb.km[node], climb.via[node]
    labels.ends[site] = labels.starts[site] + count
    _forget(climb, count)


@inlined
def _stack_arcs(shortcuts: Shortcuts, climb: Climb, labels: Labels, entry: int, stack: Indices) -> int:
    """Write in order the arcs of the way that meets at this entry, and return how many there are."""
    count, node = 0, labels.ranks[entry]
    while climb.via[node] != NO_EDGE:
        stack[count], count, node = climb.via[node], count + 1, climb.before[node]
    for index in range(count // 2):
        stack[index], stack[count - 1 - index] = stack[count - 1 - index], stack[index]
    while labels.via[entry] != NO_EDGE:
        stack[count], count, node = labels.via[entry], count + 1, shortcuts.heads[labels.via[entry]]
        while labels.ranks[entry] != node:
            entry -= 1
    return count


@inlined
def _unpack(edges: EdgeArrays, ways: Ways, scratch: Scratch, count: int, source: int, target: int) -> None:
    """Add the edges of the stacked arcs to the tree, from the last back to where they join it.

    They are first marked, as numbers below `NO_EDGE`. So a way that meets itself only loses its loop.
    """
    stack, via, node = scratch.heap_nodes, scratch.via, target
    while node != source and via[node] <= NO_EDGE:
        first, second = ways.first[stack[count - 1]], ways.second[stack[count - 1]]
        if first != NO_EDGE:
            stack[count - 1], stack[count], count = first, second, count + 1
        else:
            via[node], node, count = _marked(second), edges.tails[second], count - 1
    node = target
    while via[node] < NO_EDGE:
        via[node] = _marked(via[node])
        node = edges.tails[via[node]]


@inlined
def _marked(edge: int) -> int:
    """The mark of an edge, or the edge of a mark."""
    return NO_EDGE - 1 - edge
