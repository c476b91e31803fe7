"""The store's format: its version, and the migrations that lead to today's."""

import logging
import os
import shutil
from importlib.resources import files
from pathlib import Path

from fishweir.schemas.errors import StudyUnavailable
from fishweir.service.store.database import ROW_GROUP, Connection, one, transaction
from fishweir.service.store.disk import RESERVE, replacing

MIGRATIONS = [
    script.read_text(encoding="utf-8")
    for script in sorted((files(__package__) / "migrations").iterdir(), key=lambda script: script.name)
]
# A statement that names $first_row and $next_row is run for this many detections at a time.
ROWS_AT_ONCE = 8 * ROW_GROUP
# For the copy, the new tables beside the old, and scratch space.
ROOM = 3

log = logging.getLogger(__name__)


def format_of(connection: Connection) -> int:
    """0 for a store that has nothing in it yet."""
    if not one(connection, "select count(*) from duckdb_tables() where table_name = 'store_format'"):
        return 0
    version: int = one(connection, "select version from store_format")
    return version


def refuse_newer(version: int, what: os.PathLike[str]) -> None:
    if version > len(MIGRATIONS):
        raise StudyUnavailable(
            f"{what} has store format {version}, and this fishweir knows formats up to {len(MIGRATIONS)}. "
            "Upgrade fishweir. Nothing has been changed."
        )


def check_room_to_migrate(path: Path, version: int) -> None:
    needed, free = ROOM * path.stat().st_size + RESERVE, shutil.disk_usage(path.parent).free
    # One is left if an earlier try was cut off.
    kept = _copy_of(path, version)
    if free + (kept.stat().st_size if kept.exists() else 0) < needed:
        raise StudyUnavailable(
            f"{path} must be upgraded to format {len(MIGRATIONS)}, which needs {needed / 2**20:,.0f} MiB "
            "of free "
            f"space, and its disk has {free / 2**20:,.0f} MiB. Make room, and try again. Nothing has been "
            "changed."
        )


def keep_copy(path: Path, version: int) -> None:
    """Copies a closed store, so that the release that made it can still be gone back to."""
    kept = _copy_of(path, version)
    log.warning(
        "Upgrading the store from format %d, after copying it to %s. It is safe to stop.", version, kept
    )
    kept.parent.mkdir(exist_ok=True)
    with path.open("rb") as store, replacing(kept) as copy:
        shutil.copyfileobj(store, copy)


def migrate(connection: Connection) -> None:
    """Each step is a transaction, so one that is cut off is made afresh at the next start."""
    version = format_of(connection)
    for number, script in enumerate(MIGRATIONS[version:], start=version + 1):
        with transaction(connection) as cursor:
            for statement in cursor.extract_statements(script):
                if "first_row" in statement.named_parameters:
                    _in_slices(cursor, statement.query, number)
                else:
                    cursor.execute(statement)
            cursor.execute(f"create or replace table store_format as select {number} as version")


def _copy_of(path: Path, version: int) -> Path:
    return path.parent / "backups" / f"weir-format-{version}.duckdb"


def _in_slices(cursor: Connection, statement: str, number: int) -> None:
    rows = one(cursor, "select coalesce(max(rowid) + 1, 0) from detections")
    for first in range(0, rows, ROWS_AT_ONCE):
        cursor.execute(statement, {"first_row": first, "next_row": first + ROWS_AT_ONCE})
        log.warning(
            "Format %d: %d%% of the detections are moved.",
            number,
            min(100 * (first + ROWS_AT_ONCE) // rows, 100),
        )
