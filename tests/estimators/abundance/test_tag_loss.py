import numpy as np
import pytest

from fishweir.estimators import double_tag_loss
from tests.growing import covers


def test_lake_wisconsins_loss_of_both_tags_follows_from_the_loss_of_each(wisconsin):
    printed = wisconsin["tag_loss"]
    anchor, dart = printed["anchor"], np.array(printed["dart"])
    counts = (1e6 * np.array([(1 - anchor) * (1 - dart), (1 - anchor) * dart, anchor * (1 - dart)])).round()
    assert [round(one.both.estimate, 3) for one in double_tag_loss(*counts).periods] == printed["both"]


def test_intervals_cover_simulated_losses():
    both, first, second, _ = np.random.default_rng(1).multinomial(200, [0.32, 0.48, 0.08, 0.12], 1000).T
    found = double_tag_loss(both, first, second).periods
    for name, truth in (("first", 0.2), ("second", 0.6), ("both", 0.12)):
        assert 0.92 < covers([getattr(one, name) for one in found], truth) < 0.98
    assert np.mean([one.both.se for one in found]) == pytest.approx(
        np.std([one.both.estimate for one in found]), rel=0.1
    )
