"""Which files a service has given a receipt for. They are known by their bytes, so a copy is no new file."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fishweir.schemas.errors import InvalidInput

_SCHEMA = """
    create table if not exists sent (destination, sha256, upload, primary key (destination, sha256))
"""


class Sent:
    """Losing it loses nothing, since the service passes over bytes that it has."""

    def __init__(self, folder: Path, destination: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._path = folder / "sent.sqlite"
        # An address may hold a password.
        self._destination = hashlib.sha256(destination.encode()).hexdigest()
        with self._transaction() as record:
            record.execute(_SCHEMA)

    def upload_of(self, sha256: str) -> str | None:
        with self._transaction() as record:
            query = "select max(upload) from sent where destination = ? and sha256 = ?"
            upload: str | None = record.execute(query, [self._destination, sha256]).fetchone()[0]
        return upload

    def add(self, sha256: str, upload: str) -> None:
        with self._transaction() as record:
            record.execute("replace into sent values (?, ?, ?)", [self._destination, sha256, upload])

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self._path, timeout=30)) as record, record:
                yield record
        except sqlite3.Error as error:
            raise InvalidInput(
                f"{self._path}, the list of sent files, cannot be used: {error}. Check the disk. If the file "
                "is damaged, delete it: a file that is sent again changes nothing."
            ) from None
