"""Rulings and clock corrections in the store. They stand apart from the records, which they never remove."""

from datetime import datetime
from typing import Any

from fishweir.schemas.records.decisions import ClockCorrection, Ruling, StoredClockCorrection, StoredRuling
from fishweir.schemas.records.devices import device_key
from fishweir.schemas.times import naive_utc
from fishweir.service.records.devices import device_names
from fishweir.service.store.database import Connection, insert, records, sql
from fishweir.service.store.journal import DecisionEntry, RevocationEntry
from fishweir.service.store.touched import Change

_SPAN = "kind in (select kind from kinds where device = ?) and recorded >= ? and recorded < ?"
_SAME_DEVICE = "(d.kind, s.device) in (select (kind, device) from kinds)"


def add_decision(cursor: Connection, entry: DecisionEntry, change: Change) -> None:
    row: dict[str, Any] = {"id": entry.seq, "made_at": entry.at, "made_by": entry.by} | dict(entry.decision)
    row = {name: naive_utc(value) if isinstance(value, datetime) else value for name, value in row.items()}
    # Two names that were two devices when it was made may be one today.
    row["device"] = row["device"] and device_names(cursor).get(device_key(row["device"]), row["device"])
    insert(cursor, "rulings" if isinstance(entry.decision, Ruling) else "clock_corrections", row)
    _retime(cursor, entry.seq, change)


def revoke_decision(cursor: Connection, entry: RevocationEntry, change: Change) -> None:
    for table in ("rulings", "clock_corrections"):
        cursor.execute(
            f"update {table} set revoked_at = ?, revoked_by = ? where id = ?",
            [naive_utc(entry.at), entry.by, entry.decision],
        )
    _retime(cursor, entry.decision, change)


def _retime(cursor: Connection, id: int, change: Change) -> None:
    """If `id` is a clock correction, gives the detections in its span the times that now hold."""
    moved = f"select device, min(time), max(time) from detections where {_SPAN} group by 1"
    for span in cursor.execute(
        "select device, start, stop from clock_corrections where id = ?", [id]
    ).fetchall():
        change.add_spans(cursor, moved, span)
        cursor.execute(f"update pings set time = recorded where {_SPAN}", span)
        cursor.execute(sql(__package__, "shift_clock").format(table="pings", same_device=_SAME_DEVICE))
        change.add_spans(cursor, moved, span)


def rulings(cursor: Connection) -> list[StoredRuling]:
    """Oldest first, revoked ones included."""
    return [StoredRuling.model_validate(row) for row in records(cursor, "from rulings order by id")]


def clock_corrections(cursor: Connection) -> list[StoredClockCorrection]:
    """Oldest first, revoked ones included."""
    return [
        StoredClockCorrection.model_validate(row)
        for row in records(cursor, "from clock_corrections order by id")
    ]


def overlapping(cursor: Connection, new: ClockCorrection) -> StoredClockCorrection | None:
    """A correction in force that covers some of the same detections."""
    for old in clock_corrections(cursor):
        same_rows = old.device == new.device and (
            None in (old.upload, new.upload) or old.upload == new.upload
        )
        if same_rows and not old.revoked_at and old.start < new.stop and new.start < old.stop:
            return old
    return None
