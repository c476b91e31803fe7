"""Every fish's history in every stream, on one grid of seasons."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fishweir.schemas.errors import InvalidInput
from fishweir.schemas.records.flags import REASONS
from fishweir.schemas.records.stored import History
from fishweir.schemas.records.tables import UNKNOWN, Group, Stream
from fishweir.schemas.settings.sections import Settings
from fishweir.service.histories.heard import by_season, heard
from fishweir.service.histories.seasons import LONG_WINDOW_DAYS, counted_windows, window_days, windows
from fishweir.service.store.database import Connection, frame, sql
from fishweir.service.store.writes import horizon


@dataclass(frozen=True)
class Histories:
    """`rows` has one row per history, in the order of `codes`, whose columns are `seasons`."""

    settings: Settings
    seasons: range
    rows: pl.DataFrame
    codes: NDArray[np.int8]
    # Each period in which a fish has a working tag, whether or not that has a history.
    periods: pl.DataFrame
    sampled: dict[Stream, set[int]]
    warnings: list[str]

    def complete_through(self, stream: Stream) -> int:
        """By default the season before the newest live encounter. A harvest does not move it."""
        return self.settings.season.complete_through or max(self.sampled.get(stream, {1})) - 1

    def stream(self, needed_by: str) -> Stream | None:
        """The one stream of these histories, if there are any."""
        streams: list[Stream] = sorted(self.rows["stream"].unique())
        if len(streams) > 1:
            raise InvalidInput(f"{needed_by} holds one stream. Choose a stream from: {', '.join(streams)}.")
        return streams[0] if streams else None

    def where(
        self, stream: Stream | None = None, group: Group | None = None, fish: str | None = None
    ) -> "Histories":
        """Some of the histories. What was sampled when is still judged from all of them."""
        wanted = (group or {}) | {
            name: value for name, value in (("stream", stream), ("fish", fish)) if value
        }
        chosen = pl.all_horizontal(pl.lit(True), *(pl.col(name) == value for name, value in wanted.items()))
        return replace(self._keeping(chosen), periods=self.periods.filter(chosen))

    def after(self, key: tuple[str | int, ...] | None) -> "Histories":
        """The histories that sort after this fish, stream and first season."""
        later = pl.lit(key is None)
        for name, value in reversed(list(zip(("fish", "stream", "first_season"), key or (), strict=False))):
            later = (pl.col(name) > value) | (pl.col(name) == value) & later
        return self._keeping(later)

    def _keeping(self, chosen: pl.Expr) -> "Histories":
        keep = self.rows.with_columns(keep=chosen)["keep"]
        return replace(self, rows=self.rows.filter(keep), codes=self.codes[keep.to_numpy()])

    def each(self, limit: int | None = None) -> Iterator[History]:
        """Each history from its first season to its end."""
        start = self.seasons.start
        for row, codes in zip(self.rows.slice(0, limit).iter_rows(named=True), self.codes, strict=False):
            last = row["harvest_season"] or row["last_season"]
            yield History(
                **row,
                group={name: row[name] for name in self.settings.group_by},
                history=codes[row["first_season"] - start : last - start + 1].tolist(),
            )


def build_histories(cursor: Connection, settings: Settings, reads: pl.DataFrame | None = None) -> Histories:
    """From the `reads` that `heard` gives, and never from the detections."""
    calendar, limit = windows(settings), horizon(cursor)
    seen = by_season(heard(cursor, settings) if reads is None else reads)
    cursor.register("windows", counted_windows(settings).to_arrow())
    in_hand = frame(cursor, sql(__package__, "in_hand"), {"horizon": limit})
    found = pl.concat([seen, in_hand], how="diagonal")
    periods = frame(cursor, sql(__package__, "periods")).with_row_index("period")
    periods = periods.with_columns(pl.col("species", "sex").fill_null(UNKNOWN))

    def season_of(times: pl.Series, edge: str) -> pl.Series:
        """The last season whose window had opened, or closed, by each time."""
        index = calendar[edge].search_sorted(times.fill_null(limit), side="right").cast(pl.Int64)
        return index - 1 + int(calendar["season"][0])

    harvested, end = pl.col("harvested_at"), pl.col("last_season")
    periods = periods.with_columns(
        tagged_season=season_of(periods["start"], "opens"),
        last_season=season_of(periods["until"], "closes").clip(upper_bound=settings.season.last or 9999),
        harvest_season=season_of(periods["harvested_at"], "opens") + 1,
    )
    counted = (harvested <= limit) & (pl.col("harvest_season") <= end)
    periods = periods.with_columns(pl.when(counted).then(pl.col("harvested_at", "harvest_season")))

    met = (
        found.filter(pl.col("excluded").is_null())
        .join(periods, on=("fish", "stream"))
        .filter(pl.col("at").is_between("start", "until"), pl.col("season") <= end)
        .select("period", "stream", "season")
    )
    rows = periods.join(
        met.group_by("period").agg(first_season=pl.min("season")), on="period", maintain_order="left"
    )
    ends = np.concatenate([met["season"].to_numpy(), rows["harvest_season"].drop_nulls().to_numpy()])
    seasons = range(int(ends.min()), int(ends.max()) + 1) if len(ends) else range(0)
    rows = rows.with_columns(end.clip(upper_bound=seasons.stop - 1))

    codes = np.zeros((rows.height, len(seasons)), dtype=np.int8)
    codes[
        rows["period"].search_sorted(met["period"]).to_numpy(), met["season"].to_numpy() - seasons.start
    ] = 1
    taken = rows["harvest_season"].is_not_null().arg_true()
    codes[taken.to_numpy(), rows["harvest_season"].gather(taken).to_numpy() - seasons.start] = -1
    return Histories(
        settings=settings,
        seasons=seasons,
        rows=rows.drop("start", "until"),
        codes=codes,
        periods=periods.drop("start", "until", "harvested_at"),
        sampled={
            stream: set(years)
            for stream, years in met.group_by("stream").agg(pl.col("season").unique()).rows()
        },
        warnings=_warnings(found, settings),
    )


def _warnings(found: pl.DataFrame, settings: Settings) -> list[str]:
    warnings = []
    if window_days(settings) > LONG_WINDOW_DAYS:
        warnings.append(
            f"The season's window is {window_days(settings)} days long. The survival models assume a short "
            "sampling period, so set a [season] window of four months or less."
        )
    encounter, counts = ("fish", "stream", "season"), pl.col("excluded").is_null()
    lost = found.filter(~counts.any().over(encounter))
    doubted = found.filter(counts).filter(pl.col("doubted").is_not_null().all().over(encounter))
    for rows, column, what in (
        (lost, "excluded", "do not count, being flagged"),
        (doubted, "doubted", "count, but rest only on detections that await a ruling, being flagged"),
    ):
        for flag, reason in REASONS.items():
            some = (
                rows.filter(pl.col(column) == flag).select("fish", "season").unique().sort("fish", "season")
            )
            if some.height:
                fish, season = some.row(0)
                warnings.append(
                    f"{some.height:,} live encounter(s), such as {fish} in {season}, {what} {flag}. {reason}"
                )
    return warnings
