"""raw/: every accepted file byte for byte, named by its SHA-256."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from fishweir.schemas.errors import StudyUnavailable, TooLarge
from fishweir.service.store.disk import check_room, sync_folder

# One of this size is hashed in another thread while it is written.
LARGE_CHUNK = 2**20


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

    def __init__(self, name: str, path: Path, file: BinaryIO, limit_mib: int, beside: Executor) -> None:
        self._beside = beside
        self._syncing: Future[None] | None = None
        self.name, self.path, self.size = name, path, 0
        self._file, self._hash, self._limit_mib = file, hashlib.sha256(), limit_mib

    def write(self, chunk: bytes) -> None:
        self.size += len(chunk)
        check_size(self.name, self.size, self._limit_mib)
        check_room(self.path.parent, len(chunk))
        if len(chunk) < LARGE_CHUNK:
            self._hash.update(chunk)
            self._file.write(chunk)
        else:
            hashing = self._beside.submit(self._hash.update, chunk)
            self._file.write(chunk)
            hashing.result()

    def finish(self) -> str:
        """Gives the bytes' SHA-256. They can now be read, and are synced to disk meanwhile."""
        self._file.flush()
        self._syncing = self._beside.submit(os.fsync, self._file.fileno())
        return self._hash.hexdigest()

    def await_sync(self) -> None:
        assert self._syncing, "it must be finished first"
        self._syncing.result()
        self._file.close()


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
            with path.open("wb") as file, ThreadPoolExecutor(1) as beside:
                yield Arrival(name, path, file, limit_mib, beside)
        finally:
            path.unlink(missing_ok=True)

    def keep(self, arrival: Arrival, sha256: str) -> None:
        arrival.await_sync()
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
