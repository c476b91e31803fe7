import numpy as np
import pytest

from fishweir.estimators.survival.goodness import goodness_of_fit
from tests.simulated import encounters, simulate


@pytest.mark.parametrize("battery", [4, 99])
def test_c_hat_is_near_1_for_sound_data_even_if_batteries_run_out(battery):
    found = []
    for seed in range(20):
        codes = simulate(5000, 10, 0.85, 0.5, 0.3, seed)
        last = np.minimum((codes == 1).argmax(axis=1) + battery + np.arange(5000) // 10 % 3, 9)
        codes[np.arange(10) > last[:, None]] = 0
        found.append(goodness_of_fit(encounters(codes, last=last)).c_hat)
    assert np.mean(found) == pytest.approx(1, abs=0.12)


def test_fish_that_come_in_pairs_double_c_hat():
    found = [
        goodness_of_fit(encounters(simulate(5000, 10, 0.85, 0.5, 0, seed), fish=[2] * 5000)).c_hat
        for seed in range(20)
    ]
    assert np.mean(found) == pytest.approx(2, abs=0.24)
