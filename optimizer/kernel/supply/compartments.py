"""The exact test of whether a trip's orders fit a truck."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import Model, Records, State, Work
from optimizer.problem import PAYLOAD_TOLERANCE, TOLERANCE


@inlined
def fits_trip(model: Model, state: State, work: Work, truck: int, first: int, last: int, stop: int) -> bool:
    """Whether the stop's amounts fit beside those of the truck's nodes from `first` up to `last`.

    A trip that begins at 0 is served from the cargo aboard. Any other is loaded into the empty truck.
    """
    spec = model.trucks[truck]
    if first == 0 and spec.metered:
        return True  # amounts are drawn from what is left, and a meter can share that out in any way
    if first > 0 and model.rules[0].payloads:
        weight = payload_used(model, state, truck, first, last)
        for product in range(state.amounts.shape[1]):
            weight += state.amounts[stop, product] * model.payload_shares[truck, product]
        if weight > 1 + PAYLOAD_TOLERANCE:
            return False
    count = _gather(state, work.items, truck, first, last, stop, spec.metered, spec.compartments)
    if count > spec.compartments:
        return False
    if first == 0:
        return _covers(work.items, count, model.cargo[truck], spec.cargo_compartments, True, work.covers)
    if not spec.equal_compartments:
        return _covers(work.items, count, model.compartments[truck], spec.compartments, False, work.covers)
    share, needed = spec.compartments / spec.capacity, 0
    for item in range(count):
        needed += 1 + int(max(0.0, work.items[item].volume - TOLERANCE) * share)
    return bool(needed <= spec.compartments)


@inlined
def payload_used(model: Model, state: State, truck: int, first: int, last: int) -> float:
    """Return the share of the truck's payload that its nodes from `first` up to `last` take."""
    used = 0.0
    for position in range(first, last):
        for product in range(state.amounts.shape[1]):
            amount = state.amounts[state.nodes[truck, position], product]
            used += amount * model.payload_shares[truck, product]
    return used


@inlined
def _gather(
    state: State, items: Records, truck: int, first: int, last: int, stop: int, metered: bool, most: int
) -> int:
    """List what needs compartments of its own: each product or, with no meter, each product of each stop."""
    nodes, count = state.nodes[truck], 0
    for product in range(state.amounts.shape[1]):
        volume = state.amounts[stop, product]
        for position in range(first, last + 1):
            if not metered or position == last:
                items[count].volume = volume
                items[count].product = product
                count, volume = count + int(volume > 0), 0.0
                if count > most:
                    return count
            volume += state.amounts[nodes[position], product] if position < last else 0.0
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
