"""Applying the journal's entries to the store: one that is new, or all of them afresh."""

from fishweir.schemas.settings.sections import Settings
from fishweir.service.records import decisions, derived, ledger
from fishweir.service.store.archive import Archive
from fishweir.service.store.database import Connection
from fishweir.service.store.journal import (
    DecisionEntry,
    Entry,
    Journal,
    KeepingEntry,
    RevocationEntry,
    UploadEntry,
    WithdrawalEntry,
)
from fishweir.service.store.touched import Change
from fishweir.service.store.writes import note_write

# All that the journal cannot give back.
_KEPT = ("store_format", "state", "runs", "assessments", "draws")


def apply_entry(cursor: Connection, entry: Entry, archive: Archive, change: Change) -> None:
    match entry:
        case UploadEntry():
            ledger.add_upload(cursor, entry, ledger.reread(entry, archive), archive, change)
        case WithdrawalEntry():
            ledger.withdraw_upload(cursor, entry, archive, change)
        case KeepingEntry():
            ledger.keep_both(cursor, entry)
        case DecisionEntry():
            decisions.add_decision(cursor, entry, change)
        case RevocationEntry():
            decisions.revoke_decision(cursor, entry, change)
    note_write(cursor, entry)


def remake_records(cursor: Connection, journal: Journal, archive: Archive, settings: Settings) -> None:
    """Reads every upload again with today's readers. Runs are kept, and go out of date."""
    tables = (
        "select table_name from duckdb_tables() where database_name = current_database() and schema_name "
        "= 'main'"
    )
    for (table,) in cursor.execute(tables).fetchall():
        if table not in _KEPT:
            cursor.execute(f"delete from {table}")
    change = Change()
    for entry in journal.after(0):
        apply_entry(cursor, entry, archive, change)
    derived.follow(cursor, change, settings)
    cursor.execute("update state set data_version = data_version + 1")
