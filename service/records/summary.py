"""The daily summary: what is remade when detections change, and the false-detection rule."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from itertools import chain, pairwise

import numpy as np
import polars as pl

from fishweir.service.store.database import Connection, frame, lent, sql
from fishweir.service.store.touched import Span

# Days are remade some at a time, so that memory does not grow with the change.
ROWS_AT_ONCE = 1_000_000
_NEVER, _DAY = np.iinfo(np.int64).max, 86_400_000_000
_ROWS_BY_DAY = """
    select time::date as day, count(*) from pings
    where time >= $first and time < $last + 1
        and kind in (select kind from kinds semi join touched using (device))
    group by day order by day
"""
_PINGS = """
    select kind, time, count, sensor_value, latitude, longitude, upload from pings
    semi join (from kinds join touched using (device)) near
        on pings.kind = near.kind and time between near.first_day - 1 and near.last_day + 2
    where time between $first::date - 1 and $last::date + 2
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
    with ThreadPoolExecutor(1) as beside:
        # Each stretch is worked out while the one before it is stored, and the one after it is read.
        made = (
            beside.submit(_days, *heard, stretch, company)
            for stretch in _stretches(cursor.execute(_ROWS_BY_DAY, whole).fetchall())
            if (heard := _heard(cursor, *stretch))
        )
        for days, _ in pairwise(chain(made, [None])):
            assert days
            with lent(cursor, "days", days.result()):
                cursor.execute(_INSERT)
    cursor.unregister("touched")


def _heard(cursor: Connection, first: date, last: date) -> tuple[pl.DataFrame, pl.DataFrame] | None:
    """The pings on and around these days, and their kinds."""
    pings = frame(cursor, _PINGS, {"first": first, "last": last})
    with lent(cursor, "heard", pings.select("kind").unique()):
        kinds = frame(cursor, sql(__package__, "summary"))
    return (pings, kinds) if pings.height else None


def _stretches(counts: list[tuple[date, int]]) -> Iterator[tuple[date, date]]:
    start, rows = 0, 0
    for at, (day, count) in enumerate(counts):
        rows += count
        if rows >= ROWS_AT_ONCE or at == len(counts) - 1:
            yield counts[start][0], day
            start, rows = at + 1, 0


def _days(
    pings: pl.DataFrame, kinds: pl.DataFrame, stretch: tuple[date, date], company: timedelta
) -> pl.DataFrame:
    """A row for each day, device, antenna, tag and state, in that order."""
    # As when a tag is on several antennas of one device, or in several states.
    shared = kinds["row"].n_unique() > kinds["company"].n_unique()
    pings, kind = _by_company(pings, kinds, shared)
    times = pings["time"].to_physical().to_numpy()
    day = times // _DAY
    # A row that stands for several reads, or may do, is its own company.
    runs = kinds["summarised"].to_numpy()[kind] | (pings["count"] >= 2).fill_null(False).to_numpy()
    accompanied, silence = _company(times, day, kinds["company"].to_numpy()[kind], company)
    accompanied |= runs

    row = kinds["row"].to_numpy()[kind]
    if shared:
        order = np.lexsort((times, row))
        pings = pings[order]
        kind, times, day, row, accompanied, silence = (
            one[order] for one in (kind, times, day, row, accompanied, silence)
        )
    starts = np.flatnonzero(np.r_[True, (row[1:] != row[:-1]) | (day[1:] != day[:-1])])
    ends = np.r_[starts[1:], len(times)]

    def extremes(values: pl.Series) -> tuple[pl.Series, pl.Series]:
        if values.null_count() == len(values):
            return (pl.repeat(None, len(starts), dtype=values.dtype, eager=True),) * 2
        low, high = (
            pl.Series(pick.reduceat(values.to_numpy(), starts), nan_to_null=True)
            for pick in (np.fmin, np.fmax)
        )
        return low, high

    def position(name: str) -> pl.Expr:
        low, high = extremes(pings[name])
        # A hundredth of a degree is about a kilometre.
        return pl.when(high - low < 0.01).then(low)

    shallowest, deepest = extremes(pings["sensor_value"] * kinds["metres"][kind])
    stations = kinds["station"].drop_nulls().unique().sort()
    station = extremes(kinds["station"].rank("dense").cast(pl.Float64)[kind] - 1)[1].cast(pl.Int32)
    lone = np.flatnonzero(~accompanied)
    isolated = pl.DataFrame(
        {"index": np.searchsorted(ends, lone, side="right"), "isolated": _moments(times[lone])},
        schema_overrides={"index": pl.UInt32},
    )
    return (
        kinds.select("row", "device", "antenna", "tag", "fish_id", "state", "first_day", "last_day")[
            kind[starts]
        ]
        .with_columns(
            day=pl.Series(day[starts]).cast(pl.Date),
            detections=np.add.reduceat(pings["count"].fill_null(1).to_numpy(), starts, dtype=np.int64),
            station=stations.gather(station),
            latitude=position("latitude"),
            longitude=position("longitude"),
            shallowest=shallowest,
            deepest=deepest,
            upload=extremes(pings["upload"])[1],
            first=_moments(times[starts]),
            last=_moments(times[ends - 1]),
            first_accompanied=_moments(np.minimum.reduceat(np.where(accompanied, times, _NEVER), starts)),
            last_accompanied=_moments(np.maximum.reduceat(np.where(accompanied, times, -_NEVER), starts)),
            longest_gap_s=np.maximum.reduceat(silence, starts) / 1e6,
        )
        .with_row_index()
        .join(isolated.group_by("index").agg("isolated"), on="index", how="left")
        .with_columns(pl.col("isolated").fill_null([]))
        .filter(pl.col("day").is_between("first_day", "last_day"), pl.col("day").is_between(*stretch))
        .sort("day", "row")
        .drop("index", "row", "first_day", "last_day")
    )


def _by_company(pings: pl.DataFrame, kinds: pl.DataFrame, shared: bool) -> tuple[pl.DataFrame, np.ndarray]:
    """In order of company, time and row, with the place of each in `kinds`."""
    place = np.zeros(kinds["kind"][-1] + 1, np.uint32)
    place[kinds["kind"].to_numpy()] = np.arange(kinds.height)
    kind, companies = place[pings["kind"].to_numpy()], kinds["company"].to_numpy()
    # numpy sorts short integers by their digits, which is several times faster.
    keys = [companies.astype(np.min_scalar_type(companies.max()))[kind]]
    if shared or not pings["time"].is_sorted():
        keys = [kinds["row"].to_numpy()[kind]] * shared + [pings["time"].to_physical().to_numpy(), *keys]
    order = np.lexsort(keys)
    return pings.drop("kind")[order], kind[order]


def _company(
    times: np.ndarray, day: np.ndarray, tag: np.ndarray, company: timedelta
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each has another of its `tag` close by, and the silence before it on its day."""
    same_tag, gaps = tag[1:] == tag[:-1], np.diff(times)
    close = same_tag & (gaps <= company // timedelta(microseconds=1))
    return np.r_[False, close] | np.r_[close, False], np.r_[0, gaps * (same_tag & (day[1:] == day[:-1]))]


def _moments(microseconds: np.ndarray) -> pl.Series:
    return (
        pl.Series(microseconds).set(pl.Series(np.abs(microseconds) == _NEVER), None).cast(pl.Datetime("us"))
    )
