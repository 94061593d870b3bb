"""What a listing of routes is for: which departures it tries, and when one label makes another needless."""

from collections.abc import Callable
from typing import NamedTuple

from optimizer.exact.labels import Label, as_free, extra_cost, extra_minutes
from optimizer.problem import TOLERANCE

_ROUNDING = 1e-9  # the same trips in another order add up a little differently


class Aim(NamedTuple):
    beats: Callable[[Label, Label], bool]
    corners: slice
    hauls: slice = slice(None)
    minds_stock: bool = True  # whether labels that draw on scarce stock differently are kept apart
    minds_debts: bool = True  # and those that leave different debts between depots


def _wins(first: float, second: float) -> bool:
    return first < -TOLERANCE or (first <= _ROUNDING and second <= _ROUNDING)


def _looks_cheaper(one: Label, other: Label) -> bool:
    return one.cost <= other.cost


def _cheaper(one: Label, other: Label) -> bool:
    return as_free(one, other) and _wins(extra_cost(one, other), extra_minutes(one, other))


def _quicker(one: Label, other: Label) -> bool:
    return as_free(one, other) and _wins(extra_minutes(one, other), extra_cost(one, other))


def _dominates(one: Label, other: Label) -> bool:
    quicker = as_free(one, other) and extra_minutes(one, other) <= _ROUNDING
    return quicker and extra_cost(one, other) <= _ROUNDING


# A draft proves nothing. It gives a plan to beat, and most often shows that every stop can be served.
DRAFT = Aim(_looks_cheaper, slice(1), hauls=slice(2), minds_stock=False, minds_debts=False)
SERVICE = Aim(as_free, slice(1), minds_debts=False)
CHEAPEST = Aim(_cheaper, slice(1))
QUICKEST = Aim(_quicker, slice(-1, None))
FRONT = Aim(_dominates, slice(None))
