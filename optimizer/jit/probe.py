"""A kernel in miniature, which tries everything that the real one needs of Numba in a second or two."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.by_reference import by_reference
from optimizer.jit.compiler import compiled, entry_point, inlined, on_compile
from optimizer.problem import Floats


class _Depot(NamedTuple):
    orders: NDArray[Any]
    stock: Floats


class _Choice(NamedTuple):
    order: int
    trips: int


@inlined
def _load(depot: _Depot, choice: _Choice) -> float:
    return float(depot.orders[choice.order].volume / choice.trips)


@compiled
def _take(depot: _Depot, order: int, trips: int) -> float:
    load = _load(depot, _Choice(order, trips))
    depot.stock[order] -= load
    return load


def _serve(depot: _Depot) -> float:
    reference = by_reference(depot)
    return _take(reference, 0, 4) + _take(reference, 1, 2) + len(reference.stock)


def check() -> None:
    """Raise unless it compiles into an empty cache, then loads from there, and is right both times."""
    compiles: list[None] = []
    for _ in range(2):
        depot = _Depot(np.array([(8.0,), (6.0,)], [("volume", np.float64)]), np.full(2, 10.0))
        with on_compile(lambda: compiles.append(None)):
            found = entry_point(_serve)(depot), list(depot.stock), len(compiles)
        if found != (7.0, [8.0, 7.0], 1):
            raise RuntimeError(f"The result, the stock and the number of compiles are wrong: {found}")
