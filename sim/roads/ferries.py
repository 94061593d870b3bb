"""How much of each quickest way is a ferry's, which is rest for the driver."""

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compiler import entry_point
from sim.roads.positions import NO_EDGE, Floats, Indices


@entry_point
def ferry_legs(
    tails: Indices,
    minutes: Floats,
    is_ferry: NDArray[np.bool_],
    via: Indices,
    targets: Indices,
    found: Floats,
) -> None:
    """Fill a row of zeros for the way to each target.

    It gets the way's minutes by ferry, those of its longest crossing, and the driving before that one.
    """
    for index in range(len(targets)):
        edge, crossing = via[targets[index]], 0.0
        while edge != NO_EDGE:
            if is_ferry[edge]:
                found[index, 0] += minutes[edge]
                crossing += minutes[edge]
                if crossing > found[index, 1]:
                    found[index, 1], found[index, 2] = crossing, 0.0
            elif minutes[edge] > 0 and found[index, 0] > 0:
                found[index, 2] += minutes[edge]
                crossing = 0.0
            edge = via[tails[edge]]
