"""Histories as a table or for Program MARK."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import polars as pl

from fishweir.schemas.errors import InvalidInput
from fishweir.schemas.tables import Stream
from fishweir.service.histories.build import Histories
from fishweir.service.store.tabular import csv_chunks

HistoryFormat = Literal["csv", "inp", "live_dead"]


def select(histories: Histories, stream: Stream | None, sex: str | None, species: str | None) -> Histories:
    """Histories by stream and group, in any letter case."""
    group = {}
    for name, value in (("sex", sex), ("species", species)):
        if value:
            spellings = {known.casefold(): known for known in histories.rows[name].unique()}
            group[name] = spellings.get(value.casefold(), value)
    return histories.where(stream, group)


def history_chunks(histories: Histories, format: HistoryFormat) -> Iterator[bytes]:
    if format == "csv":
        return csv_chunks([_table(histories)])
    return iter([_inp(histories, live_dead=format == "live_dead").encode()])


def _table(histories: Histories) -> pl.DataFrame:
    """One column per season, empty before a history starts and after it ends."""
    last = pl.coalesce("harvest_season", "last_season")
    return histories.rows.select(
        "fish",
        "stream",
        "species",
        "sex",
        "first_season",
        "harvested_at",
        *(
            pl.when(pl.col("first_season") <= season, last >= season)
            .then(pl.Series(codes))
            .alias(str(season))
            for season, codes in zip(histories.seasons, histories.codes.T, strict=True)
        ),
    )


def _inp(histories: Histories, *, live_dead: bool) -> str:
    """Live encounters for MARK's CJS model, or live-dead pairs for Burnham's, with a count per group.

    A history that ends before the last season is cut at its end with dots, which MARK reads as not sought.
    """
    rows, seasons = histories.rows, histories.seasons
    streams = sorted(rows["stream"].unique())
    if len(streams) > 1:
        raise InvalidInput(f"A MARK file holds one stream. Choose a stream from: {', '.join(streams)}.")
    if not rows.height:
        return "/* No histories. */\n"
    label = pl.concat_str(pl.lit(""), *histories.settings.group_by, separator=" ").str.strip_chars()
    sought = np.array(seasons) <= rows["last_season"].to_numpy()[:, None]
    digits = np.where(sought, np.where(histories.codes == 1, "1", "0"), ".")
    notes = ""
    if live_dead:
        dead = np.where(sought, np.where(histories.codes == -1, "1", "0"), ".")
        after_last = np.where(sought[:, -1], "0", ".")
        digits = np.dstack([digits, np.column_stack([dead[:, 1:], after_last])]).reshape(len(digits), -1)
        notes = f" Fix r at 0 in interval {len(seasons)}, whose harvest is not known yet."
    rows = rows.with_columns(history=pl.Series(["".join(one) for one in digits]), group=label)
    groups = sorted(rows["group"].unique())
    counts = rows.group_by("history").agg(
        pl.col("group").eq(one).sum().alias(str(at)) for at, one in enumerate(groups)
    )
    # A comment must not hold what would end it, or end a record.
    names = ", ".join(group or "all fish" for group in groups).translate(str.maketrans("*;", "  "))
    lines = [
        f"/* {streams[0]} stream, seasons {seasons[0]} to {seasons[-1]}.{notes} Count columns: {names} */"
    ]
    lines += [" ".join(map(str, row)) + ";" for row in counts.sort("history", descending=True).rows()]
    return "\n".join(lines) + "\n"
