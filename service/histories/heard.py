"""The encounters that detections give."""

import polars as pl

from fishweir.schemas.settings.sections import Settings
from fishweir.service.histories.by_tag import by_tag
from fishweir.service.histories.seasons import counted_windows, summer_offset
from fishweir.service.quality.flags import limits
from fishweir.service.store.database import Connection, sql

_COLUMNS = {
    **dict.fromkeys(["animal", "fish", "stream", "device", "station"], pl.String()),
    **dict.fromkeys(["excluded", "doubted", "state"], pl.String()),
    **dict.fromkeys(["season", "month", "days"], pl.Int32()),
    **dict.fromkeys(["first", "last"], pl.Datetime("us")),
    **dict.fromkeys(["latitude", "longitude", "shallowest", "deepest"], pl.Float64()),
}
_ENDS = ("first", "last"), ("last", "first")


def heard(cursor: Connection, settings: Settings, calendar: pl.DataFrame | None = None) -> pl.DataFrame:
    """The rows of heard.sql, in the seasons of a `calendar`. By default, those are the ones that count."""
    calendar = counted_windows(settings) if calendar is None else calendar
    cursor.register("windows", calendar.to_arrow())
    values = limits(settings) | {"offset": summer_offset(settings).total_seconds()}
    query = sql(__package__, "heard")
    found = by_tag(cursor, "encounters", query, values, _COLUMNS, rests_on=calendar.write_csv())
    return found.drop_nulls("fish")


def by_season(reads: pl.DataFrame) -> pl.DataFrame:
    """The live encounters of the annual histories. `at` ties each to one of its fish's periods."""
    seasons = (
        reads.lazy()
        .drop_nulls("season")
        .group_by("fish", "stream", pl.col("season").cast(pl.Int64), "excluded", "doubted", "animal")
        .agg(pl.min("first"), pl.max("last"))
        .collect()
    )
    return pl.concat(seasons.rename({end: "at"}).drop(other, "animal") for end, other in _ENDS)
