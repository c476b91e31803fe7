import numpy as np
import pytest

from fishweir.estimators import marks_at_large
from fishweir.schemas import InvalidInput
from tests.growing import covers


@pytest.mark.parametrize("legal", [False, True])
def test_lake_wisconsins_marks_and_abundance_match(wisconsin, legal):
    every = wisconsin["marks_at_large"]
    size, printed = every["legal_size"] if legal else every, wisconsin["petersen"][3 * legal :][:3]
    found = marks_at_large(
        size["released"],
        every["survival"],
        retention=every["retention"],
        grown=size.get("grown_into_size", ()),
        **{name: [one[name] for one in printed] for name in ("caught", "recaptured")},
    ).samples
    # The study rounded each release's marks before adding them.
    assert [one.marks.estimate for one in found] == pytest.approx(size["printed"], abs=1)
    for ours, theirs in zip(found, printed, strict=True):
        assert abs(ours.N.estimate - theirs["N"]) < theirs["N"] / theirs["marked"]


def test_the_interval_allows_for_the_error_of_survival():
    random, fits = np.random.default_rng(1), []
    for _ in range(500):
        marks = random.binomial(2000, [0.8**2, 0.8, 1]).sum()
        recaptured = [500, 500, random.hypergeometric(marks, 20_000 - marks, 3000)]
        survival = random.normal(0.8, 0.04)
        fits.append(
            marks_at_large([2000] * 3, survival, survival_se=0.04, caught=[3000] * 3, recaptured=recaptured)
        )
    assert 0.92 < covers([one.samples[-1].N for one in fits], 20_000) < 0.98


def test_emigrants_are_taken_off_and_cannot_outnumber_the_marks():
    assert marks_at_large([100, 0], 0.5, emigrants=[0, 10]).samples[1].marks.estimate == 40
    with pytest.raises(InvalidInput, match="Row 2: fewer marks remain"):
        marks_at_large([100, 0], 0.5, emigrants=[0, 60])
