"""A clock on the wall to UTC, through the changes of daylight saving."""

import polars as pl


def to_utc(wall: pl.Series, zone: str) -> pl.DataFrame:
    """`utc` for each time, and whether it lies in the `skipped` or the `repeated` hour of a change.

    A time in the skipped hour comes from a clock that was not put forward, so it keeps the winter offset.
    The repeated hour is read as its first pass.
    """
    if zone == "UTC":
        return wall.to_frame("utc").with_columns(skipped=False, repeated=False)

    def convert(times: pl.Expr, ambiguous: str) -> pl.Expr:
        local = times.dt.replace_time_zone(zone, ambiguous=pl.lit(ambiguous), non_existent="null")
        return local.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    time, early, day = pl.col("wall"), pl.col("early"), pl.duration(days=1)
    return (
        wall.to_frame("wall")
        .with_columns(early=convert(time, "earliest"))
        .select(
            utc=pl.coalesce(early, convert(pl.when(early.is_null()).then(time - day), "earliest") + day),
            skipped=time.is_not_null() & early.is_null(),
            repeated=(early != convert(time, "latest")).fill_null(False),
        )
    )
