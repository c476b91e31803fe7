import numpy as np
import pytest
from scipy import stats

from fishweir.estimators import summary


def test_median_mad_and_interval_match_scipy():
    values = np.random.default_rng(1).lognormal(size=41)
    found = summary(values)
    assert found.mad == pytest.approx(stats.median_abs_deviation(values, scale="normal"), rel=1e-5)
    assert (found.median.low, found.median.high) == tuple(stats.quantile_test(values).confidence_interval())


def test_a_few_values_say_that_they_give_no_full_interval():
    found = summary([1, 2, 9])
    assert (found.median.estimate, found.median.high, "less than a 95%" in found.warnings[0]) == (2, 9, True)
