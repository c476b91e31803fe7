"""Writing files so that a crash or a full disk leaves the old or the new, whole."""

import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from fishweir.schemas.errors import StudyUnavailable

# Left free, so that the store can still finish what it has begun, and answer queries.
RESERVE = 32 * 2**20


def check_room(folder: Path, size: int = 0) -> None:
    free = shutil.disk_usage(folder).free
    if free < size + RESERVE:
        raise StudyUnavailable(
            f"The disk that holds {folder} is full, with {free / 2**20:,.0f} MiB free, so nothing was "
            "written. Make free space on it, and try again."
        )


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that only its owner can read. It takes the place of `path` once it is whole and synced."""
    draft = path.with_name(f".{path.name}.draft")
    draft.unlink(missing_ok=True)
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        sync_folder(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Makes a new name in a folder survive a power cut. Windows cannot open a folder to sync it."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def give_to_owner(folder: Path, *paths: Path) -> None:
    """What root writes into a study must stay readable by the service's own user."""
    if sys.platform != "win32" and os.geteuid() == 0:
        owner = folder.stat()
        for path in filter(Path.exists, paths):
            os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)


class Drain(io.RawIOBase):
    """A file that hands on what is written to it."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._parts.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)
