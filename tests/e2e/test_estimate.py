"""The commands and routes that are derived from the estimators."""

import json

import polars as pl
import pytest
from typer.testing import CliRunner

from fishweir.estimators.catalogue import ESTIMATORS
from fishweir.service.cli import app
from fishweir.service.cli.options import call
from tests.growing import MUSKELLUNGE, captures
from tests.running import fishweir, fishweir_json

FISH = captures(1, sexes=MUSKELLUNGE).filter(pl.col("fish_id").str.ends_with("0"))
TAGGED = FISH.select("fish_id", "time", "length").to_dict(as_series=False)
WEIGHED = {"length": [400, 600, 900, 1200], "weight": [350, 1300, 4700, 11_000]}
CALLS = {
    "age-distribution": {"length": [100, 110, 130, 140], "age": [1, 2, 2, None], "fewest": 1},
    "age-from-length": {"length": [500, 1200], "linf": 1000, "k": 0.3, "t0": -1},
    "beverton-holt": {"length": [600, 700, 900], "linf": 1000, "k": 0.3, "lc": 500},
    "cap-advice": {"marked": [999], "caught": [499], "recaptured": [19], "M": [0.05, 0.06]},
    "cap-range": {"cap": 1000, "M0": 0.055, "Z": 0.15},
    "catch-curve": {"age": [1, 2, 3, 4], "catch": [90, 50, 20, 9], "method": "poisson", "ages": "1-4"},
    "compare-catch-curves": {"group": list("aaabbb"), "age": [1, 2, 3] * 2, "catch": [90, 50, 20, 80, 30, 9]},
    "compare-mortality": {
        "method": ["a", "b"],
        "source": ["raw", "raw"],
        "M": [0.1, 0.2],
        "cap": 9,
        "M0": 0.1,
    },
    "condition": WEIGHED,
    "correct-ages": {"age": [5, 5], "method": "matrix", "read_age": [5], "true_age": [7]},
    "creel-catch": {"hours": [100], "fish_per_hour": [0.2]},
    "double-tag-loss": {"both": [50], "first_only": [20], "second_only": [5]},
    "fabens": {"length1": [200, 400, 600, 800], "length2": [280, 455, 640, 820], "years": [1] * 4},
    "growth": {"age": [1, 2, 3, 4, 5], "length": [100, 150, 180, 195, 204]},
    "growth-stability": TAGGED,
    "handling-test": {"treated": 143, "treated_recaptured": 24, "control": 992, "control_recaptured": 131},
    "harvest-exploitation": {"harvest": [68, 47], "N": 1000, "N_se": 100},
    "jolly-seber": {"ch": ["110", "101", "011", "010"], "freq": [10, 10, 10, -40]},
    "known-age-growth": TAGGED | {"age": FISH["age"].to_list()},
    "length-limit": {"linf": 1000, "linf_se": 10},
    "life-history-mortality": {"k": 0.1, "tmax": 50},
    "lincoln": {"reward": [0, 100], "tagged": [50, 50], "returned": [2, 5], "harvest": 900},
    "lincoln-design": {"vary": "M", "values": [0, 0.2], "replicates": 100},
    "marks-at-large": {"released": [100, 80], "survival": 0.8, "grown": [[3, 9], [4]]},
    "mortality-benchmark": {"Z": [0.2, 0.3], "background_M": [0.1]},
    "movement-test": {"released_in": list("aab"), "recaptured_in": list("abb")},
    "petersen": {"marked": 346, "caught": 184, "recaptured": 49},
    "recapture-growth": TAGGED | {"pairs": "first_last"},
    "recruitment": {"just_under": [39], "from_there_up": [217]},
    "schnabel": {"caught": [50, 60, 70], "recaptured": [0, 5, 14]},
    "size-structure": {"length": [400, 600, 900], "size_limit": 800},
    "stocked-catch-curve": {"year": [2010] * 4, "age": [1, 2, 3, 4], "catch": [90, 50, 20, 9]}
    | {"effort_year": [2010], "effort": [3], "year_class": [2006, 2007, 2008, 2009], "yearlings": [9] * 4},
    "summary": {"value": [1, 2, 9]},
    "tag-return-exploitation": {"returned": [6], "at_large": [470]},
    "three-samples": {"M2": 790, "C2": 918, "R12": 36, "R13": 34, "R23": 73},
    "weight-at-length": WEIGHED | {"at": [1000]},
}


def typed(value):
    if isinstance(value, list):
        return ("/" if isinstance(value[0], list) else ",").join(map(typed, value))
    return "" if value is None else str(value)


def test_every_estimator_gives_one_answer_as_function_command_and_route(service, monkeypatch):
    assert CALLS.keys() == ESTIMATORS.keys()
    described = service.http.get(f"{service.url}/openapi.json").json()["paths"]
    for name, given in CALLS.items():
        expected = ESTIMATORS[name](**given).model_dump(mode="json")
        assert service.http.post(f"estimate/{name}", json=given).json() == expected
        schema = described[f"/api/v1/estimate/{name}"]["post"]["requestBody"]["content"]["application/json"]
        assert given.keys() <= schema["schema"]["properties"].keys()
        command = [
            "estimate",
            name,
            *(f"--{key.replace('_', '-')}={typed(one)}" for key, one in given.items()),
        ]
        monkeypatch.setattr(call, "as_json", False)
        assert CliRunner().invoke(app, command, catch_exceptions=False).stdout.strip()
        assert json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout) == expected


def test_routes_refuse_with_the_cause(service):
    for name, body, status, cause in [
        ("petersen", '{"marked": 5, "caught": 9, "recaptured": 6}', 422, "more than the 5 fish marked"),
        ("petersen", '{"markd": 5}', 422, "Did you mean marked?"),
        ("petersen", '{"marked": 5}', 422, "caught lacks a value"),
        ("petersen", '{"marked": NaN, "caught": 9, "recaptured": 1}', 422, "finite number"),
        ("petersen", "[1]", 422, "JSON object"),
        ("petersen", "marked=5", 422, "not JSON"),
        ("growth", '{"age": [1, 1], "length": [9, 9]}', 422, "No estimate can be made: a growth curve takes"),
        ("summary", " " * (2**25 + 1), 413, "over 32 MiB"),
        ("survival", '{"histories": {"ch": ["11"]}, "model": {"S": "~open(1)"}}', 422, "model"),
    ]:
        answer = service.http.post(f"estimate/{name}", content=body)
        assert (answer.status_code, cause in answer.json()["detail"]) == (status, True), answer.text


def test_survival_has_routes_too(service):
    # Exactly what S = 0.8 and p = 0.5 lead one to expect.
    fish = {"ch": ["111", "110", "101", "100"], "freq": [16, 24, 16, 44]}
    fit = service.http.post(
        "estimate/survival", json={"histories": fish, "model": {"likelihood": "cjs"}}
    ).json()
    assert (fit["S"]["estimate"], fit["p"]["estimate"]) == pytest.approx((0.8, 0.5), abs=1e-5)
    assert service.http.post("estimate/gof", json=fish).json()["overall"]["df"] == 0


def test_real_files_are_read_as_they_are(peers, peer_values):
    spot = fishweir_json("estimate", "growth", peers / "spot_length_at_age.csv")
    assert spot["linf"]["estimate"] == pytest.approx(
        peer_values["spot_von_bertalanffy"]["Linf"]["estimate"], abs=1e-3
    )
    trout = fishweir_json("estimate", "jolly-seber", peers / "cutthroat_histories.csv")
    assert [one["caught"] for one in trout["samples"]] == peer_values["cutthroat_jolly_seber"]["n"]
    columns = ("--column=caught=n", "--column=recaptured=m", "--column=released=R")
    assert (
        round(fishweir_json("estimate", "schnabel", peers / "pike_schnabel.csv", *columns)["N"]["estimate"])
        == 87
    )


def test_a_file_gives_groups_and_a_bad_row_is_told_by_its_line(tmp_path):
    FISH.write_csv(tmp_path / "fish.csv")
    found = fishweir_json("estimate", "recapture-growth", "fish.csv", "--by", "sex", cwd=tmp_path)
    assert [one["group"] for one in found["groups"]] == [{"sex": "female"}, {"sex": "male"}]
    (tmp_path / "days.csv").write_text("Survey\ncaught,recaptured\n5,0\n\n10,6\n")
    assert (
        "days.csv, line 5: 6 recaptures"
        in fishweir("estimate", "schnabel", "days.csv", cwd=tmp_path, status=1).stderr
    )
    assert "give FILE, or --caught and --recaptured" in fishweir("estimate", "schnabel", status=2).stderr
