import numpy as np
import polars as pl
import pytest

from fishweir.estimators import known_age_growth, von_bertalanffy
from fishweir.schemas import NotEstimable
from tests.growing import captures, covers


def test_spot_match_nls(peers, peer_values):
    spot, nls = pl.read_csv(peers / "spot_length_at_age.csv"), peer_values["spot_von_bertalanffy"]
    fit = von_bertalanffy(spot["age"], spot["tl"])
    for ours, theirs, precision in ((fit.linf, "Linf", 1e-3), (fit.k, "K", 1e-5), (fit.t0, "t0", 1e-4)):
        assert [ours.estimate, ours.se] == pytest.approx(list(nls[theirs].values()), abs=precision)
    assert (round(fit.residual_sd, 3), fit.df) == (nls["residual_se"], nls["df"])


def test_lake_wisconsin_matches(wisconsin):
    table = wisconsin["length_at_age"]
    fit = von_bertalanffy(table["age"], table["mean_inches"])
    found = [round(fit.linf.estimate, 2), round(fit.k.estimate, 4), round(fit.t0.estimate, 3)]
    assert found == [table["recomputed"][name] for name in ("linf", "k", "t0")]
    assert found == pytest.approx([table["printed"][name] for name in ("linf", "k", "t0")], rel=0.004)


def test_one_factor_gives_each_group_the_curve_that_it_has_alone():
    fish = captures(1, error=30, sexes=("female", "male"))
    together = von_bertalanffy(fish["age"], fish["length"], by={"sex": fish["sex"]})
    for curve in together.groups:
        own = fish.filter(**curve.group)
        assert curve.linf.estimate == pytest.approx(von_bertalanffy(own["age"], own["length"]).linf.estimate)


def test_an_age_known_once_is_carried_on_and_each_fish_gets_its_own_linf():
    fits = []
    for seed in range(60):
        fish = captures(seed, linf_sd=40, error=10).with_columns(
            age=pl.when(pl.col("fish_id").is_first_distinct()).then("age")
        )
        fits.append(known_age_growth(*fish.drop("sex").reverse()))
    assert covers([one.linf for one in fits], 949.7) > 0.88
    assert covers([one.k for one in fits], 0.5086) > 0.88
    assert np.mean([(one.linf_sd, one.residual_sd) for one in fits], axis=0) == pytest.approx(
        [40, 10], rel=0.03
    )


@pytest.mark.parametrize(
    ("ages", "lengths", "cause"),
    [
        ([4] * 6, [500, 510, 490, 505, 495, 500], "three age classes"),
        ([1, 2, 3, 4, 5, 6], [500] * 6, "no growth"),
        ([1, 2, 3, 4, 5, 6], [600, 500, 450, 420, 410, 405], "no growth"),
        ([1, 2, 3, 4, 5, 6], [100, 200, 310, 430, 560, 700], "do not level off"),
        ([1, 2, 3], [100, 150, 170], "too few"),
    ],
)
def test_lengths_that_show_no_curve_say_why(ages, lengths, cause):
    with pytest.raises(NotEstimable, match=cause):
        von_bertalanffy(ages, lengths)


def test_a_curve_that_young_fish_barely_bend_says_so():
    assert (
        "cannot be trusted" in von_bertalanffy([1, 2, 3, 4, 5, 6], [100, 195, 280, 372, 450, 530]).warnings[0]
    )
