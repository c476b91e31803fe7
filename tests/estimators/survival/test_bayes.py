from dataclasses import replace

import numpy as np
import pytest

from fishweir.estimators.survival.fit import fit_survival
from tests.simulated import encounters, simulate

SMALL = encounters([[1, 1, 1], [1, 1, 0], [1, 0, 1], [1, 0, 0]], fish=[4, 3, 2, 5])


def test_the_posterior_is_that_of_uniform_priors():
    S, p = np.meshgrid(*[np.linspace(0.00125, 0.99875, 400)] * 2)
    gone = 1 - S * p
    weight = (
        (S * p) ** 8 * (S * p * gone) ** 3 * (S * (1 - p) * S * p) ** 2 * (1 - S + S * (1 - p) * gone) ** 5
    )
    fit = fit_survival(SMALL, "cjs", "bayes")
    for found, grid in ((fit.S, S), (fit.p, p)):
        mean = np.average(grid, weights=weight)
        sd = np.average((grid - mean) ** 2, weights=weight) ** 0.5
        assert (found.estimate, found.se) == pytest.approx((mean, sd), abs=0.01)
    assert fit.diagnostics.r_hat <= 1.01
    assert fit.diagnostics.ess > 1000


def test_a_seed_repeats_a_fit():
    data = encounters(simulate(300, 6, 0.8, 0.5, 0.3), provisional=[5])
    first, again, other = (fit_survival(data, "joint", "bayes", seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_chains_that_disagree_are_flagged(monkeypatch):
    from fishweir.estimators.survival import bayes

    sample = bayes.sample
    monkeypatch.setattr(bayes, "sample", lambda *args, **more: replace(sample(*args, **more), r_hat=1.02))
    fit = fit_survival(SMALL, "cjs", "bayes")
    assert not fit.diagnostics.converged
    assert any("feeds no cap" in warning for warning in fit.warnings)
