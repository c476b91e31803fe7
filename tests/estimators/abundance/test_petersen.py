import numpy as np
import polars as pl
import pytest

from fishweir.estimators import petersen
from fishweir.schemas import InvalidInput, NotEstimable
from tests.growing import covers


def test_each_formula_and_interval_matches_fsa(peer_values):
    N, fsa = petersen(346, 184, 49).N, peer_values["petersen_chapman"]
    assert {"estimate": round(N.estimate), "se": round(N.se, 1)} == fsa["Chapman"]
    for interval, name in (("binomial", "ci95_binomial_wilson"), ("hypergeometric", "ci95_hypergeometric")):
        N = petersen(346, 184, 49, formula="plain", interval=interval).N
        found = [round(N.estimate, 1), round(N.se, 2), [round(N.low), round(N.high)]]
        assert found == [fsa["Petersen"][key] for key in ("estimate", "se", name)]


def test_krebs_example_matches(peer_cases, peer_values):
    counts, book = peer_cases["petersen_chapman_krebs"]["inputs"], peer_values["petersen_chapman_krebs"]
    assert [round(petersen(**counts, formula=one).N.estimate) for one in ("plain", "chapman")] == list(
        book.values()
    )


def test_bluegill_match_fsa(peers, peer_values):
    fish, fsa = pl.read_csv(peers / "bluegill_histories.csv"), peer_values["bluegill_petersen"]
    first, second = fish
    N = petersen(first.sum(), second.sum(), (first * second).sum(), formula="plain", interval="poisson").N
    assert [round(N.estimate), round(N.low), round(N.high)] == [fsa["N"], *fsa["ci95_poisson_exact"]]


def test_lake_wisconsin_matches(wisconsin):
    for case in wisconsin["petersen"]:
        N = petersen(case["marked"], case["caught"], case["recaptured"], formula="ricker").N
        assert (round(N.estimate), round(N.se)) == (case["N"], pytest.approx(case["two_sd"] / 2, abs=1))


def test_the_interval_covers_a_simulated_population():
    fits = [petersen(500, 400, R).N for R in np.random.default_rng(1).hypergeometric(500, 9500, 400, 2000)]
    assert 0.92 < covers(fits, 10_000) < 0.98
    assert np.mean([N.estimate for N in fits]) == pytest.approx(10_000, rel=0.02)


@pytest.mark.parametrize("counts", [(10, 20, 11), (20, 10, 11), (-1, 5, 0)])
def test_impossible_counts_are_refused(counts):
    with pytest.raises(InvalidInput):
        petersen(*counts)


def test_no_recapture_is_only_a_lower_bound():
    assert "only a lower bound" in petersen(10, 20, 0).warnings[0]
    with pytest.raises(NotEstimable, match="no upper limit"):
        petersen(10, 20, 0, formula="plain")
