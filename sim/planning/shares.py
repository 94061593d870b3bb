"""Share supplies that come over time among claims that grow over time, at the least shortage."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.problem import Floats

_BISECTIONS = 60
_ALMOST_EVEN = 1_000  # times its need, as the demand of a claim whose every unit counts the same


class Claim(NamedTuple):
    """The volume that is needed by each of some rising times. A lower `rank` is met first, whatever its size.

    Within a rank, a unit counts by `weight`. For a tank, give its whole `demand` and what it has `lost`
    already: a loss is then shared among equals, as `sim.rules.tanks.shortage` asks.
    """

    rank: int
    need: Floats
    weight: float
    demand: float = 0.0
    lost: float = 0.0


def grant(owners: Sequence[Sequence[Claim]], supplies: Floats) -> tuple[Floats, Floats]:
    """Return what the claims of each owner get by each time, and what nobody needs by each time.

    `supplies` is all that there is by each time.
    """
    granted, left = np.zeros((len(owners), len(supplies))), supplies
    for rank in sorted({claim.rank for claims in owners for claim in claims}):
        found = [
            (row, claim)
            for row, claims in enumerate(owners)
            for claim in claims
            if claim.rank == rank and claim.need.any()
        ]
        if found:
            # What an earlier rank needs at a later time is not to be had now.
            met = _least_shortage([claim for _, claim in found], np.minimum.accumulate(left[::-1])[::-1])
            np.add.at(granted, [row for row, _ in found], met)
            left = np.maximum(0.0, left - met.sum(axis=0))
    return granted, left


def _least_shortage(claims: Sequence[Claim], supplies: Floats) -> Floats:
    needs = np.array([claim.need for claim in claims])
    weights, demands, lost = np.array(
        [(claim.weight, claim.demand or _ALMOST_EVEN * claim.need.max(), claim.lost) for claim in claims]
    ).T
    losses, met = np.zeros(len(claims)), np.zeros_like(needs)
    for index, (need, supply) in enumerate(zip(needs.T, supplies, strict=True)):
        # One more unit lost adds weight * (1 + loss / demand), and that is the same for all who lose any.
        low, high, earlier = 0.0, float((weights * (2 + (lost + need) / demands)).max()), losses
        if np.maximum(0.0, need - losses).sum() > supply:
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                trial = np.maximum(earlier, np.minimum(need, demands * (middle / weights - 1) - lost))
                if np.maximum(0.0, need - trial).sum() <= supply:
                    high, losses = middle, trial
                else:
                    low = middle
        met[:, index] = np.maximum(0.0, need - losses)
    return met
