"""Adding a file's records to the store, less those that it holds already."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import polars as pl

from fishweir.ingest.reading import Reading
from fishweir.schemas.devices import device_key
from fishweir.schemas.tables import TableName, columns_of
from fishweir.schemas.tags import VEMCO_CODE
from fishweir.service.store.database import Connection, append, one, records, sql
from fishweir.service.store.devices import device_names

Span = tuple[datetime, datetime]
_UNTAGGED = "coalesce(fish_id, pit_tag, acoustic_tag, external_tag) is null"


@dataclass
class Change:
    """Which tables a write touched, and for each device the time that its changed detections span."""

    tables: set[TableName] = field(default_factory=set)
    spans: dict[str, Span] = field(default_factory=dict)

    def add_spans(self, cursor: Connection, query: str, parameters: Sequence[object]) -> None:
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
    tables, event_lists = _stage(cursor, upload, reading)
    added = 0
    times: list[datetime] = []
    for table in tables:
        if "time" in columns_of(table):
            span = records(cursor, f"select min(time) as first, max(time) as last from staged_{table}")[0]
            times += filter(None, span.values())
        if table == "detections":
            if one(cursor, "select count(*) from clock_shifts"):
                cursor.execute(sql(__package__, "shift_clock").format(table="staged_detections"))
            _warn_of_twin(cursor, reading, span)
            new = one(cursor, sql(__package__, "merge_detections"), span | {"vemco": VEMCO_CODE})
            if new:
                change.add_spans(
                    cursor, "select device, min(time), max(time) from staged_detections group by 1", []
                )
        else:
            if table in ("handlings", "deployments"):
                _warn_of_earlier_version(cursor, reading, table)
            new = one(cursor, _merge_query(table))
        cursor.execute(f"drop table staged_{table}")
        if table == "device_events":
            listed = "select count(*) from device_events where upload = ? and part in ?"
            added += one(cursor, listed, [upload, [-1, *event_lists]])
        else:
            added += new
        if new:
            change.tables.add(table)
    return Merged(added, tables, min(times, default=None), max(times, default=None))


def _stage(cursor: Connection, upload: int, reading: Reading) -> tuple[list[TableName], set[int]]:
    """The tables that were staged, and the parts whose device events count as rows."""
    tables: list[TableName] = []
    event_lists: set[int] = set()
    spellings = device_names(cursor)
    cursor.execute("delete from rejections where upload = ?", [upload])
    for batch in reading.batches():
        append(cursor, "rejections", batch.rejected.with_columns(upload=upload))
        rows = batch.records.with_columns(upload=upload)
        if not rows.height:
            continue
        if "device" in rows.columns:
            rows = _respell_devices(cursor, rows, spellings)
        if batch.table == "detections":
            rows = rows.with_columns(recorded="time")
        if batch.table == "device_events" and batch.counted:
            event_lists.add(rows["part"][0])
        if batch.table not in tables:
            tables.append(batch.table)
            cursor.execute(f"create temp table staged_{batch.table} as from {batch.table} limit 0")
        append(cursor, f"staged_{batch.table}", rows)
    return tables, event_lists


def _warn_of_twin(cursor: Connection, reading: Reading, span: dict[str, datetime]) -> None:
    for ours, theirs, count in cursor.execute(sql(__package__, "twin_devices"), span).fetchall():
        reading.notes.warn(
            f"{count:,} reads on {ours} are already stored, to a fraction of a second, on {theirs}. "
            "If both are one "
            f"reader, withdraw this upload, list {ours} among the aliases of {theirs} in study.toml, "
            "and send it again."
        )


def _warn_of_earlier_version(cursor: Connection, reading: Reading, table: TableName) -> None:
    """A corrected sheet only adds rows, so its mistakes stay until the earlier version is withdrawn."""
    row = "hash({})".format(", ".join(f'"{name}"' for name in columns_of(table)))
    query = f"""
        select arg_max(id, upload) filter (not kept), bool_or(kept)
        from (select upload, {row} in (select {row} from staged_{table}) as kept from {table})
        join (select upload, id from uploads where file = ?) using (upload)
    """
    earlier, alike = cursor.execute(query, [reading.name]).fetchall()[0]
    if earlier and alike:
        reading.notes.warn(
            f"Upload {earlier} has the same name, and rows that this file lacks. They still count. If "
            "this is its "
            f"corrected version, run `fishweir withdraw {earlier}`, and next time give --replace."
        )


def _respell_devices(cursor: Connection, rows: pl.DataFrame, spellings: dict[str, str]) -> pl.DataFrame:
    """`Weir` and `WEIR` are one device, under the spelling that came first."""
    names = sorted(rows["device"].unique())
    new = []
    for name in names:
        if device_key(name) not in spellings:
            spellings[device_key(name)] = name
            new.append(name)
    append(cursor, "devices", pl.DataFrame({"name": new}))
    changed = {name: spellings[device_key(name)] for name in names if spellings[device_key(name)] != name}
    return rows.with_columns(pl.col("device").replace(changed)) if changed else rows


def _merge_query(table: TableName) -> str:
    """A row of these tables repeats another if all of our columns agree, whatever its other columns hold."""
    names = [f'"{name}"' for name in columns_of(table)]
    rows = f"staged_{table}"
    if table == "handlings":
        nth = f"row_number() over (partition by part, {', '.join(names)} order by line)"
        rows = f"(select * replace (case when {_UNTAGGED} then {nth} else 1 end as copy) from {rows})"
        names.append("copy")
    first = f"row_number() over (partition by {', '.join(names)} order by part, line) = 1"
    rows = f"select * from {rows} qualify {first}"
    same = " and ".join(f"new.{name} is not distinct from old.{name}" for name in names)
    return (
        f"insert into {table} select * from ({rows}) new anti join {table} old on {same} order by part, line"
    )
