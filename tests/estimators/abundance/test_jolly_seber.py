import numpy as np
import polars as pl
import pytest

from fishweir.estimators import jolly_seber
from fishweir.schemas import InvalidInput, NotEstimable
from tests.growing import covers


def test_cutthroat_match_fsa_and_jolly(peers, peer_cases):
    fish = pl.read_csv(peers / "cutthroat_histories.csv").drop("id")
    samples = jolly_seber(fish.select(pl.concat_str(pl.all())).to_series(), first=1998).samples
    fsa, jolly = (one["values"] for one in peer_cases["cutthroat_jolly_seber"]["recorded"])

    def ours(name, part):
        return [getattr(one, name) and getattr(getattr(one, name), part) for one in samples]

    for name, theirs in (("caught", "n"), ("marked", "m"), ("caught_later", "r"), ("missed", "z")):
        assert [getattr(one, name) for one in samples] == [count or 0 for count in fsa[theirs]]
    for name, theirs in (("marks_at_large", "M"), ("N", "N")):
        assert ours(name, "estimate") == pytest.approx(jolly[theirs], abs=0.01)
        assert ours(name, "se") == pytest.approx(jolly[f"{theirs}_se"], abs=0.01)
    # FSA rounds M to one decimal before it goes on, which moves the last digit that it prints.
    for name, theirs, digit in (("S", "phi", 0.001), ("recruits", "B", 0.1)):
        assert ours(name, "estimate") == pytest.approx(fsa[theirs], abs=digit)
        assert ours(name, "se") == pytest.approx(fsa[f"{theirs}_se"], abs=digit)


def test_intervals_cover_a_simulated_open_population():
    random, fits = np.random.default_rng(1), []
    for _ in range(300):
        born = np.repeat(range(6), [1000] + [300] * 5)[:, None]
        alive = (born <= range(6)) & (born + random.geometric(0.3, born.shape) > range(6))
        caught = alive & (random.random(alive.shape) < 0.3)
        fits.append(jolly_seber(["".join(row) for row in np.where(caught, "1", "0")]).samples[2])
    for name, truth in (("N", 1000), ("S", 0.7), ("recruits", 300)):
        assert 0.91 < covers([getattr(one, name) for one in fits], truth) < 0.985


def test_a_fish_that_was_not_released_is_not_counted_as_at_large():
    middle = jolly_seber(["110", "101", "011", "010", "010"], [10, 10, 10, 20, -40]).samples[1]
    assert (middle.caught, middle.released, middle.marks_at_large.estimate) == (
        80,
        40,
        pytest.approx(10 + 410 / 11),
    )


def test_survival_over_one_and_negative_recruits_are_named_and_never_given():
    found = jolly_seber(["1100", "1010", "1001", "0110", "0011", "0100", "0001"], [1, 9, 20, 1, 12, 90, 5])
    assert max(one.S.high for one in found.samples if one.S) == 1
    assert [warning[:18] for warning in found.warnings[1:]] == ["Survival came out ", "Recruits came out "]


def test_histories_that_cannot_serve_say_why():
    with pytest.raises(InvalidInput, match="Row 2: the history '12'"):
        jolly_seber(["101", "12"])
    with pytest.raises(NotEstimable, match="no sample has both"):
        jolly_seber(["100", "010", "001"])
