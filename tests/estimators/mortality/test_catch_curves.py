import math

import numpy as np
import polars as pl
import pytest

from fishweir import estimators
from fishweir.schemas import InvalidInput, NotEstimable

METHODS = ["chapman_robson", "regression", "weighted_regression", "poisson"]


def catch_curve(catch, *method, **options):
    return estimators.catch_curve(list(catch), list(catch.values()), *method, **options)


def read_catch_at_age(path):
    return dict(pl.read_csv(path).rows())


@pytest.mark.parametrize(
    ("case", "method"),
    [
        ("catch_curve", "regression"),
        ("catch_curve_weighted", "weighted_regression"),
        ("chapman_robson", "chapman_robson"),
    ],
)
def test_brook_trout_match_fsa(peers, peer_values, case, method):
    Z = catch_curve(
        read_catch_at_age(peers / "brook_trout_catch_at_age.csv"), method, ages=(2, 6), fsa=True
    ).Z
    fsa = peer_values[f"brook_trout_{case}"]["Z"]
    assert [Z.estimate, Z.se, Z.low, Z.high] == pytest.approx(
        [fsa["estimate"], fsa["se"], *fsa["ci95"]], abs=1e-6
    )


def test_the_textbook_example_matches(peers, peer_values):
    catch, book = read_catch_at_age(peers / "textbook_catch_at_age.csv"), peer_values["textbook_catch_curve"]
    plain, weighted = (catch_curve(catch, one, ages=(3, 10), fsa=True).Z.estimate for one in METHODS[1:3])
    assert (round(plain, 5), round(weighted, 5)) == (book["Z"]["estimate"], book["Z_weighted"])
    assert round(catch_curve(catch, "regression", ages=(3, 10)).Z.se, 4) == book["Z"]["se"]
    assert round(catch_curve(catch, ages=(3, 10)).S.estimate, 2) == book["chapman_robson_S"]


@pytest.mark.parametrize("survey", ["spring", "spawning", "sport"])
def test_lake_trout_match_the_recomputed_values(published, survey):
    trout = published["lake_trout"]
    fit = catch_curve(dict(enumerate(trout["catch"][survey], trout["first_age"])), ages=(9, 28), df_lost=2)
    found = [round(fit.Z.estimate, 5), round(fit.Z.se, 5), round(fit.dispersion, 3)]
    assert found == trout["recomputed"][survey]


@pytest.mark.parametrize("method", METHODS)
def test_a_simulated_mortality_is_recovered(method):
    ages = 5 + np.random.default_rng(3).geometric(1 - math.exp(-0.3), 100_000)
    catch = dict(enumerate(np.bincount(ages).tolist()))
    assert catch_curve(catch, method, ages=(6, 25)).Z.estimate == pytest.approx(0.3, abs=0.01)


def test_the_winnebago_weights_are_the_predicted_catch_plus_one():
    age, catch = np.arange(3, 9), np.array([90, 41, 30, 0, 9, 2])
    first = np.polyval(np.polyfit(age, np.log(catch + 1), 1), age)
    slope = np.polyfit(age, np.log(catch + 1), 1, w=np.sqrt(np.exp(first)))[0]
    fit = catch_curve({3: 90, 4: 41, 5: 30, 7: 9, 8: 2}, "weighted_regression")
    assert fit.Z.estimate == pytest.approx(-slope)


def test_the_limb_runs_from_the_youngest_peak_to_the_oldest_age_caught():
    catch = {1: 5, 2: 90, 3: 90, 4: 30, 6: 4, 7: 0}
    spans = [(fit.first_age, fit.last_age) for fit in (catch_curve(catch, one) for one in METHODS)]
    assert spans == [(3, 6), (2, 6), (2, 6), (3, 6)]


@pytest.mark.parametrize("method", METHODS)
def test_a_rising_catch_or_one_age_gives_no_estimate(method):
    with pytest.raises(NotEstimable, match="does not fall"):
        catch_curve({1: 10, 2: 20, 3: 40, 4: 80}, method, ages=(1, 4))
    with pytest.raises(NotEstimable, match="three age classes"):
        catch_curve({4: 100}, method)


def test_rates_are_not_taken_for_counts():
    with pytest.raises(NotEstimable, match="look like rates"):
        catch_curve({1: 0.9, 2: 0.4, 3: 0.2, 4: 0.1})


def test_a_negative_catch_is_refused():
    with pytest.raises(InvalidInput, match="Row 2: catch: -1 should be greater"):
        catch_curve({1: 9, 2: -1})


def test_annual_mortality_survival_and_fit_match_fsa(peers, peer_values):
    catch = read_catch_at_age(peers / "brook_trout_catch_at_age.csv")
    robson, plain, weighted = (catch_curve(catch, one, ages=(2, 6), fsa=True) for one in METHODS[:3])
    A, S = (
        peer_values["brook_trout_catch_curve"]["A_percent"],
        peer_values["brook_trout_chapman_robson"]["S_percent"],
    )
    ours = [plain.A.estimate, plain.A.low, plain.A.high, weighted.A.estimate, *dict(robson.S).values()]
    theirs = [A["estimate"], *A["ci95"], peer_values["brook_trout_catch_curve_weighted"]["A_percent"]]
    assert 100 * np.array(ours) == pytest.approx([*theirs, S["estimate"], S["se"], *S["ci95"]], abs=1e-5)
    assert plain.r_squared == pytest.approx(peer_values["brook_trout_catch_curve"]["r_squared"], abs=1e-7)


def test_rock_bass_match_the_recomputed_values(peers, peer_values):
    catch, known = (
        read_catch_at_age(peers / "rock_bass_catch_at_age.csv"),
        peer_values["rock_bass_catch_curve"],
    )
    robson, plain = (catch_curve(catch, one, ages=(min(catch), max(catch))) for one in METHODS[:2])
    assert [plain.Z.estimate, plain.Z.se, robson.S.estimate, robson.S.se, robson.Z.estimate] == pytest.approx(
        [
            *known["Z_regression"].values(),
            *known["chapman_robson_S"].values(),
            known["chapman_robson_Z_bias_corrected"],
        ],
        abs=1e-6,
    )


def test_lake_wisconsins_slope_matches(published):
    table = published["lake_wisconsin"]["length_at_age"]
    Z = estimators.catch_curve(table["age"], table["fish"], "regression", ages=(7, 39)).Z.estimate
    assert round(-Z, 4) == table["recomputed"]["catch_curve_slope"]
    assert round(-Z, 2) == round(table["printed"]["catch_curve_slope"], 2)


def test_an_interval_never_reaches_under_zero():
    fit = catch_curve({1: 100, 2: 20, 3: 80, 4: 30}, "regression")
    assert (fit.Z.low, "too unevenly" in fit.warnings[0]) == (0, True)


def test_chapman_robson_warns_when_the_old_ages_are_cut_off():
    catch = {age: round(10_000 * math.exp(-0.2 * age)) for age in range(45)}
    cut, whole = (catch_curve(catch, ages=(0, last)) for last in (10, 44))
    assert (cut.Z.estimate > 0.25, "Z is too high" in cut.warnings[0], whole.warnings) == (True, True, [])
