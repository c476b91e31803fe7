import pytest

from fishweir.estimators import three_samples
from fishweir.schemas import InvalidInput, NotEstimable


def test_lake_wisconsin_matches(wisconsin):
    for case in wisconsin["three_samples"]:
        found = three_samples(*(case[name] for name in ("M2", "C2", "R12", "R13", "R23")))
        ours = [found.jolly_seber.estimate, found.bailey.estimate, found.bailey.se]
        assert ours == pytest.approx([case["jolly_seber"], case["bailey"], case["bailey_two_sd"] / 2], abs=1)


def test_impossible_or_missing_recaptures_are_named():
    with pytest.raises(InvalidInput, match="R23 recaptures are more than the M2"):
        three_samples(10, 20, 3, 3, 11)
    with pytest.raises(NotEstimable, match="one recapture of each kind"):
        three_samples(10, 20, 3, 0, 2)


def test_both_formulas_give_the_true_abundance_from_the_counts_that_it_leads_one_to_expect():
    # A million fish, 400,000 of them marked, a catch of 30% and a survival of 50%.
    found = three_samples(M2=300_000, C2=300_000, R12=120_000, R13=42_000, R23=45_000, R123=18_000)
    assert (found.bailey.estimate, found.jolly_seber.estimate) == pytest.approx((1e6, 1e6), rel=1e-4)
