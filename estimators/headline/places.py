"""Whether a tag was read where it had been read the time before. A dead tag always is."""

import numpy as np
import polars as pl

from fishweir.estimators.headline.evidence import Source

# Two receivers may both be in range of one dead tag.
MOST_PLACES = 2
# A position is the same as another if few pairs of different fish are so close.
CLOSE_PAIRS = 0.1
ROWS_AT_ONCE = 500_000
_KEY = ("fish", "source")


def by_period(encounters: pl.DataFrame, range_m: float) -> pl.DataFrame:
    """A row for each fish, source and `period`. `still` is null where there is nothing to compare with."""
    batch = encounters["fish"] % (1 + encounters.height // ROWS_AT_ONCE)
    periods = pl.concat(_periods(encounters.filter(batch == one)) for one in {0, *batch.unique()})
    # Receivers hear a dead tag in as many months as they hear any tag. An antenna's range is too short.
    throughout = pl.col("months") == pl.max("months").over("source", "period")
    periods = periods.sort(*_KEY, "period").with_columns(
        throughout=throughout | (pl.col("source") != Source.RECEIVER)
    )
    near = {
        source: _near(rows.drop_nulls("east"), range_m)
        for (source,), rows in periods.partition_by("source", as_dict=True).items()
    }
    follows = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in _KEY)
    moved = (pl.col("east").diff() ** 2 + pl.col("north").diff() ** 2).sqrt()
    same = pl.coalesce(
        moved <= pl.col("source").replace_strict(near, return_dtype=pl.Float64),
        (pl.col("place") == pl.col("place").shift()) & (pl.col("places") <= MOST_PLACES),
    )
    located = follows & (pl.col("source") > Source.ANGLER) & same.is_not_null()
    return periods.select(
        *_KEY, "period", "days", "surely", still=pl.when(located).then(same & pl.col("throughout"))
    )


def _periods(encounters: pl.DataFrame) -> pl.DataFrame:
    """Each with the place at which its fish was read on the most days."""
    places = (
        encounters.with_columns(months=(pl.col("time") * 12 + 1e-9).floor().n_unique().over(*_KEY, "period"))
        .group_by(*_KEY, "period", "months", "place")
        .agg(
            pl.sum("days"),
            pl.col("surely").any(),
            pl.col("east", "north").sort_by("last", "east", "north").last(),
        )
        .sort(*_KEY, "period", "days", "place")
    )
    return places.group_by(*_KEY, "period", "months").agg(
        pl.col("place", "east", "north").last(), pl.sum("days"), pl.col("surely").any(), places=pl.len()
    )


def _near(rows: pl.DataFrame, range_m: float) -> float:
    """In metres. A boat stops within half of its range of a tag, and a wand much nearer."""
    some = rows.gather_every(max(rows.height // 300, 1))
    fish, east, north = (some[name].to_numpy() for name in ("fish", "east", "north"))
    apart = np.hypot(east - east[:, None], north - north[:, None])[fish != fish[:, None]]
    return min(float(np.quantile(apart, CLOSE_PAIRS)), range_m / 2) if len(apart) else range_m / 2
