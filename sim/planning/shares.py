"""Share short stock among tanks over the whole period, with no routing."""

import numpy as np

from optimizer.problem import Floats

_BISECTIONS = 50


def least_shortage(
    needs: Floats, supplies: Floats, priorities: Floats, demands: Floats, lost: Floats
) -> Floats:
    """By tank, the further sales to give up so that the supplies suffice, at the least shortage.

    `needs[tank, index]` is what a tank must get by each of some rising times, and `supplies[index]` is all
    that there is by then. `demands` are those of the whole period, and `lost` is what each has lost already.
    """
    losses = np.zeros(len(needs))
    for need, supply in zip(needs.T, supplies, strict=True):
        if np.maximum(0.0, need - losses).sum() <= supply:
            continue
        # One more unit lost adds priority * (1 + loss / demand), and that is the same for all who lose any.
        low, high, earlier = 0.0, 2.0 * priorities.max() + 1.0, losses
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            trial = np.maximum(earlier, np.minimum(need, demands * (middle / priorities - 1) - lost))
            if np.maximum(0.0, need - trial).sum() <= supply:
                high, losses = middle, trial
            else:
                low = middle
    return losses
