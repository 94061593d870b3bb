"""Means with their 95% intervals, by Student's t."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil, fsum, sqrt
from statistics import stdev
from typing import Any

from scipy.special import stdtrit

PRECISION = 1e-6  # summaries are rounded to this


def confidence_interval(values: Sequence[float], samples: Sequence[str] = ()) -> dict[str, float | None]:
    """The `mean` with its 95% interval, `low` to `high`. The mean needs one value and the interval two.

    What cannot be given is None. Values that come from the same of several `samples` count as one draw.
    """
    mean = fsum(values) / len(values) if values else None
    if mean is None or len(values) < 2:
        return {"mean": mean, "low": None, "high": None}
    draws = _pooled(values, samples, mean) if 1 < len(set(samples)) < len(values) else values
    half_width = float(stdtrit(len(draws) - 1, 0.975)) * stdev(draws) / sqrt(len(draws))
    return {"mean": mean, "low": mean - half_width, "high": mean + half_width}


def _pooled(values: Sequence[float], samples: Sequence[str], mean: float) -> list[float]:
    """How far each sample lies from the mean, weighted by its share of the values: a clustered error."""
    offsets = defaultdict[str, float](float)
    for value, sample in zip(values, samples, strict=True):
        offsets[sample] += value - mean
    return [offset * len(offsets) / len(values) for offset in offsets.values()]


def describe_sample(values: Sequence[float], samples: Sequence[str] = ()) -> dict[str, float | None]:
    """The `confidence_interval`, and as `worst_tenth` the mean of the highest tenth of the values."""
    worst = sorted(values, reverse=True)[: ceil(len(values) / 10)]
    return confidence_interval(values, samples) | {"worst_tenth": confidence_interval(worst)["mean"]}


def paired_difference(
    ones: Sequence[float], others: Sequence[float], samples: Sequence[str] = ()
) -> dict[str, Any]:
    """The `confidence_interval` of `ones` less `others`, pair by pair, `shown` if it excludes zero."""
    gaps = [one - other for one, other in zip(ones, others, strict=True)]
    found = confidence_interval(gaps, samples)
    low, high = found["low"], found["high"]
    return found | {"shown": low is not None and high is not None and (low > PRECISION or high < -PRECISION)}
