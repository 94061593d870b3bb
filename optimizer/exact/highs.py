"""Integer programmes on HiGHS. scipy.optimize is slow to import, so that waits until one is solved."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.exact.limits import OutOfTimeError, TimeLimit
from optimizer.mute_stdout import mute_stdout
from optimizer.problem import Floats

_OPTIMAL, _STOPPED, _INFEASIBLE = 0, 1, 2
_DUAL_ERROR = 1e-3  # well above what the simplex method's tolerances can add up to


class Row(NamedTuple):
    """A linear constraint: `lower <= coefficients @ values <= upper`."""

    coefficients: Floats
    lower: float = -inf
    upper: float = inf


class MilpResult(NamedTuple):
    """The best values that HiGHS found for the variables, and whether they are proven optimal."""

    values: Floats
    optimal: bool  # or else time ran out


def minimise(
    objective: Floats, max_values: Floats, rows: Sequence[Row], limits: Sequence[Row], time_limit: TimeLimit
) -> MilpResult | None:
    """Minimise `objective @ values` over whole numbers from 0 to `max_values`, subject to `rows` and
    `limits`.

    `limits` are rows that cap a total, and also serve to drop columns. Returns None if no values are
    feasible. Raises OutOfTimeError if time runs out before any are found.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    coefficients, lower, upper = map(np.array, zip(*rows, *limits, strict=True))
    kept = np.arange(len(objective))
    for limit in limits:
        kept = kept[
            _within_reduced_cost(
                limit.coefficients[kept], limit.upper, coefficients[:, kept], lower, upper, time_limit
            )
        ]
        if len(kept) == 0:  # only zeros are left
            return MilpResult(np.zeros(len(objective)), True) if np.all((lower <= 0) & (upper >= 0)) else None
    with mute_stdout():
        result = milp(
            objective[kept],
            integrality=np.ones(len(kept), np.int64),
            bounds=Bounds(0, max_values[kept]),
            constraints=LinearConstraint(coefficients[:, kept], lower, upper),
            # Presolve takes longer over many dense columns than the search that it saves.
            options={"mip_rel_gap": 0, "presolve": False, "time_limit": time_limit.check()},
        )
    if result.status == _INFEASIBLE:
        return None
    if result.status not in (_OPTIMAL, _STOPPED):
        raise RuntimeError(f"HiGHS failed: {result.message}")
    if result.x is None:
        raise OutOfTimeError
    values = np.zeros(len(objective))
    values[kept] = np.round(result.x)
    return MilpResult(values, result.status == _OPTIMAL)


def _within_reduced_cost(
    total: Floats, cap: float, coefficients: Floats, lower: Floats, upper: Floats, time_limit: TimeLimit
) -> NDArray[np.bool_]:
    """The columns whose reduced cost does not, on its own, lift the relaxed least `total` over `cap`."""
    from scipy.optimize import linprog

    sides = np.concatenate([upper, -lower])
    matrix = np.vstack([coefficients, -coefficients])[sides < inf]
    relaxed = linprog(
        total, matrix, sides[sides < inf], options={"presolve": False, "time_limit": time_limit.check()}
    )
    if relaxed.status != _OPTIMAL or relaxed.fun is None:
        return np.ones(len(total), np.bool_)  # the integer programme will tell why
    return np.asarray(relaxed.fun + relaxed["lower"]["marginals"] <= cap + _DUAL_ERROR)
