"""The exact test of whether a trip's orders fit a truck."""

from optimizer.jit.compiler import compiled, inlined
from optimizer.kernel.layout import NONE, Model, Records, State, Work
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

    A depth-first search covers the items, smallest first, and turns back once it has wasted more room than
    the truck can spare. `covers` is its stack.
    """
    if count == 0:
        return True
    _sort_items(items, count)
    spare, depth = count * TOLERANCE, 0
    for index in range(size):
        spare += compartments[index].volume - (items[index].volume if index < count else 0.0)
    if count > size or spare < 0:
        return False
    _begin_item(covers, 0, items, 0, 0, spare, emptied)
    while depth >= 0:
        cover = covers[depth]
        index = _next_compartment(covers, depth, items[cover.done].product, compartments, size, emptied)
        if index == NONE or count - cover.done > size - depth:
            depth -= 1
            continue
        cover.next, cover.tried = index + 1, compartments[index].volume
        waste, used = cover.tried - cover.lacking, cover.used | 1 << index
        if waste < -TOLERANCE:
            depth += 1
            covers[depth] = cover
            covers[depth].used, covers[depth].lacking, covers[depth].tried = used, -waste, 0.0
            continue
        is_allowed = waste <= cover.most_waste
        # Smaller compartments that waste as much could change places with this one.
        cover.most_waste = min(cover.most_waste, waste - TOLERANCE)
        if is_allowed:
            if cover.done + 1 == count:
                return True
            depth += 1
            _begin_item(covers, depth, items, cover.done + 1, used, cover.spare - waste, emptied)
    return False


@inlined
def _sort_items(items: Records, count: int) -> None:
    for index in range(1, count):
        volume, product = items[index].volume, items[index].product
        while index > 0 and items[index - 1].volume > volume:
            items[index] = items[index - 1]
            index -= 1
        items[index].volume, items[index].product = volume, product


@inlined
def _begin_item(
    covers: Records, depth: int, items: Records, item: int, used: int, spare: float, emptied: bool
) -> None:
    cover = covers[depth]
    cover.done, cover.used, cover.next, cover.tried = item, used, 0, 0.0
    cover.lacking, cover.spare, cover.most_waste = items[item].volume, spare, TOLERANCE if emptied else spare


@inlined
def _next_compartment(
    covers: Records, depth: int, product: int, compartments: Records, size: int, emptied: bool
) -> int:
    """The next to try, or NONE: first the smallest that holds the rest of the item, then each smaller one."""
    cover, chosen = covers[depth], NONE
    for index in range(cover.next, size):
        volume = compartments[index].volume
        if cover.used >> index & 1 or (emptied and compartments[index].product != product):
            continue
        if volume >= cover.lacking - TOLERANCE:
            chosen = index
        elif volume != cover.tried:
            return index if chosen == NONE else chosen
    return chosen
