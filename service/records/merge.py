"""Adding a file's records to the store, less those that it holds already."""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from fishweir.ingest.reading.upload import Reading
from fishweir.schemas.parallel import made_ahead
from fishweir.schemas.records.devices import device_key
from fishweir.schemas.records.tables import TableName, columns_of
from fishweir.service.records.bulk_merge import Intake
from fishweir.service.records.devices import device_names
from fishweir.service.records.versions import VERSIONED
from fishweir.service.store.database import Connection, append, one
from fishweir.service.store.touched import Change

_UNTAGGED = "coalesce(fish_id, pit_tag, acoustic_tag, external_tag) is null"


@dataclass(frozen=True)
class Merged:
    added: int
    tables: list[TableName]
    first_time: datetime | None
    last_time: datetime | None


def merge(cursor: Connection, upload: int, reading: Reading, change: Change) -> Merged:
    """Stores the records that are new, and the rejected rows."""
    tables, event_lists, intake = _stage(cursor, upload, reading, change)
    added = 0
    times: list[datetime] = []
    for table in tables:
        if table == "detections" and intake:
            new = intake.finish(reading.notes, reading.parts)
            times += intake.times
        else:
            if "time" in columns_of(table):
                times += cursor.execute(f"select min(time), max(time) from staged_{table}").fetchall()[0]
            new = _merge_rows(cursor, upload, table)
            cursor.execute(f"drop table staged_{table}")
        if table == "device_events":
            listed = "select count(*) from device_events where upload = ? and part in ?"
            added += one(cursor, listed, [upload, [-1, *event_lists]])
        else:
            added += new
        if new:
            change.tables.add(table)
    return Merged(added, tables, min(times, default=None), max(times, default=None))


def _stage(
    cursor: Connection, upload: int, reading: Reading, change: Change
) -> tuple[list[TableName], set[int], Intake | None]:
    """The tables that were staged, and the parts whose device events count as rows."""
    tables: list[TableName] = []
    event_lists: set[int] = set()
    spellings, intake = device_names(cursor), None
    cursor.execute("delete from rejections where upload = ?", [upload])
    for batch in made_ahead(reading.batches(), 2):
        append(cursor, "rejections", batch.rejected.with_columns(upload=upload))
        rows = batch.records.with_columns(upload=pl.lit(upload, pl.Int64))
        if not rows.height:
            continue
        rows, devices = _respell_devices(cursor, rows, spellings)
        if batch.table == "device_events" and batch.counted:
            event_lists.add(rows["part"][0])
        if batch.table == "detections":
            intake = intake or Intake(cursor, upload, change)
            intake.add(rows, devices)
        else:
            cursor.execute(
                f"create temp table if not exists staged_{batch.table} as from {batch.table} limit 0"
            )
            append(cursor, f"staged_{batch.table}", rows)
        tables += [batch.table] * (batch.table not in tables)
    return tables, event_lists, intake


def _respell_devices(
    cursor: Connection, rows: pl.DataFrame, spellings: dict[str, str]
) -> tuple[pl.DataFrame, set[str]]:
    """`Weir` and `WEIR` are one device, under the spelling that came first."""
    names = sorted(rows["device"].unique()) if "device" in rows.columns else []
    new = []
    for name in names:
        if device_key(name) not in spellings:
            spellings[device_key(name)] = name
            new.append(name)
    append(cursor, "devices", pl.DataFrame({"name": new}))
    changed = {name: spellings[device_key(name)] for name in names if spellings[device_key(name)] != name}
    rows = rows.with_columns(pl.col("device").replace(changed)) if changed else rows
    return rows, {changed.get(name, name) for name in names}


def _merge_rows(cursor: Connection, upload: int, table: TableName) -> int:
    """A row of these tables repeats another if all of our columns agree, whatever its other columns hold."""
    names = [f'"{name}"' for name in columns_of(table)]
    listed, rows = ", ".join(names), f"staged_{table}"
    if table != "device_events":
        rows = (
            f"(select * replace (row_number() over (partition by part, line order by {listed}) - 1 as "
            f"nth) from {rows})"
        )
    if table == "handlings":
        # A tagging and a recapture on one day can be alike in all that their line says.
        in_line = f"row_number() over (partition by part, line, {listed} order by nth)"
        copy = f"row_number() over (partition by part, {listed} order by line, nth)"
        rows = (
            f"(select * replace (case when {_UNTAGGED} then {copy} else {in_line} end as copy) from {rows})"
        )
        names.append("copy")
    first = f"row_number() over (partition by {', '.join(names)} order by part, line) = 1"
    new = f"(select * from {rows} qualify {first}) new"
    same = " and ".join(f"new.{name} is not distinct from old.{name}" for name in names)
    if table in VERSIONED and one(cursor, f"select count(*) from {table}"):
        cursor.execute('delete from repeats where holder = ? and "table" = ?', [upload, table])
        cursor.execute(
            f"insert into repeats select $1, $2, old.upload, old.part, old.line, old.nth from {new} "
            f"join {table} old on {same} where old.upload <> $1",
            [upload, table],
        )
    added: int = one(
        cursor, f"insert into {table} select * from {new} anti join {table} old on {same} order by part, line"
    )
    return added
