"""The loading plan of a trip: which compartment holds what."""

from collections.abc import Iterable, Sequence
from functools import cache

from optimizer.problem import TOLERANCE

Amounts = tuple[float, ...]


def assign(volumes: Sequence[float], sizes: Sequence[float]) -> list[tuple[int, float] | None] | None:
    """Give each volume compartments of its own, out of those with the given `sizes`.

    Returns for each compartment (index of the volume, how much of it), or None where it stays empty. Returns
    None if the volumes do not fit.
    """
    everything = range(len(sizes))

    @cache
    def place(item: int, left: float, free: frozenset[int]) -> tuple[tuple[int, int, float], ...] | None:
        if item == len(volumes):
            return ()
        # The smallest compartment that takes the rest is tried first, then the largest.
        for index in sorted(free, key=lambda i: (sizes[i] < left - TOLERANCE, abs(sizes[i] - left), i)):
            if sizes[index] >= left - TOLERANCE:
                rest, volume = place(item + 1, [*volumes, 0.0][item + 1], free - {index}), left
            else:
                rest, volume = place(item, left - sizes[index], free - {index}), sizes[index]
            if rest is not None:
                return (index, item, volume), *rest
        return None

    placed = place(0, volumes[0], frozenset(everything)) if volumes else ()
    if placed is None:
        return None
    by_compartment = {index: (item, volume) for index, item, volume in placed}
    return [by_compartment.get(index) for index in everything]


def fits(demand: Iterable[float], sizes: Sequence[float]) -> bool:
    """Return whether each volume in `demand` can have compartments of its own, out of those with the given
    `sizes`.

    Zeros need none.
    """
    return assign([volume for volume in demand if volume > 0], sizes) is not None
