import numpy as np
import pytest

from fishweir.estimators import handling_test, movement_test
from fishweir.schemas import InvalidInput, NotEstimable


def test_lake_wisconsins_movement_matches(wisconsin):
    printed = wisconsin["movement"]
    found = movement_test(*np.indices((4, 4)).reshape(2, -1), np.ravel(printed["release_by_recapture_area"]))
    assert (round(found.chi2, 2), found.df, found.stayed["0"].estimate) == (
        printed["chi2"],
        printed["df"],
        33 / 72,
    )


def test_lake_wisconsins_handling_effects_match(wisconsin):
    for case in wisconsin["handling"]:
        assert round(handling_test(*case["treated"][::-1], *case["control"][::-1]).chi2, 3) == case["chi2"]


def test_tables_that_cannot_be_tested_say_why():
    with pytest.raises(NotEstimable, match="two areas"):
        movement_test(["a", "a"], ["a", "b"])
    with pytest.raises(InvalidInput, match="11 recaptures are more than the 10"):
        handling_test(10, 11, 10, 1)
