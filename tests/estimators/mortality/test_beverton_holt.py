import numpy as np
import pytest

from fishweir.estimators import beverton_holt
from fishweir.schemas import NotEstimable
from tests.growing import covers


def test_a_simulated_Z_is_recovered_with_the_error_of_the_growth_curve():
    random, fits = np.random.default_rng(1), []
    for _ in range(400):
        lengths = 949.7 * (1 - np.exp(-0.5086 * random.exponential(1 / 0.456, 600)))
        linf, k = random.multivariate_normal([949.7, 0.5086], [[100, -0.16], [-0.16, 4e-4]])
        fits.append(beverton_holt(lengths, linf, k, 500, linf_se=10, k_se=0.02, correlation=-0.8).Z)
    assert np.mean([Z.estimate for Z in fits]) == pytest.approx(0.456, abs=0.01)
    assert 0.92 < covers(fits, 0.456) < 0.98


@pytest.mark.parametrize(("lc", "cause"), [(500, "beyond Linf"), (1000, "not under Linf")])
def test_lengths_beyond_linf_give_no_negative_rate(lc, cause):
    with pytest.raises(NotEstimable, match=cause):
        beverton_holt([900, 1100], 950, 0.5, lc)
