import numpy as np
import polars as pl
import pytest

from fishweir.estimators import schnabel
from fishweir.schemas import InvalidInput
from tests.growing import covers


def whole(N):
    return {"estimate": round(N.estimate), "ci95": [round(N.low), round(N.high)]}


def test_pike_match_fsa(peers, peer_values):
    found, fsa = schnabel(*pl.read_csv(peers / "pike_schnabel.csv")[:, 1:]), peer_values["pike_schnabel"]
    assert [whole(found.N), whole(found.schumacher_eschmeyer)] == list(fsa.values())


def test_sunfish_match_krebs_and_ricker(peers, peer_values):
    found = schnabel(*pl.read_csv(peers / "sunfish_schnabel.csv")[:, 1:])
    ours = [round(found.unmodified.estimate, 1), round(found.N.estimate), whole(found.schumacher_eschmeyer)]
    assert [*ours, found.recaptures, found.caught_times_marked] == list(
        peer_values["sunfish_schnabel"].values()
    )


def test_the_interval_covers_a_simulated_population():
    random, fits = np.random.default_rng(1), []
    for _ in range(500):
        caught = random.random((2000, 8)) < 0.02
        fits.append(schnabel(caught.sum(axis=0), (caught & (caught.cumsum(axis=1) > 1)).sum(axis=0)).N)
    assert 0.92 < covers(fits, 2000) < 0.985


def test_more_recaptures_than_marks_so_far_are_refused():
    with pytest.raises(InvalidInput, match="Row 2: 6 recaptures are more than the 5 fish marked so far"):
        schnabel([5, 10], [0, 6])
