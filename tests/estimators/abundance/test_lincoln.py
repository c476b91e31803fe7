import numpy as np
import pytest
from scipy.stats import binom, poisson

from fishweir.estimators import lincoln
from fishweir.schemas import InvalidInput, NotEstimable


def test_white_sturgeon_match_the_recomputed_posterior(published):
    study = published["white_sturgeon"]
    inputs, known = dict(study["inputs"]), study["recomputed"]
    found = lincoln(harvest=inputs.pop("harvest_reported"), **inputs)
    # Both sides are sampled.
    assert [found.N.estimate, found.N_median, found.N.low, found.N.high] == pytest.approx(
        list(known["N"].values()), rel=0.01
    )
    for name, precision in (("harvest", 5), ("F", 0.001)):
        ours = getattr(found, name)
        assert [ours.estimate, ours.low, ours.high] == pytest.approx(
            list(known[name].values()), abs=precision
        )
    assert [one.estimate for one in found.reporting.values()] == pytest.approx(known["reporting"], abs=0.005)
    printed = study["printed"]
    assert (round(found.F.estimate, 2), round(found.harvest.estimate, -1)) == (printed["F"]["estimate"], 6880)
    assert printed["N"]["estimate"] / found.N.estimate == pytest.approx(0.94, abs=0.01)


def test_the_posterior_matches_plain_weighting_of_the_priors_when_every_part_matters():
    random, size = np.random.default_rng(1), 2_000_000
    N, F, d, L = (random.uniform(0, top, size) for top in (150, 2, 1, 1))
    u, g = F / (F + 0.3) * (1 - np.exp(-(F + 0.3) * 0.5)), random.beta(4, 2, size)
    weights = (
        binom.pmf(3, 12, u * g)
        * binom.pmf(2, 15, u * g * L)
        * binom.pmf(5, 9, d)
        * poisson.pmf(14, u * N * d)
    )
    options = {"M": 0.3, "years": 0.5, "retention_prior": (4, 2), "N_max": 150, "F_max": 2}
    found = lincoln([100, 0], [12, 15], [3, 2], 14, cards_sold=9, cards_returned=5, **options)
    ours = [one.estimate for one in (found.N, found.F, found.retention, found.reporting["0"], found.harvest)]
    theirs = [np.average(one, weights=weights) for one in (N, F, g, L, 14 + u * N * (1 - d))]
    assert ours == pytest.approx(theirs, rel=0.01)
    assert "N reaches N_max" in found.warnings[1]


def test_very_many_tags_pin_abundance_down():
    N = lincoln([100], [1_000_000], [90_000], 10_000, retention_prior=(900_000, 100_000)).N
    assert (N.estimate, N.se) == (pytest.approx(100_000, rel=0.002), pytest.approx(1050, rel=0.05))


@pytest.mark.parametrize(
    ("returned", "harvest", "cause"),
    [
        ([3, 0], 100, "no tag with the highest reward"),
        ([3, 51], 100, "Row 2: 51 returned"),
        ([3, 5], 10**7, "N_max"),
    ],
)
def test_impossible_input_is_named(returned, harvest, cause):
    with pytest.raises((NotEstimable, InvalidInput), match=cause):
        lincoln([0, 100], [50, 50], returned, harvest)
