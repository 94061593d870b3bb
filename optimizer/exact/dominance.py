"""The rules for labelling routes: which departures are tried, and when one label dominates another."""

from collections.abc import Callable
from typing import NamedTuple

from optimizer.exact.labels import Label, as_flexible, extra_cost, extra_minutes
from optimizer.problem import TOLERANCE

_ROUNDING = 1e-9  # the same trips in another order add up a little differently


class LabellingRule(NamedTuple):
    """What `list_routes` tries and keeps for one purpose.

    `departures` and `options` are the slices to try of a trip's departures and of the trips with the same
    stops.
    """

    dominates: Callable[[Label, Label], bool]
    departures: slice
    options: slice = slice(None)
    tracks_stock: bool = True  # whether labels that draw on scarce stock differently are kept apart
    tracks_debts: bool = True  # and those that leave different debts between depots


def _lexicographically_better(first: float, second: float) -> bool:
    return first < -TOLERANCE or (first <= _ROUNDING and second <= _ROUNDING)


def _looks_cheaper(one: Label, other: Label) -> bool:
    return one.cost <= other.cost


def _cheaper(one: Label, other: Label) -> bool:
    return as_flexible(one, other) and _lexicographically_better(
        extra_cost(one, other), extra_minutes(one, other)
    )


def _quicker(one: Label, other: Label) -> bool:
    return as_flexible(one, other) and _lexicographically_better(
        extra_minutes(one, other), extra_cost(one, other)
    )


def _dominates(one: Label, other: Label) -> bool:
    quicker = as_flexible(one, other) and extra_minutes(one, other) <= _ROUNDING
    return quicker and extra_cost(one, other) <= _ROUNDING


# The heuristic proves nothing. It gives a plan to beat, and most often shows that every stop can be served.
HEURISTIC = LabellingRule(_looks_cheaper, slice(1), options=slice(2), tracks_stock=False, tracks_debts=False)
SERVICE = LabellingRule(as_flexible, slice(1), tracks_debts=False)
CHEAPEST = LabellingRule(_cheaper, slice(1))
QUICKEST = LabellingRule(_quicker, slice(-1, None))
FRONT = LabellingRule(_dominates, slice(None))
