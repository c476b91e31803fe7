import numpy as np
import pytest

from fishweir.estimators import age_from_length
from fishweir.schemas import NotEstimable


def test_known_ages_come_back_from_their_lengths():
    ages = np.array([0.8, 1.4, 2.6, 5])
    assert age_from_length(1000 * (1 - np.exp(-0.3 * (ages + 0.5))), 1000, 0.3, -0.5).ages == [1, 1, 3, 5]


def test_fish_from_linf_up_are_counted_and_get_no_age():
    found = age_from_length([500, 1000, 1200, None], 1000, 0.3, 0)
    assert (found.ages, found.too_long) == ([2, None, None, None], 2)
    assert "2 fish are at or beyond Linf" in found.warnings[0]
    with pytest.raises(NotEstimable, match="no fish is shorter than Linf"):
        age_from_length([1200], 1000, 0.3, 0)
