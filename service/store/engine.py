"""The open DuckDB file, and its faults in plain words."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from fishweir.schemas.errors import StudyUnavailable
from fishweir.service.store import format_version
from fishweir.service.store.database import Connection, transaction
from fishweir.service.workers.machine import this_machine

_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "python_enable_replacements": False,
    "threads": this_machine().store_threads,
    # Larger work spills to a folder beside the store.
    "memory_limit": f"{this_machine().store_memory}B",
    # Trying these on every column slows a bulk load by a fifth, and they never win on detections.
    "disabled_compression_methods": "alprd,fsst,zstd,roaring",
}
_DAMAGE = re.compile("corrupt|checksum|not a valid DuckDB|Could not read enough bytes|Serialization", re.I)


class DamagedStore(StudyUnavailable):
    """The file is not as DuckDB wrote it."""


class Engine:
    """Makes or migrates the store as needed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._opening = threading.Lock()
        with faults_explained(path):
            if path.exists():
                self._prepare()
            self._connection: Connection | None = self._connect()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        with faults_explained(self.path):
            with self._opening:
                connection = self._connection = self._working() or self._connect()
            with transaction(connection) as cursor:
                yield cursor

    def close(self) -> None:
        with self._opening, suppress(duckdb.Error):
            if self._connection:
                self._connection.close()

    def _prepare(self) -> None:
        # Opening it for writing could change the file, which may be a newer release's.
        with duckdb.connect(self.path, read_only=True, config=_CONFIG) as connection:
            version = format_version.format_of(connection)
        format_version.refuse_newer(version, self.path)
        if 0 < version < len(format_version.MIGRATIONS):
            format_version.check_room_to_migrate(self.path, version)
            with duckdb.connect(self.path, config=_CONFIG) as connection:
                connection.execute("checkpoint")
            format_version.keep_copy(self.path, version)

    def _connect(self) -> Connection:
        self._connection = None
        connection = duckdb.connect(self.path, config=_CONFIG)
        try:
            connection.execute("set global TimeZone = 'UTC'")
            format_version.migrate(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def _working(self) -> Connection | None:
        """After a failed checkpoint, as on a full disk, DuckDB refuses all work until it is opened afresh."""
        if self._connection:
            try:
                self._connection.begin()
                self._connection.rollback()
            except duckdb.FatalException:
                self._connection.close()
                return None
        return self._connection


@contextmanager
def faults_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise StudyUnavailable(
            "The store has too little memory or scratch space for this just now, so nothing has changed. "
            f"Try again, or ask for less at once. DuckDB says: {str(error).splitlines()[0]}"
        ) from error
    except duckdb.Error as error:
        if isinstance(error, duckdb.ProgrammingError | duckdb.DataError):
            raise
        if _DAMAGE.search(str(error)):
            raise DamagedStore(
                f"{path} is damaged. Run `fishweir rebuild`, which remakes its records from raw/, or restore "
                f"a backup. DuckDB says: {error}"
            ) from error
        if isinstance(error, duckdb.OperationalError | duckdb.FatalException):
            raise StudyUnavailable(
                f"{path} cannot be used. Check its disk's free space and its permissions, and close any "
                f"other program that has it open. DuckDB says: {error}"
            ) from error
        raise
