"""Histories as a table or for Program MARK."""

from typing import Literal

import numpy as np
import polars as pl

from fishweir.schemas.records.tables import Stream
from fishweir.service.histories import inp
from fishweir.service.histories.build import Histories

Alignment = Literal["season", "tagging"]


def select(histories: Histories, stream: Stream | None, sex: str | None, species: str | None) -> Histories:
    """Histories by stream and group, in any letter case."""
    group = {}
    for name, value in (("sex", sex), ("species", species)):
        if value:
            spellings = {known.casefold(): known for known in histories.rows[name].unique()}
            group[name] = spellings.get(value.casefold(), value)
    return histories.where(stream, group)


def history_table(histories: Histories, align: Alignment) -> pl.DataFrame:
    """A column per season, or per year since the history began. A cell outside the history is empty."""
    rows, seasons = histories.rows, histories.seasons
    first, last = (
        rows.select(ends).to_series().to_numpy()[:, None] - seasons.start
        for ends in (pl.col("first_season"), pl.coalesce("harvest_season", "last_season"))
    )
    if align == "season":
        names, columns = list(map(str, seasons)), np.zeros_like(first) + np.arange(len(seasons))
    else:
        years = np.arange((last - first).max(initial=-1) + 1)
        names, columns = [f"year_{year}" for year in years], first + years
    codes = np.take_along_axis(histories.codes, columns.clip(max=len(seasons) - 1), axis=1)
    inside = (first <= columns) & (columns <= last)
    return rows.select("fish", "stream", "species", "sex", "first_season", "harvested_at").hstack(
        [pl.Series(name, codes[:, at]).set(pl.Series(~inside[:, at]), None) for at, name in enumerate(names)]
    )


def mark_file(histories: Histories, *, live_dead: bool) -> str:
    """Live encounters for MARK's CJS model, or live-dead pairs for Burnham's, with a count per group.

    A history that ends before the last season is cut at its end with dots, which MARK reads as not sought.
    Burnham's model takes no dots. There such fish get count columns of their own, for which p and r are to
    be fixed at 0 after their end.
    """
    rows, seasons = histories.rows, histories.seasons
    stream = histories.stream("A MARK file")
    if not rows.height:
        return "/* No histories. */\n"
    label = inp.group_label(histories.settings)
    sought = np.array(seasons) <= rows["last_season"].to_numpy()[:, None]
    ends = sought.sum(axis=1) if live_dead else np.full(rows.height, len(seasons))
    digits = np.where(sought, np.where(histories.codes == 1, "1", "0"), "0" if live_dead else ".")
    notes = ""
    if live_dead:
        dead = np.where(np.roll(sought & (histories.codes == -1), -1, axis=1), "1", "0")
        digits = np.dstack([digits, dead]).reshape(len(digits), -1)
        notes = f" Fix r at 0 in interval {len(seasons)}, whose harvest is not known yet."
    if (ends < len(seasons)).any():
        notes += (
            " The tags of a column 'to occasion n' had run out after that: fix its p at 0 after occasion n,"
            " and its r at 0 from interval n on, or S will be too low."
        )
    rows = rows.with_columns(history=pl.Series(["".join(one) for one in digits]), group=label, end=ends)
    columns = rows.select("group", "end").unique().sort("group", "end").rows()
    counts = rows.group_by("end", "history").agg(
        ((pl.col("group") == group) & (pl.col("end") == end)).sum().alias(str(at))
        for at, (group, end) in enumerate(columns)
    )
    names = ", ".join(
        (group or "all fish") + f" to occasion {end}" * (end < len(seasons)) for group, end in columns
    )
    lines = [
        inp.comment(f"{stream} stream, seasons {seasons[0]} to {seasons[-1]}.{notes} Count columns: {names}")
    ]
    lines += [
        f"/* sought to occasion {end} */ " * (end < len(seasons)) + inp.record(row)
        for end, *row in counts.sort("end", "history", descending=True).rows()
    ]
    return "\n".join(lines) + "\n"
