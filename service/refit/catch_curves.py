"""One group's catch at age, and the catch curves through it."""

import numpy as np
import polars as pl

from fishweir.estimators.age_correction import power_correction
from fishweir.estimators.age_length_key import age_length_key
from fishweir.estimators.catch_curves import catch_curve
from fishweir.estimators.intervals import exact
from fishweir.estimators.mortality import ASSUMED_F, M_FLOOR, natural_mortality
from fishweir.schemas.errors import InvalidInput, NotEstimable
from fishweir.schemas.estimate import Estimate
from fishweir.schemas.results import CatchCurve, CurveMethod, Skipped
from fishweir.schemas.study import Settings
from fishweir.schemas.tables import Group
from fishweir.service.refit.inputs import Inputs

METHODS: tuple[CurveMethod, ...] = ("weighted_regression", "chapman_robson", "poisson")


def catch_curves_of(
    inputs: Inputs, group: Group, F: Estimate | None
) -> tuple[list[CatchCurve], list[Skipped]]:
    try:
        catch, left_out = catch_at_age(inputs.handlings_of(group), inputs.settings)
    except NotEstimable as error:
        return [], [Skipped(group=group, what="catch_curves", why=str(error))]
    curves, skipped = [], []
    for method in METHODS:
        try:
            fit = catch_curve(catch, method)
        except (NotEstimable, InvalidInput) as error:
            skipped.append(Skipped(group=group, what="catch_curves", method=method, why=str(error)))
            continue
        M = natural_mortality(fit.Z, F) if F else None
        warnings = list(fit.warnings)
        if M is None:
            warnings.append("No joint survival fit gives F, so M is known only for the assumed values of F.")
        elif M.estimate <= M_FLOOR:
            warnings.append(f"F is as large as Z, so M stands at its floor of {M_FLOOR} and feeds no cap.")
        curves.append(
            CatchCurve(
                **dict(fit) | {"warnings": warnings},
                group=group,
                ages="power" if inputs.settings.ages.correction == "power" else "raw",
                catch=catch,
                left_out=left_out,
                F=F,
                M=M,
                M_at_F={f"{value:g}": natural_mortality(fit.Z, exact(value)) for value in ASSUMED_F},
            )
        )
    return curves, skipped


def catch_at_age(handlings: pl.DataFrame, settings: Settings) -> tuple[dict[int, int], int]:
    """Captures by age, and how many could be given none. Harvested fish serve only in the key."""
    age, length = pl.col("age"), pl.col("length_mm")
    # A fish counts once a season, with the first length and age that were taken. Untagged rows are apart.
    fish = (
        handlings.with_row_index()
        .group_by(
            "fish",
            "season",
            "event",
            pl.when(pl.col("fish").is_null()).then("index").alias("row"),
            maintain_order=True,
        )
        .agg(age.drop_nulls().first(), length.drop_nulls().first())
    )
    if fish["age"].null_count() == fish.height:
        raise NotEstimable("no aged fish")
    if settings.ages.correction == "power":
        fish = fish.with_columns(
            age=pl.when(age.is_not_null()).then(power_correction(fish["age"].fill_null(0)))
        )
    captures = fish.filter(pl.col("event") == "capture")
    if settings.ages.captures == "first":
        captures = captures.filter(pl.col("fish").is_null() | pl.col("fish").is_first_distinct())

    ages = captures["age"].drop_nulls().to_numpy()
    lengths = captures.filter(age.is_null())["length_mm"].drop_nulls().to_numpy()
    if len(lengths):
        aged = fish.drop_nulls(["age", "length_mm"])
        key = age_length_key(aged["length_mm"], aged["age"], settings.ages.bin_mm, settings.ages.bin_fish)
        assigned = key.assign(lengths, settings.seed)
        ages = np.concatenate([ages, np.repeat(np.arange(len(assigned)), assigned)])
    if not len(ages):
        raise NotEstimable("no captured fish has an age, or a length that the age-length key covers")
    counts = np.bincount(ages)
    return {at: int(counts[at]) for at in range(ages.min(), len(counts))}, captures.height - len(ages)
