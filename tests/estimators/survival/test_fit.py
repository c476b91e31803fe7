import math

import numpy as np
import pytest

from fishweir.estimators.survival.fit import Fishery, fit_survival
from fishweir.ingest.mark import read_histories
from fishweir.schemas import NotEstimable
from tests.simulated import encounters, simulate


def test_burnhams_model_matches_the_recomputed_ld1_fit(peers, peer_values):
    adults = read_histories(peers / "ld1.inp", live_dead=True, groups=["young", "adult"], only="adult")
    fit, expected = fit_survival(adults, "joint", "mle"), peer_values["ld1_burnham_adults_F_fixed"]
    quality = fit.diagnostics
    assert (quality.neg2logL, quality.AICc) == pytest.approx(
        (expected["neg2logL"], expected["AICc"]), abs=1e-3
    )
    for name, value in expected["parameters"].items():
        assert getattr(fit, name).model_dump(include={"estimate", "se"}) == pytest.approx(value, abs=1e-5)


def test_at_winnebagos_size_only_the_informed_model_is_biased_and_it_says_so():
    data = encounters(simulate(12_361, 22, 0.918, 0.08, 0.03 / 0.082))
    joint, cjs, informed = (fit_survival(data, model, "mle") for model in ("joint", "cjs", "informed"))
    assert abs(joint.S.estimate - 0.918) < 3 * joint.S.se < 0.01
    assert abs(cjs.S.estimate - 0.918) < 3 * cjs.S.se < 0.02
    assert informed.S.estimate == pytest.approx(0.880, abs=0.01)
    assert "biased" in informed.warnings[0]


def test_unreported_harvest_is_not_taken_for_natural_death():
    F, M, reported = 0.2, 0.1, 0.6
    data = encounters(simulate(20_000, 8, math.exp(-F - M), 0.4, reported * F / (F + M)))
    fit = fit_survival(data, "joint", "mle", Fishery(reporting_rate=reported))
    assert abs(fit.F.estimate - F) < 3 * fit.F.se < 0.02
    assert abs(fit.M.estimate - M) < 3 * fit.M.se < 0.02


def test_a_half_downloaded_season_does_not_pass_for_death():
    codes = simulate(4000, 5, 0.9, 0.8, 0.3)
    lost = (np.arange(4000) % 2 == 0) & (codes[:, :-1] == 1).any(axis=1)
    codes[lost, -1] = 0
    naive, guarded = (
        fit_survival(encounters(codes, provisional=late), "joint", "mle").S for late in ([], [4])
    )
    assert naive.high < 0.88
    assert abs(guarded.estimate - 0.9) < 3 * guarded.se < 0.03


def test_a_rate_on_the_boundary_is_named_and_the_other_errors_stay_finite():
    fit = fit_survival(encounters(simulate(200, 6, 0.7, 1, 0.3)), "joint", "mle")
    assert (fit.p.estimate, fit.diagnostics.boundary) == (1, ["p"])
    assert "boundary" in fit.warnings[0]
    assert 0.01 < fit.S.se < 0.05
    assert 0.9 < fit.p.low < 1


@pytest.mark.parametrize(
    ("codes", "why"),
    [([[1, 0, 0], [0, 1, 0]], "no fish has been met again"), ([[1, 1], [1, 0]], "three seasons")],
)
@pytest.mark.parametrize("method", ["mle", "bayes"])
def test_survival_that_the_data_do_not_determine_is_not_made_up(codes, why, method):
    with pytest.raises(NotEstimable, match=why):
        fit_survival(encounters(codes, fish=[30, 30]), "cjs", method)
