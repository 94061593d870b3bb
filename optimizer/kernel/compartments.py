"""The exact test of whether a trip's orders fit a truck."""

import math

from optimizer.kernel.jit import compiled, inlined
from optimizer.kernel.layout import Floats, Ints, Model, Records, State, Work
from optimizer.problem import TOLERANCE


@inlined
def trip_fits(
    model: Model, state: State, work: Work, truck: int, nodes: Ints, first: int, last: int, aboard: bool
) -> bool:
    """Whether the stops `nodes[first:last]` fit the empty truck, or else the cargo that it has aboard."""
    spec = model.trucks[truck]
    if aboard and spec.metered:
        return True  # amounts are drawn from what is left, and a meter can share that out in any way
    count = _gather(state.amounts, nodes, first, last, spec.metered, spec.compartments, work.items)
    if count > spec.compartments:
        return False
    if aboard:
        return _covers(work.items, count, model.cargo[truck], spec.cargo_compartments, True, work.covers)
    if spec.equal_compartments:
        size = model.compartments[truck, 0].volume
        needed = 0
        for item in range(count):
            needed += max(1, math.ceil((work.items[item].volume - TOLERANCE) / size))
        return bool(needed <= spec.compartments)
    return _covers(work.items, count, model.compartments[truck], spec.compartments, False, work.covers)


@compiled
def _gather(
    amounts: Floats, nodes: Ints, first: int, last: int, metered: bool, most: int, items: Records
) -> int:
    """List what needs compartments of its own: each product or, with no meter, each product of each stop."""
    count = 0
    for product in range(amounts.shape[1]):
        volume = 0.0
        for position in range(first, last):
            volume += amounts[nodes[position], product]
            if volume > 0 and (not metered or position == last - 1):
                items[count].volume = volume
                items[count].product = product
                count += 1
                volume = 0.0
                if count > most:
                    return count
    return count


@compiled
def _covers(
    items: Records, count: int, compartments: Records, size: int, emptied: bool, covers: Records
) -> bool:
    """Whether each item can have compartments of its own that hold it or, if `emptied`, add up to it.

    Items are covered in order. For each set of compartments, `covers` keeps the furthest that it gets.
    """
    if count == 0:
        return True
    for used in range(1 << size):
        covers[used].items = 0 if used == 0 else -1
        covers[used].filled = 0.0
    for used in range(1 << size):
        if covers[used].items < 0:
            continue
        item = items[covers[used].items]
        for index in range(size):
            if used >> index & 1:
                continue
            done = covers[used].items
            filled = covers[used].filled + compartments[index].volume
            if emptied and (compartments[index].product != item.product or filled > item.volume + TOLERANCE):
                continue
            if filled >= item.volume - TOLERANCE:
                if done + 1 == count:
                    return True
                done, filled = done + 1, 0.0
            cover = covers[used | 1 << index]
            if done > cover.items or (done == cover.items and filled > cover.filled):
                cover.items = done
                cover.filled = filled
    return False
