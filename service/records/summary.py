"""The daily summary: what is remade when detections change, and the false-detection rule."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import polars as pl

from fishweir.service.store.database import Connection, frame, lent, sql
from fishweir.service.store.touched import Span

# Days are remade some at a time, so that memory does not grow with the change.
ROWS_AT_ONCE = 1_000_000
_NEVER = np.iinfo(np.int64).max
_ROWS_BY_DAY = """
    select time::date as day, count(*) from pings
    where time >= $first and time < $last + 1
        and kind in (select kind from kinds semi join touched using (device))
    group by day order by day
"""
_INSERT = """
    insert into daily by name
    select *, hash(made) as digest
    from (select days.* exclude (upload), received_at as received from days join uploads using (upload)) made
"""


def summarise(cursor: Connection, spans: dict[str, Span], company: timedelta) -> None:
    """Remakes each device's days in its span, and those near enough for their company to have changed."""
    touched = pl.DataFrame(
        [
            (device, (first - company).date(), (last + company).date())
            for device, (first, last) in spans.items()
        ],
        schema=["device", "first_day", "last_day"],
        orient="row",
    )
    whole = {"first": touched["first_day"].min(), "last": touched["last_day"].max()}
    cursor.register("touched", touched.to_arrow())
    cursor.execute(
        "delete from daily using touched where daily.device = touched.device "
        "and day between $first and $last and day between first_day and last_day",
        whole,
    )
    for first, last in _stretches(cursor.execute(_ROWS_BY_DAY, whole).fetchall()):
        near = frame(cursor, sql(__package__, "summary"), {"first": first, "last": last})
        if near.height:
            days = _with_company(near, company).filter("remade").drop("remade").sort("day", "device")
            with lent(cursor, "days", days):
                cursor.execute(_INSERT)
    cursor.unregister("touched")


def _stretches(counts: list[tuple[date, int]]) -> Iterator[tuple[date, date]]:
    start, rows = 0, 0
    for at, (day, count) in enumerate(counts):
        rows += count
        if rows >= ROWS_AT_ONCE or at == len(counts) - 1:
            yield counts[start][0], day
            start, rows = at + 1, 0


def _with_company(days: pl.DataFrame, company: timedelta) -> pl.DataFrame:
    """Replaces each row's `times` by what they say, given the other times of the same `company`."""
    days = days.sort("company", "day")
    sizes = days["times"].list.len().to_numpy().astype(np.intp)
    ends = np.cumsum(sizes)
    starts = ends - sizes
    times = days["times"].explode().to_physical().to_numpy()
    tag = np.repeat(days["company"].rle_id().to_numpy(), sizes)
    day = np.repeat(days["day"].to_physical().to_numpy(), sizes)

    same_tag, gaps = tag[1:] == tag[:-1], np.diff(times)
    order: slice | np.ndarray = slice(None)
    # Only a tag on several antennas of one device is not in order already.
    if (same_tag & (gaps < 0)).any():
        order = np.lexsort((times, tag))
        gaps = np.diff(times[order])
    close = same_tag & (gaps <= company // timedelta(microseconds=1))
    accompanied, silence = np.empty(len(times), bool), np.empty_like(times)
    accompanied[order] = np.r_[False, close] | np.r_[close, False]
    silence[order] = np.r_[0, gaps * (same_tag & (day[1:] == day[:-1]))]

    lone = np.flatnonzero(~accompanied)
    isolated = pl.DataFrame(
        {"index": np.searchsorted(ends, lone, side="right"), "isolated": _moments(times[lone])},
        schema_overrides={"index": pl.UInt32},
    )
    return (
        days.drop("times", "company")
        .with_columns(
            first=_moments(times[starts]),
            last=_moments(times[ends - 1]),
            first_accompanied=_moments(np.minimum.reduceat(np.where(accompanied, times, _NEVER), starts)),
            last_accompanied=_moments(np.maximum.reduceat(np.where(accompanied, times, -_NEVER), starts)),
            longest_gap_s=np.maximum.reduceat(silence, starts) / 1e6,
        )
        .with_row_index()
        .join(isolated.group_by("index").agg("isolated"), on="index", how="left")
        .with_columns(pl.col("isolated").fill_null([]))
        .drop("index")
    )


def _moments(microseconds: np.ndarray) -> pl.Series:
    return (
        pl.Series(microseconds).set(pl.Series(np.abs(microseconds) == _NEVER), None).cast(pl.Datetime("us"))
    )
