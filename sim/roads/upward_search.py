"""Quickest ways in a contraction hierarchy: search upward from both ends, and take the best meeting node."""

from typing import NamedTuple

import numpy as np

from optimizer.jit.compiler import entry_point, inlined
from sim.roads.arrays import EdgeArrays
from sim.roads.heap import pop, push
from sim.roads.positions import NO_EDGE, Floats, Indices
from sim.roads.shortcuts import Shortcuts, Ways
from sim.roads.tree_repair import Scratch

UNSEARCHED = -1


class Search(NamedTuple):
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


def new_search(size: int) -> Search:
    """Work arrays for a hierarchy of that many nodes."""
    via, before, reached, heap_nodes = np.zeros((4, size + 1), np.int32)
    return Search(np.full(size, np.inf), np.zeros(size), via, before, reached, np.zeros(size + 1), heap_nodes)


@entry_point
def count_entries(
    shortcuts: Shortcuts, ways: Ways, search: Search, targets: Indices, counts: Indices
) -> None:
    """Write how many nodes the backward search from each of the ranks `targets` reaches."""
    for site in range(len(targets)):
        counts[site] = _search(shortcuts, ways, search, targets[site], True)
        _forget(search, counts[site])


@entry_point
def find_ways(
    edges: EdgeArrays, shortcuts: Shortcuts, ways: Ways, search: Search, labels: Labels, source: int,
    sites: Indices, minutes: Floats, km: Floats, scratch: Scratch, with_tree: bool,
) -> None:  # fmt: skip
    """Write the `minutes` and `km` from the node `source` to each of the `sites`.

    `with_tree` also puts their ways into `scratch.via`, which must be all `NO_EDGE`.
    """
    for site in sites:
        if labels.ends[site] == UNSEARCHED:
            _label(shortcuts, ways, search, labels, site)
    count = _search(shortcuts, ways, search, shortcuts.ranks[source], False)
    for index in range(len(sites)):
        least, best = np.inf, 0
        for entry in range(labels.starts[sites[index]], labels.ends[sites[index]]):
            at = np.uint32(entry)  # unsigned indices spare Numba a test
            if search.minutes[np.uint32(labels.ranks[at])] + labels.minutes[at] < least:
                least, best = search.minutes[np.uint32(labels.ranks[at])] + labels.minutes[at], entry
        minutes[index] = least
        km[index] = search.km[labels.ranks[best]] + labels.km[best] if least < np.inf else np.inf
        if with_tree and least < np.inf:
            _unpack(edges, ways, scratch, _stack_arcs(shortcuts, search, labels, best, scratch.edges))
    _forget(search, count)


@inlined
def _search(shortcuts: Shortcuts, ways: Ways, search: Search, start: int, backward: bool) -> int:
    """Reach the higher nodes in order of rank, and return how many there are."""
    minutes, size, count = search.minutes, 1, 0
    minutes[start], search.km[start], search.via[start], search.heap_nodes[0] = 0.0, 0.0, NO_EDGE, start
    while size > 0:
        node, size = search.heap_nodes[0], size - 1
        pop(search.heap_ranks, search.heap_nodes, size)
        search.reached[count], count, so_far = node, count + 1, minutes[node]
        if node != start:
            search.km[node] = search.km[search.before[node]] + ways.km[search.via[node]]
        first = shortcuts.down_starts[node] if backward else shortcuts.upward[node]
        for index in range(first, (shortcuts.down_starts if backward else shortcuts.starts)[node + 1]):
            at = np.uint32(index)
            arc = np.uint32(shortcuts.down_arcs[at]) if backward else at
            higher = np.uint32(shortcuts.down_tails[at] if backward else shortcuts.heads[at])
            if so_far + ways.minutes[arc] < minutes[higher]:
                if minutes[higher] == np.inf:
                    push(search.heap_ranks, search.heap_nodes, size, float(higher), int(higher))
                    size += 1
                minutes[higher], search.via[higher], search.before[higher] = (
                    so_far + ways.minutes[arc],
                    arc,
                    node,
                )
    return count


@inlined
def _forget(search: Search, count: int) -> None:
    for index in range(count):
        search.minutes[search.reached[index]] = np.inf


@inlined
def _label(shortcuts: Shortcuts, ways: Ways, search: Search, labels: Labels, site: int) -> None:
    count = _search(shortcuts, ways, search, labels.targets[site], True)
    for index in range(count):
        entry, node = labels.starts[site] + index, search.reached[index]
        labels.ranks[entry], labels.minutes[entry] = node, search.minutes[node]
        labels.km[entry], labels.via[entry] = search.km[node], search.via[node]
    labels.ends[site] = labels.starts[site] + count
    _forget(search, count)


@inlined
def _stack_arcs(shortcuts: Shortcuts, search: Search, labels: Labels, entry: int, stack: Indices) -> int:
    """Write in order the arcs of the way that meets at this entry, and return how many there are."""
    count, node = 0, labels.ranks[entry]
    while search.via[node] != NO_EDGE:
        stack[count], count, node = search.via[node], count + 1, search.before[node]
    for index in range(count // 2):
        stack[index], stack[count - 1 - index] = stack[count - 1 - index], stack[index]
    while labels.via[entry] != NO_EDGE:
        stack[count], count, node = labels.via[entry], count + 1, shortcuts.heads[labels.via[entry]]
        while labels.ranks[entry] != node:
            entry -= 1
    return count


@inlined
def _unpack(edges: EdgeArrays, ways: Ways, scratch: Scratch, count: int) -> None:
    """Add the edges of the arcs in `scratch.edges` to the tree, from the last back to where they join it."""
    stack = scratch.edges
    while count > 0:
        first, second = ways.first[stack[count - 1]], ways.second[stack[count - 1]]
        if first != NO_EDGE:
            stack[count - 1], stack[count], count = first, second, count + 1
        else:
            scratch.via[edges.heads[second]] = second
            count = count - 1 if scratch.via[edges.tails[second]] == NO_EDGE else 0
