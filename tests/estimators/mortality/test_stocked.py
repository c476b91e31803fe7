import numpy as np
import pytest

from fishweir.estimators import catch_curve, stocked_catch_curve
from fishweir.schemas import InvalidInput
from tests.growing import covers


def lake(seed, **surveys):
    """Stocking rises tenfold, which a plain catch curve takes for mortality.

    Rows with no catch are absent.
    """
    random, classes, years = np.random.default_rng(seed), np.arange(1980, 2018), range(2005, 2020)
    yearlings, fingerlings = np.geomspace(1e5, 1e6, len(classes)), random.choice([0, 2e6], len(classes))
    effort = [(name, year, random.uniform(1, 5)) for name in surveys for year in years]
    rows = [
        (name, year, year - born, fish)
        for name, year, nets in effort
        for born, stocked in zip(classes, yearlings + 0.4 * fingerlings, strict=True)
        if year - born >= 4
        and (fish := random.poisson(4e-5 * nets * stocked * np.exp(-surveys[name] * (year - born))))
    ]
    given = {"year_class": classes, "yearlings": yearlings, "fingerlings": fingerlings, "ages": (5, 39)}
    given |= zip(("survey", "year", "age", "catch"), zip(*rows, strict=True), strict=True)
    return given | dict(
        zip(("effort_survey", "effort_year", "effort"), zip(*effort, strict=True), strict=True)
    )


def test_Z_is_recovered_where_a_plain_catch_curve_is_biased():
    fits = [stocked_catch_curve(**lake(seed, spring=0.25)).Z for seed in range(60)]
    assert np.mean([Z.estimate for Z in fits]) == pytest.approx(0.25, abs=0.005)
    assert covers(fits, 0.25) > 0.85
    given = lake(1, spring=0.25)
    pooled = np.bincount(given["age"], given["catch"])
    assert catch_curve(range(len(pooled)), pooled, ages=(5, 39)).Z.estimate > 0.27


def test_the_unit_of_effort_does_not_matter_and_surveys_are_averaged():
    given = lake(1, spring=0.2, fall=0.3)
    found, again = (
        stocked_catch_curve(**given | {"effort": np.array(given["effort"]) * unit}) for unit in (1, 1e3)
    )
    spring, fall = (one.Z.estimate for one in found.surveys.values())
    assert (found.Z.estimate, found.Z.se) == pytest.approx(((spring + fall) / 2, (fall - spring) / 2))
    assert dict(again.surveys["fall"].Z) == pytest.approx(dict(found.surveys["fall"].Z))


def test_a_catch_in_a_year_with_no_effort_is_refused():
    with pytest.raises(InvalidInput, match="Row 1: fish were caught in 2010, which has no effort"):
        stocked_catch_curve([2010], [5], [3], [2011], [1], [2005], [1000])
