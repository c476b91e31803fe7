"""Models that study.toml defines, on a simulated fishery whose S is 0.765."""

import polars as pl
import pytest

from fishweir.estimators.survival import fit as fit_module
from fishweir.service.histories.current import current_histories
from fishweir.service.histories.encounters import combined, single
from fishweir.service.refit.assessment import refit
from fishweir.service.refit.covariates import with_tag_checks
from fishweir.service.refit.inputs import gather
from tests.simulated import recovers
from tests.studies import SPRING, set_settings, small_fishery, take, vr100

HANDLINGS, PINGS = small_fishery()


@pytest.fixture
def fishery(study):
    handlings = pl.read_csv(HANDLINGS.encode())
    number = pl.col("pit_tag").str.tail(3).cast(int)
    sex = pl.when(number % 2 == 0).then(pl.lit("F")).otherwise(pl.lit("M"))
    take(study, handlings.with_columns(sex=sex, Girth=pl.when(number > 9).then(number % 50)).write_csv())
    take(study, vr100(*(ping for season in PINGS.values() for ping in season)), device="VR100-1")
    return study


def fits(results):
    return {(fit.model, fit.stream): fit for fit in results.survival}


def test_one_fit_across_streams_counts_each_fish_once_and_feeds_the_cap(fishery):
    set_settings(fishery, '[survival]\nmodels = ["all", "joint"]\n[models.all]\ncombine_streams = true\n')
    results = refit(fishery, "mle")
    both, pit = fits(results)["all", "combined"], fits(results)["joint", "pit"]
    assert (both.fish, both.harvested, both.S.se < pit.S.se) == (pit.fish, pit.harvested, True)
    assert recovers(both.S, 0.765, 0.02)
    assert recovers(both.parameters["p[stream=pit]"], 0.3, 0.03)
    assert recovers(both.parameters["p[stream=acoustic]"], 0.8, 0.03)
    assert set(results.caps[-1].M_from) == {"chapman_robson", "poisson", "combined survival"}
    assert results.catch_curves[0].F == both.F


def test_a_transmitter_that_was_never_heard_is_still_sought_in_the_combined_history(study):
    take(
        study,
        "time,event,fish_id,pit_tag,acoustic_tag,tag_life_days\n2020-04-15,capture,F,3DD.003E04BB21,,\n2021-09-15,capture,F,,A69-1601-7,700\n2024-04-15,capture,F,,,\n",
    )
    data, _ = combined(current_histories(study))
    # 0 missed, 1 met, 2 not sought, 3 no tag.
    assert [stream.marks.tolist() for stream in data.streams.values()] == [
        [[1, 0, 0, 0, 1]],
        [[3, 2, 0, 0, 3]],
    ]


def test_models_of_the_same_data_are_compared(fishery):
    set_settings(
        fishery,
        '[survival]\nmodels = ["joint", "cjs"]\n[models.trend]\nS = "~Time"\n[models.effort]\np = "~effort"\n'
        "[covariates.effort]\n2016 = 1\n2017 = 5\n2018 = 2\n2019 = 3\n",
    )
    results = refit(fishery, "mle")
    assert [(table.stream, {one.model for one in table.models}) for table in results.comparisons] == [
        (stream, {"joint", "trend", "effort"}) for stream in ("pit", "acoustic")
    ]
    assert list(fits(results)["trend", "pit"].S_by_season) == [2015, 2016, 2017, 2018, 2019]


def test_a_model_that_lacks_its_covariate_is_skipped_and_the_rest_go_on(fishery):
    set_settings(
        fishery,
        '[models.effort]\np = "~effort"\n[models.fat]\nS = "~fat"\n[covariates.effort]\n2016 = 1\n2017 = 5\n',
    )
    results = refit(fishery, "mle")
    why = {one.model: one.why for one in results.skipped}
    assert (why["effort"], "names fat" in why["fat"]) == (
        "the covariate effort has no value for 2018, 2019",
        True,
    )
    assert results.caps


def test_a_column_of_the_agencys_own_is_a_covariate(fishery):
    set_settings(fishery, '[models.girth]\nS = "~girth"\n')
    fit = fits(refit(fishery, "mle"))["girth", "pit"]
    assert recovers(fit.coefficients["S:girth"], 0, 0.01)
    assert f"{fit.left_out} fish lack a covariate" in fit.warnings[-1]


def test_a_formula_that_names_a_group_column_shares_the_other_rates(fishery):
    (fishery.folder / "study.toml").write_text(
        'group_by = ["sex"]\n' + SPRING + '[models.joint]\nS = "~sex"\n'
    )
    fishery.follow_settings()
    female, male = (fit for fit in refit(fishery, "mle").survival if fit.stream == "pit")
    assert (female.p == male.p, female.S == male.S, female.fish == male.fish) == (True, False, False)
    assert female.parameters["S[sex=female]"] == female.S


def test_streams_that_disagree_are_named(study):
    take(study, HANDLINGS)
    # Half of the transmitters fail each year.
    heard = [
        ping
        for season, pings in PINGS.items()
        for ping in pings
        if int(ping[1]) // 10 % 2 ** (season - 2015) == 0
    ]
    take(study, vr100(*heard), device="VR100-1")
    set_settings(study, '[survival]\nmodels = ["cjs"]\n')
    assert all("streams disagree" in fit.warnings[-1] for fit in refit(study, "mle").survival)


def test_double_tagged_recaptures_measure_tag_loss_and_a_lost_tag_falls_silent(study):
    rows = [
        "2020-04-15,capture,A,3DD.0000000001,T1",
        "2020-04-15,capture,B,3DD.0000000002,T2",
        "2022-04-15,capture,A,3DD.0000000001,T1",
        "2022-04-15,capture,B,,T2",
        "2023-02-15,harvest,B,,T2",
    ]
    take(study, "\n".join(["time,event,fish_id,pit_tag,external_tag", *rows, ""]))
    set_settings(study, '[models.joint]\ntag_loss = { pit = "estimate" }\n')
    with study.snapshot() as cursor:
        inputs = gather(cursor)
    data = with_tag_checks(
        *single(inputs.histories.where("pit"), "pit"), inputs.tag_checks, inputs.settings.models["joint"]
    )
    assert [one.tolist() for one in vars(data.tag_checks["pit"]).values()] == [[2], [2], [1]]
    assert (data.streams["pit"].marks.tolist(), data.harvest.tolist()) == (
        [[1, 0, 1, 0], [1, 0, 0, 0]],
        [0, 0],
    )


def test_only_the_groups_whose_counts_changed_are_fitted_again(fishery, monkeypatch):
    (fishery.folder / "study.toml").write_text('group_by = ["sex"]\n' + SPRING)
    fishery.follow_settings()
    refit(fishery, "mle")
    fitted, maximise = [], fit_module.maximise
    monkeypatch.setattr(fit_module, "maximise", lambda one: fitted.append(one) or maximise(one))
    take(fishery, "time,event,pit_tag,sex\n2017-04-15,capture,3DD.0000999999,F\n")
    quick = refit(fishery, "mle").survival
    changed = [one for one in quick if (one.group["sex"], one.stream) == ("female", "pit")]
    assert 0 < len(fitted) == len(changed) < len(quick)
    monkeypatch.setattr("fishweir.service.refit.survival._last", {})
    assert refit(fishery, "mle").survival == quick
