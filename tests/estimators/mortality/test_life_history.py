import pytest

from fishweir.estimators import life_history_mortality
from fishweir.schemas import InvalidInput


def rates(**inputs):
    return {name: M.estimate for name, M in life_history_mortality(**inputs).M.items()}


def test_all_eleven_match_the_winnebago_study(published):
    printed = published["winnebago"]["mortality"]
    for case in printed["cases"]:
        assert rates(**case["inputs"]) == pytest.approx(case["M"], abs=printed["tolerance"])


@pytest.mark.parametrize("sex", ["female", "male"])
def test_fabens_parameters_give_the_two_that_were_printed(published, sex):
    printed = published["winnebago"]["fabens"][sex]
    expected = {name: printed[name] for name in ("jensen", "cubillos")}
    assert rates(k=printed["k"], t0=printed["t0_printed"]) == pytest.approx(expected, abs=6e-4)


@pytest.mark.parametrize(("case", "precision"), [("sprat", 1e-7), ("tmax20", 1e-7), ("seahorse", 0.005)])
def test_those_that_fsa_has_match_it(peer_cases, peer_values, case, precision):
    given, fsa = peer_cases[f"natural_mortality_{case}"]["inputs"], peer_values[f"natural_mortality_{case}"]
    ours = rates(
        linf_mm=10 * given.get("Linf_cm", 1),
        k=given.get("K"),
        tmax=given["tmax"],
        temperature_c=given.get("temperature_C"),
    )
    names = {"HoenigNLS": "then", "HoenigOF": "hoenig", "PaulyL": "pauly", "JensenK1": "jensen"}
    shared = {names[name]: M for name, M in fsa.items() if name in names}
    assert {name: ours[name] for name in shared} == pytest.approx(shared, abs=precision)
    assert shared


def test_an_estimator_without_its_inputs_is_listed_with_the_reason():
    found = life_history_mortality(tmax=20, tc=25, ne=100, k=0.1, t0=0)
    assert found.skipped["pauly"] == "it takes linf_mm and temperature_c"
    assert "tc under tmax" in found.skipped["kenchington"]
    assert "under tmax" in found.skipped["chen_watanabe"]
    with pytest.raises(InvalidInput, match="Give at least k"):
        life_history_mortality(tc=3)
