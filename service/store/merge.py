"""Adding a file's records to the store, less those that it holds already."""

from dataclasses import dataclass, field
from datetime import datetime

import polars as pl

from fishweir.ingest.reading import Reading
from fishweir.schemas.tables import TableName, columns_of
from fishweir.schemas.tags import VEMCO_CODE
from fishweir.service.store.database import Connection, append, one, records, sql

Span = tuple[datetime, datetime]
_UNTAGGED = "coalesce(fish_id, pit_tag, acoustic_tag, external_tag) is null"


@dataclass
class Change:
    """Which tables a write touched, and for each device the time that its changed detections span."""

    tables: set[TableName] = field(default_factory=set)
    spans: dict[str, Span] = field(default_factory=dict)

    def add_spans(self, cursor: Connection, query: str, parameters: list[int]) -> None:
        for device, first, last in cursor.execute(query, parameters).fetchall():
            known = self.spans.get(device, (first, last))
            self.spans[device] = (min(first, known[0]), max(last, known[1]))


@dataclass(frozen=True)
class Merged:
    added: int
    tables: list[TableName]
    first_time: datetime | None
    last_time: datetime | None


def merge(cursor: Connection, upload: int, reading: Reading, change: Change) -> Merged:
    """Stores the records that are new, and the rejected rows."""
    tables = _stage(cursor, upload, reading)
    added = 0
    times: list[datetime] = []
    for table in tables:
        if "time" in columns_of(table):
            span = records(cursor, f"select min(time) as first, max(time) as last from staged_{table}")[0]
            times += filter(None, span.values())
        if table == "detections":
            new = one(cursor, sql(__package__, "merge_detections"), span | {"vemco": VEMCO_CODE})
            if new:
                change.add_spans(
                    cursor, "select device, min(time), max(time) from staged_detections group by 1", []
                )
        else:
            new = one(cursor, _merge_query(table))
        cursor.execute(f"drop table staged_{table}")
        added += new
        if new:
            change.tables.add(table)
    return Merged(added, tables, min(times, default=None), max(times, default=None))


def _stage(cursor: Connection, upload: int, reading: Reading) -> list[TableName]:
    tables: list[TableName] = []
    spellings = {name.casefold(): name for (name,) in cursor.execute("select name from devices").fetchall()}
    cursor.execute("delete from rejections where upload = ?", [upload])
    for batch in reading.batches():
        append(cursor, "rejections", batch.rejected.with_columns(upload=upload))
        rows = batch.records.with_columns(upload=upload)
        if not rows.height:
            continue
        if "device" in rows.columns:
            rows = _respell_devices(cursor, rows, spellings)
        if batch.table not in tables:
            tables.append(batch.table)
            cursor.execute(f"create temp table staged_{batch.table} as from {batch.table} limit 0")
        append(cursor, f"staged_{batch.table}", rows)
    return tables


def _respell_devices(cursor: Connection, rows: pl.DataFrame, spellings: dict[str, str]) -> pl.DataFrame:
    """`Weir` and `WEIR` are one device, under the spelling that came first."""
    names = sorted(rows["device"].unique())
    new = []
    for name in names:
        if name.casefold() not in spellings:
            spellings[name.casefold()] = name
            new.append(name)
    append(cursor, "devices", pl.DataFrame({"name": new}))
    changed = {name: spellings[name.casefold()] for name in names if spellings[name.casefold()] != name}
    return rows.with_columns(pl.col("device").replace(changed)) if changed else rows


def _merge_query(table: TableName) -> str:
    """A row of these tables repeats another if all of our columns agree, whatever its other columns hold."""
    names = [f'"{name}"' for name in columns_of(table)]
    nth = f"row_number() over (partition by {', '.join(names)} order by line)"
    if table == "handlings":
        names.append("copy")
        rows = f"select * replace ({nth} as copy) from staged_handlings qualify {nth} = 1 or {_UNTAGGED}"
    else:
        rows = f"select * from staged_{table} qualify {nth} = 1"
    same = " and ".join(f"new.{name} is not distinct from old.{name}" for name in names)
    return f"insert into {table} select * from ({rows}) new anti join {table} old on {same} order by line"
