from datetime import date

import numpy as np
import pytest

from fishweir.estimators import fabens, recapture_growth
from fishweir.schemas import NotEstimable
from tests.growing import MUSKELLUNGE, captures, covers


def fit(fish, **options):
    return recapture_growth(fish["fish_id"], fish["time"], fish["length"], **options)


@pytest.mark.parametrize("pairs", ["successive", "first_last"])
def test_the_muskellunge_curves_and_their_difference_are_recovered(published, pairs):
    fish, truth = captures(2, sexes=MUSKELLUNGE), published["muskellunge"]["kinkaid_pit"]
    found = fit(fish, by={"sex": fish["sex"]}, pairs=pairs)
    assert found.rows == (fish.height - 554 if pairs == "successive" else 554)
    for name, test in zip(("linf", "k"), found.differences, strict=True):
        for curve in found.groups:
            ours = getattr(curve, name)
            assert abs(ours.estimate - truth[curve.group["sex"]][name]) < 3 * ours.se < 0.05 * ours.estimate
        difference = truth["male"][name] - truth["female"][name]
        assert abs(test.difference.estimate - difference) < 3 * test.difference.se
        assert test.p_value < 1e-6


def test_a_factor_with_no_effect_is_seldom_significant():
    tests = []
    for seed in range(50):
        fish = captures(seed)
        tests += fit(fish, by={"lake": [int(name[4:]) % 2 for name in fish["fish_id"]]}).differences
    assert np.mean([one.p_value < 0.05 for one in tests]) < 0.12


def test_where_fish_differ_fabens_warns_and_wang_recovers_the_truth():
    samples = [captures(seed, linf_sd=50, error=10) for seed in range(40)]
    plain, wang = fit(samples[0]), [fit(one, wang=True) for one in samples]
    assert (plain.k.high < 0.5086, "Wang's form" in plain.warnings[-1]) == (True, True)
    assert min(covers([one.k for one in wang], 0.5086), covers([one.linf for one in wang], 949.7)) > 0.87
    assert wang[0].linf_sd > 30


def test_t0_is_paulys_in_any_unit():
    first = np.array([200.0, 400, 600, 700, 800])
    second = first + (1000 - first) * (1 - np.exp(-0.1))
    # 10^(-0.3922 - 0.2752 x 2 + 1.038) for 100 cm and a k of 0.1.
    for unit, size in (("mm", 1), ("cm", 10), ("in", 25.4)):
        assert fabens(first / size, second / size, [1] * 5, unit=unit).t0.estimate == pytest.approx(
            -1.24566, abs=1e-5
        )


def test_negative_growth_counts_as_none():
    first, years = [200, 400, 600, 800, 990], [1] * 5
    shrunk, same = (fabens(first, [280, 455, 640, 820, last], years) for last in (950, 990))
    assert (shrunk.linf, "1 of 5 recaptures" in shrunk.warnings[0]) == (same.linf, True)


def test_dates_are_years_and_a_recapture_within_days_is_passed_over():
    days = [date(2020, 1, 1), date(2020, 1, 5), "2022-01-01"]
    lengths = [(one, one, 1000 - (1000 - one) * np.exp(-0.4)) for one in (200, 400, 600, 800)]
    found = recapture_growth(np.repeat(list("abcd"), 3), days * 4, np.ravel(lengths))
    assert (found.rows, found.k.estimate) == (4, pytest.approx(0.2))


@pytest.mark.parametrize(
    ("second", "cause"),
    [([200, 400, 590, 800, 900], "no growth"), ([210, 420, 630, 840, 945], "do not level off")],
)
def test_recaptures_that_show_no_curve_say_why(second, cause):
    with pytest.raises(NotEstimable, match=cause):
        fabens([200, 400, 600, 800, 900], second, [1] * 5)


def test_two_factors_that_say_the_same_are_refused():
    fish = captures(2, sexes=MUSKELLUNGE)
    with pytest.raises(NotEstimable, match="sex and lake divide the fish in the same way"):
        fit(fish, by={"sex": fish["sex"], "lake": fish["sex"]})
