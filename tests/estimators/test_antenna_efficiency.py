import numpy as np
import pytest
from scipy.stats import binomtest

from fishweir.estimators.antenna_efficiency import antenna_efficiency


def test_simulated_efficiencies_are_recovered_and_fish_that_turn_back_bias_only_the_far_end():
    random, truth = np.random.default_rng(1), [0.9, 0.5, 0.7]
    read = random.random((5000, 3)) < truth
    for found, true in zip(antenna_efficiency(read), truth, strict=True):
        assert abs(found.efficiency.estimate - true) < 3 * found.efficiency.se
    read[:2000, 1:] = False
    _, middle, last = antenna_efficiency(read)
    assert abs(middle.efficiency.estimate - 0.5) < 3 * middle.efficiency.se
    assert (last.efficiency.high < 0.5, last.assumes_full_passage) == (True, True)


@pytest.mark.parametrize("hits", [0, 7, 12])
def test_the_interval_is_wilsons(hits):
    found = antenna_efficiency([[at < hits, True] for at in range(12)])[0].efficiency
    assert (found.low, found.high) == pytest.approx(
        binomtest(hits, 12).proportion_ci(method="wilson"), abs=1e-9
    )
