"""Selecting detections."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import polars as pl

from fishweir.schemas.devices import canonical_device
from fishweir.schemas.records import Page, StoredDetection
from fishweir.schemas.tags import canonical_tag
from fishweir.schemas.times import naive_utc
from fishweir.service.store.database import Connection, records, sql, used_by
from fishweir.service.store.fish import fish_named
from fishweir.service.store.paging import page, position
from fishweir.service.store.study import Study
from fishweir.service.store.tabular import csv_chunks, parquet_chunks

_EARLY = {
    "tag": "tag = $tag",
    "device": "device in (select name from devices where lower(name) = lower($device))",
    "start": "time >= $start",
    "stop": "time < $stop",
    "fish": "(tag in (select tag from tags where fish = $fish) or upper(fish_id) = upper($fish))",
    "after": "time >= $after and (time, upload, line) > ($after, $after_upload, $after_line)",
}
_LATE = {"fish": "fish = $fish", "station": "lower(station) = lower($station)"}


@dataclass(frozen=True)
class Selection:
    """Detections from `start` up to, but not including, `stop`. Tags and devices may have any spelling."""

    fish: str | None = None
    tag: str | None = None
    device: str | None = None
    station: str | None = None
    start: datetime | None = None
    stop: datetime | None = None

    def values(self, cursor: Connection) -> dict[str, Any]:
        values = {
            "fish": self.fish and (fish_named(cursor, self.fish) or self.fish),
            "tag": self.tag and canonical_tag(self.tag),
            "device": self.device and canonical_device(self.device),
            "station": self.station,
            "start": self.start and naive_utc(self.start),
            "stop": self.stop and naive_utc(self.stop),
        }
        return {name: value for name, value in values.items() if value}


def detection_page(
    cursor: Connection, selection: Selection, after: str | None, limit: int
) -> Page[StoredDetection]:
    """In order of time."""
    values = selection.values(cursor) | {"limit": limit + 1}
    if key := position(after, (datetime, int, int)):
        values |= dict(zip(("after", "after_upload", "after_line"), key, strict=True))
    query = _query(values) + " limit $limit"
    rows = records(cursor, query, used_by(query, values))
    return page(
        rows, limit, StoredDetection.model_validate, lambda row: (row["time"], row["seq"], row["line"])
    )


def detection_chunks(
    study: Study, selection: Selection, format: Literal["csv", "parquet"]
) -> Iterator[bytes]:
    """The whole selection as a file, a part at a time."""
    with study.snapshot() as cursor:
        yield from (csv_chunks if format == "csv" else parquet_chunks)(_frames(cursor, selection))


def _frames(cursor: Connection, selection: Selection) -> Iterator[pl.DataFrame]:
    """The first is empty, and gives the columns."""
    values = selection.values(cursor)
    reader = cursor.sql(f"select * exclude (seq) from ({_query(values)})", params=values).to_arrow_reader(
        100_000
    )
    yield pl.DataFrame(reader.schema.empty_table())
    for batch in reader:
        yield pl.DataFrame(batch)


def _query(values: dict[str, Any]) -> str:
    early = [condition for name, condition in _EARLY.items() if name in values]
    late = [condition for name, condition in _LATE.items() if name in values]
    # With nothing to filter after the joins, only one page's rows need to be joined.
    limited = "limit" in values and not late
    return sql(__package__, "detections").format(
        early=" and ".join(early) or "true",
        early_limit="order by time, upload, line limit $limit" if limited else "",
        late=" and ".join(late) or "true",
    )
