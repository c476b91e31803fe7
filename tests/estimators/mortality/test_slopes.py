import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols, wls
from statsmodels.stats.anova import anova_lm

from fishweir.estimators import compare_catch_curves
from fishweir.schemas import NotEstimable


def catches(seed, **rates):
    random = np.random.default_rng(seed)
    rows = [
        (name, age, random.poisson(3000 * np.exp(-Z * age))) for name, Z in rates.items() for age in range(12)
    ]
    return pd.DataFrame(rows, columns=["group", "age", "catch"])


def test_the_test_matches_an_analysis_of_variance():
    table = catches(1, a=0.4, b=0.41, c=0.42)
    weights = np.exp(ols("np.log1p(catch) ~ age * group", table).fit().fittedvalues)
    peer = anova_lm(
        *(wls(f"np.log1p(catch) ~ age {sign} group", table, weights=weights).fit() for sign in "+*")
    )
    found = compare_catch_curves(**table)
    assert (found.F_statistic, found.p_value) == pytest.approx((peer["F"][1], peer["Pr(>F)"][1]))


def test_the_muskellunge_sexes_are_told_apart(published):
    truth = {sex: one["Z"] for sex, one in published["muskellunge"]["kinkaid_pit"].items()}
    found = compare_catch_curves(**catches(2, **truth))
    assert {sex: Z.estimate for sex, Z in found.Z.items()} == pytest.approx(truth, abs=0.015)
    assert found.p_value < 0.001


def test_a_group_with_no_curve_is_named():
    with pytest.raises(NotEstimable, match="for 'b', a catch curve takes three"):
        compare_catch_curves(list("aaab"), [1, 2, 3, 1], [90, 40, 20, 7])
