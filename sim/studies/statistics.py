"""Means with their 95% intervals, by Student's t."""

from collections.abc import Sequence
from math import ceil, fsum, sqrt
from statistics import stdev
from typing import Any

from scipy.special import stdtrit

PRECISION = 1e-6  # summaries are rounded to this


def confidence_interval(values: Sequence[float]) -> dict[str, float | None]:
    """The `mean` with its 95% interval, `low` to `high`. The mean needs one value and the interval two.

    What cannot be given is None.
    """
    mean = fsum(values) / len(values) if values else None
    if mean is None or len(values) < 2:
        return {"mean": mean, "low": None, "high": None}
    half_width = float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / sqrt(len(values))
    return {"mean": mean, "low": mean - half_width, "high": mean + half_width}


def describe_sample(values: Sequence[float]) -> dict[str, float | None]:
    """The `confidence_interval`, and as `worst_tenth` the mean of the highest tenth of the values."""
    worst = sorted(values, reverse=True)[: ceil(len(values) / 10)]
    return confidence_interval(values) | {"worst_tenth": confidence_interval(worst)["mean"]}


def paired_difference(ones: Sequence[float], others: Sequence[float]) -> dict[str, Any]:
    """The `confidence_interval` of `ones` less `others`, pair by pair, `shown` if it excludes zero."""
    found = confidence_interval([one - other for one, other in zip(ones, others, strict=True)])
    low, high = found["low"], found["high"]
    return found | {"shown": low is not None and high is not None and (low > PRECISION or high < -PRECISION)}
