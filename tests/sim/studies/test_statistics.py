import numpy as np
import pytest
from scipy import stats

from sim.studies.statistics import confidence_interval, describe_sample, paired_difference


@pytest.mark.parametrize("size", [2, 3, 10, 100])
def test_intervals_are_those_of_scipy(size):
    ones, others = np.random.default_rng(size).lognormal(size=(2, size)).tolist()
    alone, both = confidence_interval(ones), paired_difference(ones, others)
    assert (alone["low"], alone["high"]) == pytest.approx(stats.ttest_1samp(ones, 0).confidence_interval())
    test = stats.ttest_rel(ones, others)
    assert (both["low"], both["high"]) == pytest.approx(test.confidence_interval())
    assert both["shown"] == (test.pvalue < 0.05)


def test_the_worst_tenth_is_the_mean_of_the_highest_values():
    assert describe_sample(range(1, 21))["worst_tenth"] == (19 + 20) / 2
    assert describe_sample([5, 1, 3])["worst_tenth"] == 5


def test_one_day_or_equal_days_show_no_difference():
    assert paired_difference([9], [1]) == {"mean": 8, "low": None, "high": None, "shown": False}
    assert not paired_difference([1, 5], [1, 5])["shown"]
    assert paired_difference([3, 7], [1, 5])["shown"]
