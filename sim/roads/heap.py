"""A binary heap of junctions by time, in arrays that the caller owns."""

from optimizer.jit.compiler import inlined
from sim.roads.positions import Floats, Indices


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
