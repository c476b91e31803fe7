import numpy as np
import polars as pl
import pytest

from fishweir.estimators.ages.key import age_length_key
from fishweir.schemas import NotEstimable


@pytest.mark.parametrize(("name", "width", "precision"), [("wr79", 5, 1e-8), ("snapper", 1, 5e-5)])
def test_the_age_distribution_matches_fsa(peers, peer_values, name, width, precision):
    fish, fsa = pl.read_csv(peers / f"{name}_length_age.csv"), peer_values[f"{name}_age_length_key"]
    aged = fish.drop_nulls("age")
    key = age_length_key(aged["len"], aged["age"].cast(int), width, fewest=1)
    shares = key.fish_per_bin(fish["len"]) @ key.shares / fish.height
    assert shares[fsa["age"]] == pytest.approx(fsa["proportion"], abs=precision)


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
