import pytest

from fishweir.estimators import lincoln_design
from fishweir.schemas import InvalidInput


def test_the_white_sturgeon_design_study_is_reproduced(published):
    study = published["white_sturgeon"]["simulation"]
    few, many = lincoln_design(**study["base"] | {"replicates": 4000}, values=[50, 250]).designs
    _, *known = study["recomputed"].values()
    for ours, theirs in zip((few.bias, few.rmse, many.bias, many.rmse), known, strict=True):
        # Both sides are simulations of the same size.
        assert abs(ours.estimate - theirs) < 3 * 2**0.5 * ours.se < 0.25 * theirs
    cuts = [1 - many.bias.estimate / few.bias.estimate, 1 - many.rmse.estimate / few.rmse.estimate]
    bias, rmse, *printed_cuts = study["printed"].values()
    # The printed figures rest on a quarter as many replicates, and so have twice our error.
    for ours, theirs in ((few.bias, bias), (few.rmse, rmse)):
        assert abs(ours.estimate - theirs) < 3 * 5**0.5 * ours.se
    assert cuts == pytest.approx(printed_cuts, rel=0.1)


def test_every_input_can_be_varied_over_the_published_range(published):
    ranges = published["white_sturgeon"]["simulation"]["ranges"]
    rmse = {
        name: [one.relative_rmse for one in lincoln_design(vary=name, values=ends, replicates=200).designs]
        for name, ends in ranges.items()
    }
    assert all(rmse[name][0] > 1.5 * rmse[name][1] for name in ("harvest_rate", "reward_tags", "retention"))


def test_the_planner_finds_the_tags_that_a_precision_takes():
    needed = lincoln_design(precision=0.25).reward_tags_needed
    fewer, enough = lincoln_design(values=[round(0.7 * needed), needed], seed=2).designs
    assert fewer.relative_rmse > 0.27 > enough.relative_rmse > 0.22


def test_a_precision_that_tag_loss_rules_out_is_said_to_be():
    found = lincoln_design(precision=0.1, retention=0.6, replicates=100)
    assert (found.reward_tags_needed, "Not even 20,000" in found.warnings[0]) == (None, True)


def test_a_varied_value_must_be_in_its_own_range():
    with pytest.raises(InvalidInput, match=r"reporting: 2\.0 should be less than or equal to 1"):
        lincoln_design(vary="reporting", values=[2])
