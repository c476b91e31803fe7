import math

import numpy as np
import pytest

from fishweir.estimators import catch_curve
from fishweir.ingest.number_tables import read_catch_at_age
from fishweir.schemas import InvalidInput, NotEstimable

METHODS = ["chapman_robson", "regression", "weighted_regression", "poisson"]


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
    with pytest.raises(InvalidInput, match="age 2 is -1"):
        catch_curve({1: 9, 2: -1})
