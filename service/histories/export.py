"""Histories as a table or for Program MARK."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import polars as pl

from fishweir.schemas.errors import InvalidInput
from fishweir.schemas.tables import Stream
from fishweir.service.histories.build import Histories
from fishweir.service.store.tabular import csv_chunks


def select(histories: Histories, stream: Stream | None, sex: str | None, species: str | None) -> Histories:
    """Histories by stream and group, in any letter case."""
    group = {}
    for name, value in (("sex", sex), ("species", species)):
        if value:
            spellings = {known.casefold(): known for known in histories.rows[name].unique()}
            group[name] = spellings.get(value.casefold(), value)
    return histories.where(stream, group)


def history_chunks(histories: Histories, format: Literal["csv", "inp"]) -> Iterator[bytes]:
    return csv_chunks([_table(histories)]) if format == "csv" else iter([_inp(histories).encode()])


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


def _inp(histories: Histories) -> str:
    """Live encounters for MARK's CJS model, with one count column per group.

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
    rows = rows.with_columns(history=pl.Series(["".join(one) for one in digits]), group=label)
    groups = sorted(rows["group"].unique())
    counts = rows.group_by("history").agg(
        pl.col("group").eq(one).sum().alias(str(at)) for at, one in enumerate(groups)
    )
    # A comment must not hold what would end it, or end a record.
    names = ", ".join(group or "all fish" for group in groups).translate(str.maketrans("*;", "  "))
    lines = [f"/* {streams[0]} stream, seasons {seasons[0]} to {seasons[-1]}. Count columns: {names} */"]
    lines += [" ".join(map(str, row)) + ";" for row in counts.sort("history", descending=True).rows()]
    return "\n".join(lines) + "\n"
