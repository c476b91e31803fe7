import numpy as np

from fishweir.estimators import creel_catch
from tests.growing import covers


def test_lake_wisconsin_matches_and_says_that_it_has_no_error(wisconsin):
    printed = wisconsin["creel"]
    found = creel_catch([printed["hours"]], [printed["fish_per_hour"]])
    assert (round(found.catch.estimate), "too narrow" in found.warnings[0]) == (printed["catch"], True)


def test_the_interval_covers_a_simulated_catch():
    random, errors = np.random.default_rng(1), ([400, 200], [0.03, 0.05])
    surveys = (
        (random.normal([4000, 1000], errors[0]), random.normal([0.2, 0.5], errors[1])) for _ in range(1000)
    )
    assert 0.92 < covers([creel_catch(*one, *errors).catch for one in surveys], 1300) < 0.98
