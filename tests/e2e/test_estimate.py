"""The commands and routes that are derived from the estimators."""

import json

import polars as pl
import pytest
from typer.testing import CliRunner

from fishweir.estimators.catalogue import ESTIMATORS
from fishweir.service.api.example_calls import CALLS
from fishweir.service.cli import app
from fishweir.service.cli.options import call
from tests.growing import MUSKELLUNGE, captures
from tests.running import fishweir, fishweir_json

FISH = captures(1, sexes=MUSKELLUNGE).filter(pl.col("fish_id").str.ends_with("0"))


def typed(value):
    if isinstance(value, list):
        return ("/" if isinstance(value[0], list) else ",").join(map(typed, value))
    return "" if value is None else str(value)


def test_every_estimator_gives_one_answer_as_function_command_and_route(service, monkeypatch):
    described = service.http.get(f"{service.url}/openapi.json").json()["paths"]
    for name in ESTIMATORS:
        given = CALLS[name]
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
