import polars as pl

from fishweir.estimators import growth_stability, recapture_growth
from tests.growing import captures


def test_estimates_settle_later_when_the_early_lengths_are_biased():
    fish = captures(1).select("fish_id", "time", "length")
    biased = fish.with_columns(length=pl.col("length") - 15 * (2004 - pl.col("time")).clip(0))
    clean, found = growth_stability(*fish), growth_stability(*biased)
    assert clean.stable_from < found.stable_from
    assert found.fits[4].k == recapture_growth(*biased.filter(pl.col("time") < 2005)).k
    final = found.fits[-1]
    settled = [
        abs(one.k.estimate - final.k.estimate) <= 2 * final.k.se
        and abs(one.linf.estimate - final.linf.estimate) <= 2 * final.linf.se
        for one in found.fits[found.stable_from - 2 :]
    ]
    assert (settled[0], all(settled[1:])) == (False, True)
