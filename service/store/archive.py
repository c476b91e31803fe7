"""raw/: every accepted file byte for byte, named by its SHA-256."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from fishweir.schemas.errors import StudyUnavailable, TooLarge
from fishweir.service.store.disk import check_room, sync_folder


def check_size(name: str, size: int, limit_mib: int) -> None:
    """Refuses an upload that is past the limit."""
    if size > limit_mib * 2**20:
        limit = f"{limit_mib:,} MiB" if limit_mib % 1024 else f"{limit_mib // 1024} GiB"
        raise TooLarge(
            f"{name} is over the limit of {limit}. Gzip it, split it up, or raise limits.upload_mib in "
            "study.toml."
        )


class Arrival:
    """A file on its way in. It is our own copy, so what is read is exactly what is kept."""

    def __init__(self, name: str, path: Path, file: BinaryIO, limit_mib: int) -> None:
        self.name, self.path, self.size = name, path, 0
        self._file, self._hash, self._limit_mib = file, hashlib.sha256(), limit_mib

    def write(self, chunk: bytes) -> None:
        self.size += len(chunk)
        check_size(self.name, self.size, self._limit_mib)
        check_room(self.path.parent, len(chunk))
        self._hash.update(chunk)
        self._file.write(chunk)

    def finish(self) -> str:
        """Syncs the bytes to disk and gives their SHA-256."""
        self._file.flush()
        os.fsync(self._file.fileno())
        self._file.close()
        return self._hash.hexdigest()


class Archive:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.scratch = folder / ".arriving"
        # Whatever a crash left here was never acknowledged.
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(parents=True, exist_ok=True)
        sync_folder(folder.parent)

    @contextmanager
    def receive(self, name: str, limit_mib: int) -> Iterator[Arrival]:
        """A place to write a file. Unless it is kept, it is gone afterwards."""
        path = self.scratch / uuid.uuid4().hex
        try:
            with path.open("wb") as file:
                yield Arrival(name, path, file, limit_mib)
        finally:
            path.unlink(missing_ok=True)

    def keep(self, arrival: Arrival, sha256: str) -> None:
        arrival.path.replace(self.folder / sha256)
        sync_folder(self.folder)

    def path(self, sha256: str, name: str) -> Path:
        """Where an upload's bytes are, once they are known to be intact."""
        path = self.folder / sha256
        if path.is_file():
            with path.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() == sha256:
                    return path
        raise StudyUnavailable(
            f"{path}, the archived copy of {name}, is missing or changed. Put that file back there."
        )
