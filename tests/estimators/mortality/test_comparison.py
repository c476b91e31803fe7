import math
from statistics import median

import pytest

from fishweir.estimators import compare_mortality, life_history_mortality
from fishweir.schemas import InvalidInput


@pytest.mark.parametrize("sex", ["female", "male"])
def test_winnebagos_46_estimates_give_its_ranges(published, sex):
    study, rows = published["winnebago"], []
    for case in (one for one in study["mortality"]["cases"] if one["sex"] == sex):
        life = life_history_mortality(**case["inputs"]).M
        rows += [(method, case["ages"], M.estimate, None) for method, M in life.items()]
        rows += [(method, case["ages"], None, Z) for method, Z in case["Z"].items()]
    life = life_history_mortality(k=study["fabens"][sex]["k"], t0=study["fabens"][sex]["t0_printed"]).M
    rows += [(method, "fabens", M.estimate, None) for method, M in life.items()]
    rows += [
        ("cjs", one, None, -math.log(study["survival"][one][sex]["S"]["estimate"]))
        for one in ("pit", "acoustic")
    ]
    found = compare_mortality(
        *zip(*rows, strict=True), F=0.05, cap=study["cap"][sex][0], M0=study["M_in_use"]
    )
    assert (found.M.values, found.M.median.estimate) == (46, median(M or Z - 0.05 for *_, M, Z in rows))
    printed = study["cap_ranges_2010"]
    assert {name: [one.lower, one.upper] for name, one in found.ranges.items()} == {
        name: pytest.approx(limits, abs=printed["tolerance"]) for name, limits in printed[sex].items()
    }


def test_a_row_takes_one_of_M_and_Z():
    with pytest.raises(InvalidInput, match="Row 2: a row takes either M or Z"):
        compare_mortality(["a", "b"], ["raw", "raw"], [0.1, 0.1], [None, 0.2])
