import numpy as np
import pytest

from fishweir.estimators import chapman
from fishweir.schemas import InvalidInput


def test_chapman_matches_fsa(peer_values):
    N, fsa = chapman(346, 184, 49), peer_values["petersen_chapman"]["Chapman"]
    assert (round(N.estimate), round(N.se, 1)) == (fsa["estimate"], fsa["se"])
    assert round(chapman(948, 421, 167).estimate) == peer_values["petersen_chapman_krebs"]["Chapman"]


def test_the_interval_covers_a_simulated_population():
    recaptures = np.random.default_rng(1).hypergeometric(500, 9500, 400, 2000)
    fits = [chapman(500, 400, int(R)) for R in recaptures]
    assert 0.92 < np.mean([N.low <= 10_000 <= N.high for N in fits]) < 0.98
    assert np.mean([N.estimate for N in fits]) == pytest.approx(10_000, rel=0.02)


@pytest.mark.parametrize("counts", [(10, 20, 11), (20, 10, 11), (-1, 5, 0)])
def test_impossible_counts_are_refused(counts):
    with pytest.raises(InvalidInput):
        chapman(*counts)
