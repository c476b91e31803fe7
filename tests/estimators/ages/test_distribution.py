import polars as pl
import pytest

from fishweir.estimators import age_distribution


def classes(peers, name, width):
    fish = pl.read_csv(peers / f"{name}_length_age.csv")
    found = age_distribution(fish["len"], fish["age"], width=width, fewest=1).ages
    assert sum(one.fish for one in found) == fish.height
    return found


@pytest.mark.parametrize(("name", "width", "precision"), [("wr79", 5, 1e-8), ("snapper", 1, 5e-5)])
def test_shares_and_their_errors_match_fsa(peers, peer_values, name, width, precision):
    found, fsa = classes(peers, name, width), peer_values[f"{name}_age_length_key"]
    assert [one.age for one in found] == fsa["age"]
    assert [one.share.estimate for one in found] == pytest.approx(fsa["proportion"], abs=precision)
    assert [one.share.se for one in found] == pytest.approx(fsa["se"], abs=precision)


def test_lengths_at_age_match_fsa(peers, peer_cases):
    found, fsa = classes(peers, "wr79", 5), peer_cases["wr79_age_length_key"]["recorded"][1]["values"]
    assert [one.mean_length for one in found] == pytest.approx(fsa["mean_length"], abs=1e-5)
    assert [one.sd_length for one in found] == pytest.approx(fsa["sd_length_Bettoli_Miranda"], abs=1e-6)


def test_fish_shorter_than_the_key_are_counted_and_left_out():
    found = age_distribution([100] * 10 + [110, 60], [2] * 10 + [None, None])
    assert (found.left_out, found.ages[0].fish, found.ages[0].share.estimate) == (1, 11, 1)
