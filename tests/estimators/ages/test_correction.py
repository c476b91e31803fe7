import numpy as np
import pytest

from fishweir.estimators import correct_ages
from fishweir.schemas import InvalidInput


def test_the_power_correction_matches_the_winnebago_study(published):
    printed = published["winnebago"]["power_correction"]
    assert correct_ages([int(age) for age in printed]).ages == list(printed.values())


def test_raw_ages_stay_as_they_were_read():
    assert correct_ages([40, 3, 40], "raw").ages == [40, 3, 40]


def test_the_matrix_shares_each_read_age_out_as_the_pairs_do():
    found = correct_ages(
        [10] * 8 + [11], "matrix", read_age=[10] * 4 + [11] * 3, true_age=[10, 12, 12, 12, 15, 15, 15]
    )
    assert (sorted(found.ages[:8]), found.ages[8]) == ([10] * 2 + [12] * 6, 15)
    assert {age: fish.estimate for age, fish in found.fish.items()} == {10: 2, 12: 6, 15: 1}


def test_the_matrix_recovers_a_simulated_age_composition():
    random = np.random.default_rng(1)
    true = 10 + random.geometric(0.2, 23_000)
    read = true - random.binomial(true - 10, 0.3)
    found = correct_ages(read[3000:], "matrix", read_age=read[:3000], true_age=true[:3000])
    errors = [
        (found.fish[age].estimate - (true[3000:] == age).sum()) / found.fish[age].se for age in range(11, 26)
    ]
    assert np.abs(errors).max() < 3
    assert 0.5 < np.std(errors) < 1.5
    assert np.mean(found.ages) == pytest.approx(true.mean(), abs=0.1)


def test_a_read_age_with_no_pair_takes_the_error_of_the_nearest():
    found = correct_ages([30], "matrix", read_age=[5, 20], true_age=[5, 24])
    assert (found.ages, "no paired reading" in found.warnings[0]) == ([34], True)


def test_the_matrix_takes_pairs():
    with pytest.raises(InvalidInput, match="paired readings"):
        correct_ages([30], "matrix")
