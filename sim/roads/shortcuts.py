"""The shortcuts of a customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016).

Nodes are ranked. An arc joins two nodes wherever a way leads between them through lower nodes alone. Which
arcs there are does not depend on the times, so a closure only changes the times of some of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array

from optimizer.jit.compiler import entry_point, inlined
from sim.roads.arrays import EdgeArrays
from sim.roads.positions import NO_EDGE, Flags, Floats, Indices

# A way beats another only if it is still quicker times this. So ways that differ by a rounding error tie,
# and the one over the lowest nodes wins: from every node along it, and over any loop of zero minutes.
TIE = 1 + 2.0**-44
_FEW_NODES = 100  # Any order suits so few, and the solver that finds a good one is slow to import.


class Shortcuts(NamedTuple):
    """The arcs, in order of tail and then head. Their nodes are numbered by rank."""

    ranks: Indices  # by node of the edges
    nodes: Indices  # by rank, that node
    starts: Indices  # by rank, its first arc
    upward: Indices  # by rank, its first arc to a higher node
    heads: Indices  # by arc
    down_starts: Indices  # by rank, into the next two
    down_arcs: Indices  # the arcs that lead to a lower node, in order of head
    down_tails: Indices


class Ways(NamedTuple):
    """The quickest way that each arc stands for. It is the arc `first` and then the arc `second`.

    Where `first` is `NO_EDGE`, `second` is the number of an edge, or `NO_EDGE` if there is no way.
    """

    minutes: Floats
    km: Floats
    first: Indices
    second: Indices

    def take(self, arcs: NDArray[np.intp]) -> "Ways":
        """A copy of the ways of these arcs."""
        return Ways(self.minutes[arcs], self.km[arcs], self.first[arcs], self.second[arcs])

    def put(self, arcs: NDArray[np.intp], ways: "Ways") -> None:
        """Give these arcs those ways."""
        self.minutes[arcs], self.km[arcs], self.first[arcs], self.second[arcs] = ways

    def unfilled(self) -> "Ways":
        """Room for as many, which takes memory only where it is written."""
        return Ways(*np.empty((2, len(self.km))), *np.empty((2, len(self.km)), np.int32))


def no_ways(count: int) -> Ways:
    """That many arcs, with no way for any."""
    return Ways(*np.full((2, count), np.inf), *np.full((2, count), NO_EDGE, np.int32))


def contract(edges: EdgeArrays, nodes: Indices, most: int) -> Shortcuts | None:
    """Find the arcs for the `nodes` in this order of rank. None if there are more than `most`."""
    ranks, size = np.argsort(nodes).astype(np.int32), len(nodes)
    starts, upward, stack = np.zeros((3, size + 1), np.int32)
    heads, seen = np.empty(most + size, np.int32), np.full(size, -1, np.int32)
    if not _list_arcs(edges, ranks, nodes, starts, upward, heads, seen, stack):
        return None
    heads = heads[: starts[-1]].copy()
    arcs = csr_array((np.ones(len(heads), np.bool_), heads, starts), (size, size))
    arcs.sort_indices()
    heads, tails = arcs.indices, np.repeat(np.arange(size, dtype=np.int32), np.diff(starts))
    down = np.flatnonzero(heads < tails).astype(np.int32)
    by_head = csr_array((down, (heads[down], tails[down])), (size, size))
    return Shortcuts(ranks, nodes, starts, upward, heads, by_head.indptr, by_head.data, by_head.indices)


def by_rank(edges: EdgeArrays) -> Indices:
    """An order with few shortcuts. Sparse elimination has the same aim, so SuperLU finds it."""
    is_passed = (np.diff(edges.out_starts) > 0) & np.isin(np.arange(len(edges.out_starts) - 1), edges.heads)
    passed, inner = np.flatnonzero(is_passed), is_passed[edges.tails] & is_passed[edges.heads]
    if len(passed) > _FEW_NODES and inner.any():
        from scipy.sparse.linalg import spilu

        numbers = (np.cumsum(is_passed) - 1).astype(np.int32)
        ends = numbers[edges.tails[inner]], numbers[edges.heads[inner]]
        pattern = csr_array((np.ones(inner.sum()), ends), (len(passed), len(passed)))
        # Only the order is wanted: a heavy diagonal lets the factorisation drop everything else.
        matrix = (pattern + 1e9 * eye_array(len(passed))).tocsc()
        factors = spilu(
            matrix, drop_tol=1, fill_factor=1, permc_spec="MMD_AT_PLUS_A", panel_size=1, relax=1,
            options={"SymmetricMode": True},
        )  # fmt: skip
        passed = passed[np.argsort(factors.perm_c)]
    return np.concatenate([np.flatnonzero(~is_passed), passed]).astype(np.int32)


@entry_point
def _list_arcs(
    edges: EdgeArrays, ranks: Indices, nodes: Indices, starts: Indices, upward: Indices, heads: Indices,
    seen: Indices, stack: Indices,
) -> bool:  # fmt: skip
    """List the arcs of each rank, and tell whether `heads` had room for all."""
    for tail in range(len(nodes)):
        if starts[tail] + len(nodes) > len(heads):
            return False
        seen[tail], lower, higher = tail, starts[tail], 0
        begin, end, done = edges.out_starts[nodes[tail]], edges.out_starts[nodes[tail] + 1], starts[tail]
        is_edge = True
        while True:
            for index in range(begin, end):
                head = ranks[edges.heads[index]] if is_edge else heads[index]
                if seen[head] != tail and head < tail:
                    heads[lower], lower = head, lower + 1
                elif seen[head] != tail:
                    stack[higher], higher = head, higher + 1
                seen[head] = tail
            if done == lower:
                break
            begin, end, done, is_edge = upward[heads[done]], starts[heads[done] + 1], done + 1, False
        for index in range(higher):
            heads[lower + index] = stack[index]
        upward[tail], starts[tail + 1] = lower, lower + higher
    return True


@entry_point
def customize(
    edges: EdgeArrays, shortcuts: Shortcuts, ways: Ways, row: Ways, is_stale: Flags, is_changed: Flags,
    before: Ways,
) -> None:  # fmt: skip
    """Find the `ways` again for times of `edges` that are no shorter than before.

    `is_stale` marks the ranks that have a changed edge. Arcs whose way changes are marked in `is_changed`,
    and their old ways are listed in `before`, as far as it has room. `row` is scratch space, by rank.
    """
    count = 0
    for tail in range(len(shortcuts.nodes)):
        for arc in range(shortcuts.starts[tail], shortcuts.starts[tail + 1]):
            is_stale[tail] |= ways.first[arc] != NO_EDGE and is_changed[ways.second[arc]]
        if is_stale[tail]:
            count = _customize_row(edges, shortcuts, ways, row, tail, is_changed, before, count)


@inlined
def _customize_row(
    edges: EdgeArrays, shortcuts: Shortcuts, ways: Ways, row: Ways, tail: int, is_changed: Flags,
    before: Ways, count: int,
) -> int:  # fmt: skip
    heads, starts, node = shortcuts.heads, shortcuts.starts, shortcuts.nodes[tail]
    for arc in range(starts[tail], starts[tail + 1]):
        row.minutes[heads[arc]], row.first[heads[arc]], row.second[heads[arc]] = np.inf, NO_EDGE, NO_EDGE
    for edge in range(edges.out_starts[node], edges.out_starts[node + 1]):
        end, minutes = shortcuts.ranks[edges.heads[edge]], edges.minutes[edge]
        if minutes < row.minutes[end]:
            row.minutes[end], row.second[end] = minutes, edge
    for arc in range(starts[tail], starts[tail + 1]):
        middle = heads[arc]
        minutes, first, second = row.minutes[middle], row.first[middle], row.second[middle]
        if first != NO_EDGE:
            km = ways.km[first] + ways.km[second]
        else:
            km = np.inf if second == NO_EDGE else edges.km[second]
        is_same = minutes == ways.minutes[arc] and km == ways.km[arc]
        is_changed[arc] = not (is_same and first == ways.first[arc] and second == ways.second[arc])
        if is_changed[arc] and count < len(before.minutes):
            before.minutes[count], before.km[count] = ways.minutes[arc], ways.km[arc]
            before.first[count], before.second[count], count = ways.first[arc], ways.second[arc], count + 1
        ways.minutes[arc], ways.km[arc], ways.first[arc], ways.second[arc] = minutes, km, first, second
        if middle > tail:
            continue
        for onward in range(shortcuts.upward[middle], starts[middle + 1]):
            head, total = heads[onward], minutes + ways.minutes[onward]
            if TIE * total < row.minutes[head]:
                row.minutes[head] = total
                row.first[head], row.second[head] = arc, onward
    return count
