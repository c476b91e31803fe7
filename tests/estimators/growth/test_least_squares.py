import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from fishweir.estimators import von_bertalanffy
from tests.growing import captures


def test_the_random_effect_maximises_the_likelihood_as_it_is_written_in_full():
    fish = captures(3, linf_sd=40, error=10).head(70)
    age, length, names = (fish[name].to_numpy() for name in ("age", "length", "fish_id"))

    def deviance(at):
        linf, k, t0, between, within = at * [1000, 1, 1, 100, 10]
        grown = 1 - np.exp(-k * (age - t0))
        covariance = between**2 * np.outer(grown, grown) * (names[:, None] == names) + within**2 * np.eye(
            len(age)
        )
        return -multivariate_normal.logpdf(length, linf * grown, covariance)

    best = minimize(deviance, [0.95, 0.5, 0, 0.4, 1]).x
    fit = von_bertalanffy(age, length, fish_id=names)
    assert [fit.linf.estimate / 1000, fit.k.estimate, fit.t0.estimate] == pytest.approx(best[:3], abs=1e-4)
    assert fit.linf_sd / fit.residual_sd == pytest.approx(10 * best[3] / best[4], rel=1e-3)
