"""Integer programmes on HiGHS. scipy.optimize is slow to import, so that waits until one is solved."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.exact.limits import OutOfTimeError, Watch
from optimizer.problem import Floats
from optimizer.silence import silenced_stdout

_OPTIMAL, _STOPPED, _INFEASIBLE = 0, 1, 2
_DUAL_ERROR = 1e-3  # well above what the simplex method's tolerances can add up to


class Row(NamedTuple):
    factors: Floats
    least: float = -inf
    most: float = inf


class Answer(NamedTuple):
    values: Floats
    optimal: bool  # or else time ran out


def minimise(
    objective: Floats, upper: Floats, rows: Sequence[Row], limits: Sequence[Row], watch: Watch
) -> Answer | None:
    """Over whole numbers from 0 to `upper`; None if none are feasible. `limits` are rows that cap a total."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    factors, least, most = map(np.array, zip(*rows, *limits, strict=True))
    kept = np.arange(len(objective))
    for limit in limits:
        kept = kept[_affordable(limit.factors[kept], limit.most, factors[:, kept], least, most, watch)]
        if len(kept) == 0:  # only zeros are left
            return Answer(np.zeros(len(objective)), True) if np.all((least <= 0) & (most >= 0)) else None
    with silenced_stdout():
        result = milp(
            objective[kept],
            integrality=np.ones(len(kept), np.int64),
            bounds=Bounds(0, upper[kept]),
            constraints=LinearConstraint(factors[:, kept], least, most),
            # Presolve takes longer over many dense columns than the search that it saves.
            options={"mip_rel_gap": 0, "presolve": False, "time_limit": watch.check()},
        )
    if result.status == _INFEASIBLE:
        return None
    if result.status not in (_OPTIMAL, _STOPPED):
        raise RuntimeError(f"HiGHS failed: {result.message}")
    if result.x is None:
        raise OutOfTimeError
    values = np.zeros(len(objective))
    values[kept] = np.round(result.x)
    return Answer(values, result.status == _OPTIMAL)


def _affordable(
    total: Floats, cap: float, factors: Floats, least: Floats, most: Floats, watch: Watch
) -> NDArray[np.bool_]:
    """The columns whose reduced cost does not, on its own, lift the relaxed least `total` over `cap`."""
    from scipy.optimize import linprog

    sides = np.concatenate([most, -least])
    matrix = np.vstack([factors, -factors])[sides < inf]
    relaxed = linprog(
        total, matrix, sides[sides < inf], options={"presolve": False, "time_limit": watch.check()}
    )
    if relaxed.status != _OPTIMAL or relaxed.fun is None:
        return np.ones(len(total), np.bool_)  # the integer programme will tell why
    return np.asarray(relaxed.fun + relaxed["lower"]["marginals"] <= cap + _DUAL_ERROR)
