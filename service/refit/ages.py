"""One group's fish under each correction of their ages, and its catch at age."""

import numpy as np
import polars as pl

from fishweir.estimators.ages.correction import correct_ages
from fishweir.estimators.ages.key import age_length_key
from fishweir.schemas.errors import NotEstimable
from fishweir.schemas.growth import AgeSet
from fishweir.schemas.study import Settings
from fishweir.schemas.tables import Group
from fishweir.service.refit.inputs import Inputs

_AGE = pl.col("age")


def age_sets(inputs: Inputs) -> list[AgeSet]:
    """The set that feeds the caps, then those that it is compared with."""
    ages = inputs.settings.ages
    chosen: AgeSet = "raw" if ages.correction == "none" else ages.correction
    usual: list[AgeSet] = ["raw"] if chosen == "raw" else ["raw", "power"]
    if _pairs(inputs):
        usual.append("matrix")
    return list(dict.fromkeys([chosen, *(usual if ages.compare is None else ages.compare)]))


def once_a_season(handlings: pl.DataFrame) -> pl.DataFrame:
    """A fish counts once a season and event, with the first of each measure. Untagged rows are apart."""
    apart = pl.when(pl.col("fish").is_null()).then("index").alias("row")
    return (
        handlings.with_row_index()
        .group_by("fish", "season", "event", apart, maintain_order=True)
        .agg(pl.col("year", "age", "length_mm", "weight_g").drop_nulls().first())
    )


def corrected(inputs: Inputs, group: Group, ages: AgeSet) -> tuple[pl.DataFrame, list[str]]:
    """The rows of `once_a_season` with true ages, and any doubts about those."""
    fish = once_a_season(inputs.handlings_of(group))
    aged = fish["age"].is_not_null().arg_true()
    if not len(aged):
        raise NotEstimable("no aged fish")
    pairs = _pairs(inputs) if ages == "matrix" else []
    if ages == "matrix" and not pairs:
        raise NotEstimable(
            "no paired readings; give true_age beside age in the handlings, or pairs under [ages]"
        )
    found = correct_ages(
        fish["age"].drop_nulls().to_list(),
        ages,
        read_age=[read for read, _ in pairs],
        true_age=[true for _, true in pairs],
        seed=inputs.settings.seed,
    )
    return fish.with_columns(age=fish["age"].clone().scatter(aged, found.ages)), found.warnings


def catch_at_age(fish: pl.DataFrame, settings: Settings) -> tuple[dict[int, int], int]:
    """Captures by age, and how many could be given none. Harvested fish serve only in the key."""
    captures = fish.filter(pl.col("event") == "capture")
    if settings.ages.captures == "first":
        captures = captures.filter(pl.col("fish").is_null() | pl.col("fish").is_first_distinct())
    ages = captures["age"].drop_nulls().to_numpy()
    lengths = captures.filter(_AGE.is_null())["length_mm"].drop_nulls().to_numpy()
    if len(lengths):
        aged = fish.drop_nulls(["age", "length_mm"])
        key = age_length_key(aged["length_mm"], aged["age"], settings.ages.bin_mm, settings.ages.bin_fish)
        assigned = key.assign(lengths, settings.seed)
        ages = np.concatenate([ages, np.repeat(np.arange(len(assigned)), assigned)])
    if not len(ages):
        raise NotEstimable("no captured fish has an age, or a length that the age-length key covers")
    counts = np.bincount(ages)
    return {at: int(counts[at]) for at in range(ages.min(), len(counts))}, captures.height - len(ages)


def _pairs(inputs: Inputs) -> list[tuple[int, int]]:
    """How ages are misread does not depend on the group, so all groups share these."""
    return [*inputs.settings.ages.pairs, *inputs.handlings.select("age", "true_age").drop_nulls().rows()]
