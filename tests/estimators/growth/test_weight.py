import numpy as np
import pytest
import statsmodels.api as sm

from fishweir.estimators import condition, weight_at_length
from fishweir.schemas import NotEstimable

LENGTHS = np.linspace(20, 65, 200)
NOISE = np.random.default_rng(1).normal(0, 0.05, 200)


def test_the_regression_matches_statsmodels():
    logs = -4 + 3.2 * np.log10(LENGTHS) + NOISE
    fit, peer = (
        weight_at_length(LENGTHS, 10**logs, at=[70]),
        sm.OLS(logs, sm.add_constant(np.log10(LENGTHS))).fit(),
    )
    assert np.array([(one.low, one.high) for one in (fit.a, fit.b)]) == pytest.approx(peer.conf_int())
    weight = fit.weights[0].weight
    assert [weight.low, weight.high] == pytest.approx(
        10 ** peer.get_prediction([1, np.log10(70)]).conf_int()[0]
    )


def test_lake_wisconsins_line_gives_its_printed_weight_to_about_one_percent(wisconsin):
    a, b = (wisconsin["weight_at_length"][name] for name in ("log10_a", "b"))
    fit = weight_at_length(LENGTHS, 10**a * LENGTHS**b, at=[45])
    assert (fit.a.estimate, fit.b.estimate) == pytest.approx((a, b))
    assert fit.weights[0].weight.estimate == pytest.approx(20.1, rel=0.012)


def test_swapped_or_unrelated_columns_are_noticed():
    assert "swapped" in weight_at_length(LENGTHS**3, LENGTHS).warnings[0]
    with pytest.raises(NotEstimable, match="do not rise"):
        weight_at_length(LENGTHS, 100 - LENGTHS)


def test_condition_is_the_same_in_any_unit():
    assert condition([100, 1000, None], [10, 6000, 5]).K.estimate == pytest.approx((1 + 0.6) / 2)
    assert condition([10 / 2.54] * 2, [10 / 453.59237] * 2, unit="in").K.estimate == pytest.approx(1)
