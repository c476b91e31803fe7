import pytest

from fishweir.estimators import mortality_benchmark
from fishweir.schemas import InvalidInput


def test_the_lake_trout_surveys_combine_as_printed_and_only_one_background_M_fits(published):
    printed = published["lake_trout"]["printed"]
    by_age, by_growth = (
        mortality_benchmark(
            *zip(*printed["Z"].values(), strict=True),
            benchmark=printed["benchmark_A"],
            lamprey_M=printed["lamprey_M"],
            background_M=printed[f"background_M_from_{source}"],
        )
        for source in ("maximum_age", "growth")
    )
    assert [round(by_age.Z.estimate, 3), round(by_age.Z.se, 3)] == printed["mean_Z"]
    assert (round(by_age.A.estimate, 2), by_age.chance_over_benchmark < 0.01) == (printed["A"], True)
    assert (by_age.parts, by_age.warnings) == (pytest.approx((0.151, 0.225)), [])
    assert (by_growth.implied_F.estimate, "more than Z" in by_growth.warnings[0]) == (0, True)


def test_one_survey_uses_its_own_error():
    # A of 0.4 is a Z of 0.5108, which lies one standard error above this.
    found = mortality_benchmark([0.4108], [0.1], benchmark=0.4, background_M=[0.1])
    assert (found.chance_over_benchmark, found.consistent) == (pytest.approx(0.1587, abs=2e-4), False)
    with pytest.raises(InvalidInput, match="Give its se"):
        mortality_benchmark([0.4])
