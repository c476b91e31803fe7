"""Detections with their verdicts: each judged by itself, or in a large study by what is kept for its day.

Only the detections of a day that is not uniform then go through the checks.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any

import polars as pl

from fishweir.service.quality.flags import ANIMALS, CHECKS, judged
from fishweir.service.quality.selection import EARLY, LATE, where
from fishweir.service.quality.summaries import FLAGS
from fishweir.service.store.database import Connection, frame, one, sql, used_by

KEY = ("time", "upload_number", "part_number", "line")
# Of narrow pings, and of the whole rows that are made from them.
PINGS_AT_ONCE, ROWS_AT_ONCE = 1_000_000, 250_000
COLUMNS = (
    *("time", "device", "antenna", "tag", "fish", "fish_id", "station", "count", "signal", "sensor_value"),
    *("sensor_unit", "latitude", "longitude", "station_latitude", "station_longitude", "species", "sex"),
    *("recorded", "flags", "rulings", "excluded", "upload", "part", "line", "extra", "state", "believed"),
    *("upload_number", "part_number"),
)
Days = tuple[date, date]

# Rows of kept.days that may hold a chosen detection.
_DAYS = {name: EARLY[name] for name in ("tag", "device", "fish")} | {
    "animals": ANIMALS,
    "start": "day >= $start::date",
    "stop": "day <= $stop::date",
    "after": "day >= $after::date",
    "station": """device in (
        select device from stays where lower(station) = lower($station)
        union all select device from kinds where lower(station) = lower($station)
    )""",
    "flag": f"(not uniform or (flag_bits >> (list_position({list(CHECKS)}, $flag) - 1)) & 1 = 1)",
    "first_day": "day between $first_day and $last_day",
}
_TIMES = {name: EARLY[name] for name in ("start", "stop", "after")} | {
    "first_day": "time >= $first_day and time < $last_day + 1"
}
_PINGS = """
    select verdict, time, recorded, coalesce(count, 1) as count, signal, sensor_value, latitude, longitude,
        upload as upload_number, part as part_number, line, extra
    from pings join chosen on pings.kind = chosen.kind and time::date = day
    where {times}
    union all by name
    from alone
"""
_OF_A_PING = (*KEY, "recorded", "count", "signal", "sensor_value", "latitude", "longitude", "extra")
_UPLOADS = """
    select upload as upload_number, id as upload, unnest([null] || parts) as part,
        unnest(range(len(parts) + 1))::integer as part_number
    from uploads where upload in ?
"""


def detection_query(values: dict[str, Any], source: str | None = None) -> str:
    """Each detection judged by itself."""
    source, late = source or f"from detections where {where(EARLY, values)}", where(LATE, values)
    # With nothing to filter afterwards, only one page's rows need to be judged.
    if "limit" in values and late == "true":
        source += " order by time, upload, part, line limit $limit"
    shown = sql(__package__, "detections").format(judged=judged(source))
    return f"from ({shown}) where {late} order by {', '.join(KEY)}"


class Verdicts:
    """The same rows as `detection_query` gives, some days at a time. The summaries must be kept."""

    def __init__(self, cursor: Connection, values: dict[str, Any]) -> None:
        self._cursor, self._values = cursor, values

    def first(self, count: int) -> pl.DataFrame:
        found: list[pl.DataFrame] = []
        for days in self.stretches(count):
            found.append(self.of(days))
            if sum(map(len, found)) >= count:
                break
        return pl.concat(found).head(count) if found else pl.DataFrame()

    def of(self, days: Days) -> pl.DataFrame:
        values = self._values | {"first_day": days[0], "last_day": days[1]}
        verdicts = self._verdicts(values)
        odd = None if verdicts["uniform"].all() else self._frame(self._judged_alone(values), values)
        return self._whole(*self._pings(verdicts, odd, values))

    def every(self) -> Iterator[pl.DataFrame]:
        """The first frame is empty.

        The odd days are judged in one go, since each judging reads whole tags.
        """
        cursor, query = self._cursor, self._judged_alone(self._values)
        cursor.execute(f"create or replace temp table odd as {query}", used_by(query, self._values))
        yield frame(cursor, "from odd limit 0")
        for first, last in self.stretches(PINGS_AT_ONCE):
            values = self._values | {"first_day": first, "last_day": last}
            odd = self._frame(f"from odd where {_TIMES['first_day']}", values)
            pings, verdicts = self._pings(self._verdicts(values), odd, values)
            for some in pings.iter_slices(ROWS_AT_ONCE):
                yield self._whole(some, verdicts)

    def stretches(self, size: int) -> Iterator[Days]:
        """The days that may hold chosen detections: about `size` of those at first, and then ever more."""
        query = f"select day, sum(detections)::bigint from kept.days where {where(_DAYS, self._values)}"
        counts = self._frame(query + " group by day order by day", self._values).rows()
        start, held = 0, 0
        for at, (day, count) in enumerate(counts):
            held += count
            if held >= size or at == len(counts) - 1:
                yield counts[start][0], day
                start, held, size = at + 1, 0, min(4 * size, PINGS_AT_ONCE)

    def count(self, days: Days) -> int:
        """At least as many as `of` would give."""
        values = self._values | {"first_day": days[0], "last_day": days[1]}
        query = f"select coalesce(sum(detections), 0) from kept.days where {where(_DAYS, values)}"
        return int(one(self._cursor, query, used_by(query, values)))

    def animals(self, days: Days) -> list[str]:
        values = self._values | {"first_day": days[0], "last_day": days[1]}
        query = f"select distinct animal from kept.days where {where(_DAYS, values)}"
        return self._frame(query, values).to_series().to_list()

    def _verdicts(self, values: dict[str, Any]) -> pl.DataFrame:
        query = f"from ({_verdict_query(values)}) where not uniform or {where(LATE, values)}"
        return self._frame(query, values)

    def _pings(
        self, days: pl.DataFrame, odd: pl.DataFrame | None, values: dict[str, Any]
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        """In order, with the verdicts that they number: one for each uniform day, and each `odd` row."""
        days = days.filter("uniform")
        verdicts, alone = days.drop("kind", "day", "uniform"), pl.DataFrame(schema={"verdict": pl.UInt32})
        if odd is not None:
            alone = odd.select(_OF_A_PING).with_row_index("verdict", days.height)
            odd = odd.rename({f"station_{name}": f"stay_{name}" for name in ("latitude", "longitude")})
            verdicts = pl.concat([verdicts, odd.select(verdicts.columns)], rechunk=True)
        self._cursor.register("chosen", days.select("kind", "day").with_row_index("verdict").to_arrow())
        self._cursor.register("alone", alone.to_arrow())
        query = f"{_PINGS.format(times=where(_TIMES, values))} order by {', '.join(KEY)}"
        return self._frame(query + " limit $limit" * ("limit" in values), values), verdicts

    def _whole(self, pings: pl.DataFrame, verdicts: pl.DataFrame) -> pl.DataFrame:
        uploads = frame(self._cursor, _UPLOADS, [[0, *pings["upload_number"].unique()]])
        return (
            pings.hstack(verdicts[pings["verdict"]])
            .hstack(
                pings.select(KEY[1:3]).join(uploads, on=KEY[1:3], how="left", maintain_order="left")[
                    "upload", "part"
                ]
            )
            .with_columns(
                station_latitude=pl.coalesce("stay_latitude", "latitude"),
                station_longitude=pl.coalesce("stay_longitude", "longitude"),
            )
            .select(COLUMNS)
        )

    def _judged_alone(self, values: dict[str, Any]) -> str:
        odd = f"select kind, day from ({_verdict_query(values)}) where not uniform"
        source = f"from detections semi join ({odd}) odd on detections.kind = odd.kind and time::date = day"
        return detection_query(values, f"{source} where {where(_TIMES, values)}")

    def _frame(self, query: str, values: dict[str, Any]) -> pl.DataFrame:
        return frame(self._cursor, query, used_by(query, values))


def _verdict_query(values: dict[str, Any]) -> str:
    return sql(__package__, "verdicts").format(flags=FLAGS, days=where(_DAYS, values))
