"""The work arrays that all searches on a graph share, so that none allocates, and the heap in them."""

from typing import NamedTuple

import numpy as np

from optimizer.jit.compiler import inlined
from sim.roads.positions import Floats, Indices


class Scratch(NamedTuple):
    """A tree of quickest paths, by node, and a binary heap. Each search overwrites them."""

    minutes: Floats
    km: Floats
    via: Indices  # the edge that reaches the node
    heap_minutes: Floats
    heap_nodes: Indices


def new_scratch(nodes: int, edges: int) -> Scratch:
    """Work arrays for a graph of this size."""
    entries = nodes + edges + 1
    return Scratch(
        np.zeros(nodes),
        np.zeros(nodes),
        np.zeros(nodes, np.int32),
        np.zeros(entries),
        np.zeros(entries, np.int32),
    )


class Arrivals(NamedTuple):
    """What a search by time of day has found, by node. It notes the nodes, so as to clear only those."""

    times: Floats  # infinite where it has not been
    driving: Floats
    paid: Floats  # the penalties on the way
    reached: Indices
    used: Indices  # [0]: the entries of `reached` in use


def new_arrivals(nodes: int) -> Arrivals:
    """Work arrays for a graph of this size."""
    return Arrivals(
        np.full(nodes, np.inf), np.zeros(nodes), np.zeros(nodes), np.zeros(nodes, np.int32),
        np.zeros(1, np.int32),
    )  # fmt: skip


@inlined
def push(keys: Floats, nodes: Indices, slot: int, minutes: float, node: int) -> None:
    """Add a node with the key `minutes` to a heap of `slot` entries. The caller counts the entries."""
    while slot > 0 and keys[(slot - 1) >> 1] > minutes:
        keys[slot], nodes[slot] = keys[(slot - 1) >> 1], nodes[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    keys[slot], nodes[slot] = minutes, node


@inlined
def pop(keys: Floats, nodes: Indices, size: int) -> None:
    """Replace the top of the heap with the entry at `size`, which has just left it."""
    slot = 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[slot], nodes[slot] = keys[child], nodes[child]
        slot = child
    keys[slot], nodes[slot] = keys[size], nodes[size]
