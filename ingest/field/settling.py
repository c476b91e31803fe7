"""Which files of a folder are data, and when one has been written to its end."""

import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

SETTLE_SECONDS = 5
# A text that stops in mid-line is more likely a stalled copy than a finished one.
MID_LINE_SECONDS = 15
NOTE_SUFFIX = ".refused.txt"
_UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".download", ".tmp", NOTE_SUFFIX)

Stamp = tuple[int, int]


def data_files(folder: Path) -> Iterator[Path]:
    """The files below a folder, less hidden ones and those that copying and office programs leave."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            stray = name.lower().endswith(_UNFINISHED) or name.lower() in ("thumbs.db", "desktop.ini")
            if not stray and not name.startswith((".", "~$")) and Path(parent, name).is_file():
                yield Path(parent, name)


def stamp_of(path: Path) -> Stamp:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def settled(path: Path, stamp: Stamp, quiet: float) -> bool:
    """Whether a file is whole, that has had this stamp for `quiet` seconds."""
    if quiet < SETTLE_SECONDS or stamp_of(path) != stamp or _open_for_writing(path):
        return False
    return quiet >= MID_LINE_SECONDS or not _stops_mid_line(path)


def _stops_mid_line(path: Path) -> bool:
    with path.open("rb") as file:
        if file.read(2) in (b"\x1f\x8b", b"PK"):
            return False
        file.seek(max(file.seek(0, os.SEEK_END) - 4, 0))
        return not file.read().rstrip(b"\0").endswith((b"\n", b"\r"))


def _open_for_writing(path: Path) -> bool:
    """Whether some program still has the file open, where the system will tell."""
    if sys.platform == "win32":
        try:
            path.rename(path)
        except OSError as error:
            # A card that is locked against writing refuses this too, but not as a sharing violation.
            return error.winerror == 32
    elif sys.platform == "linux":
        import fcntl

        with path.open("rb") as file:
            try:
                # A read lease is refused while a writer has the file. Its default signal would end us.
                fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except OSError as error:
                return isinstance(error, BlockingIOError)
    return False
