import numpy as np
import pytest

from fishweir.estimators.ages.key import age_length_key
from fishweir.schemas import NotEstimable


def test_a_thin_bin_joins_the_next_smaller_and_the_smallest_joins_upward():
    lengths = [100] * 3 + [125] * 10 + [150] * 10 + [175] * 4
    key = age_length_key(lengths, [1] * 3 + [2] * 10 + [3] * 10 + [4] * 4)
    assert key.lower_edges == pytest.approx([100, 150])
    assert key.shares * [[13], [14]] == pytest.approx(np.array([[0, 3, 10, 0, 0], [0, 0, 0, 10, 4]]))
    assert key.fish_per_bin([99, 100, 149, 150, 900]).tolist() == [2, 2]


def test_fish_are_assigned_in_proportion():
    key = age_length_key([100] * 10, [1] * 3 + [2] * 7)
    assigned = np.array([key.assign([110] * 15, seed) for seed in range(400)])
    assert {tuple(row) for row in assigned} == {(0, 4, 11), (0, 5, 10)}
    assert assigned[:, 1].mean() == pytest.approx(4.5, abs=0.1)


def test_too_few_aged_fish_make_no_key():
    with pytest.raises(NotEstimable, match="takes 10 fish"):
        age_length_key([100], [1])
