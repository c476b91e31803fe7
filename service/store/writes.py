"""What each data version changed, so that a difference between two runs can be traced to its files."""

from datetime import datetime, timedelta

from fishweir.schemas.records.decisions import Ruling
from fishweir.schemas.results.questions import Write
from fishweir.schemas.times import naive_utc, now
from fishweir.service.store.database import Connection, one, records
from fishweir.service.store.journal import (
    DecisionEntry,
    Entry,
    KeepingEntry,
    RevocationEntry,
    UploadEntry,
    WithdrawalEntry,
)

LISTED = 100
_REASON = (
    "select reason from rulings where id = $1 union all select reason from clock_corrections where id = $1"
)


def note_write(cursor: Connection, entry: Entry) -> None:
    match entry:
        case UploadEntry():
            what = "upload", entry.id, entry.file
        case WithdrawalEntry() | KeepingEntry():
            what = (
                "withdrawal" if isinstance(entry, WithdrawalEntry) else "confirmation",
                entry.upload,
                one(cursor, "select file from uploads where id = ?", [entry.upload]),
            )
        case DecisionEntry():
            action = "ruling" if isinstance(entry.decision, Ruling) else "clock_correction"
            what = action, str(entry.seq), entry.decision.reason
        case RevocationEntry():
            what = "revocation", str(entry.decision), one(cursor, _REASON, [entry.decision])
    cursor.execute(
        "insert into writes values (?, ?, ?, ?, ?, ?)",
        [entry.data_version, naive_utc(entry.at), entry.by, *what],
    )


def horizon(cursor: Connection) -> datetime:
    """Any record that is later is of a wrong clock or a typo. Two days allow for a wrong time zone.

    The present is no earlier than any upload, or a clock that is set back would hide the newest seasons.
    """
    newest = one(cursor, "select max(received_at) from uploads")
    return max(now(), newest or datetime.min) + timedelta(days=2)


def writes_between(cursor: Connection, versions: list[int]) -> tuple[list[Write], int]:
    """The newest writes after the first version and up to the second, and how many there are in all."""
    between = "from writes where data_version > ? and data_version <= ?"
    rows = records(cursor, f"{between} order by data_version desc limit {LISTED}", versions)
    return [Write.model_validate(row) for row in rows], one(cursor, f"select count(*) {between}", versions)
