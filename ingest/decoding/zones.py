"""A clock on the wall to UTC, through the changes of daylight saving."""

import polars as pl


def to_utc(wall: pl.Series, zone: str, device: pl.Series | None) -> pl.DataFrame:
    """`utc` for each time, whether it lies in the `skipped` hour, and whether its pass is `unsure`.

    A time in the skipped hour comes from a clock that was not put forward, so it keeps the winter offset.
    The repeated hour is read as its first pass, unless a device's rows show the clock going back.
    """
    if zone == "UTC":
        return wall.to_frame("utc").with_columns(skipped=False, unsure=False)

    def convert(times: pl.Expr, ambiguous: str) -> pl.Expr:
        local = times.dt.replace_time_zone(zone, ambiguous=pl.lit(ambiguous), non_existent="null")
        return local.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    time, early, late, day = pl.col("wall"), pl.col("early"), pl.col("late"), pl.duration(days=1)
    times = wall.to_frame("wall").with_columns(early=convert(time, "earliest"), late=convert(time, "latest"))
    times = times.with_columns(repeated=(early != late).fill_null(False), second=pl.lit(None, pl.Boolean))
    if device is not None and times["repeated"].any():
        times = times.with_columns(second=_second_pass(times.with_columns(device=device)))
    return times.select(
        utc=pl.coalesce(
            pl.when("second").then(late),
            early,
            convert(pl.when(early.is_null()).then(time - day), "earliest") + day,
        ),
        skipped=time.is_not_null() & early.is_null(),
        unsure=pl.col("repeated") & pl.col("second").is_null(),
    )


def _second_pass(times: pl.DataFrame) -> pl.Series:
    """Null unless the hour's rows stand together and step against the file's order exactly once."""
    hour = ("device", pl.col("wall").dt.date(), "repeated")
    step, row, back = pl.col("wall").diff().dt.total_seconds(), pl.col("row"), pl.col("back")
    clear = pl.col("repeated") & ((back.sum() == 1) & (row.max() - row.min() < pl.len())).over(hour)
    return (
        times.with_columns(
            row=pl.int_range(pl.len()).over("device"), order=step.sign().sum().sign().over("device")
        )
        .with_columns(back=((step * pl.col("order")).over(hour) < 0).fill_null(False))
        .select(pl.when(clear).then((back.cum_sum().over(hour) == 1) == (pl.col("order") > 0)))
        .to_series()
    )
