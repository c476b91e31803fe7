"""A clock that only the service sees, and a disk that only the study is on."""

import os
import shutil
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path


class Clock:
    """Steps the wall clock of the processes that get its `environment`."""

    LIBRARY = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)

    def __init__(self, folder):
        self._file = folder / "clock"
        self.set(0)
        self.environment = os.environ | {
            "LD_PRELOAD": str(self.LIBRARY),
            "FAKETIME_TIMESTAMP_FILE": str(self._file),
            "FAKETIME_CACHE_DURATION": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
            "FAKETIME_FORCE_MONOTONIC_FIX": "0",
            "FAKETIME_DISABLE_SHM": "1",
            "NO_FAKE_STAT": "1",
        }

    def set(self, seconds_ahead):
        draft = self._file.with_suffix(".new")
        draft.write_text(f"{seconds_ahead:+d}\n")
        draft.replace(self._file)


@contextmanager
def small_volume(folder, mib):
    """Gives whether it could be mounted, which takes root."""
    command = ["mount", "-t", "tmpfs", "-o", f"size={mib}m", "tmpfs", folder]
    mounted = subprocess.run(command, capture_output=True).returncode == 0
    try:
        yield mounted
    finally:
        if mounted:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(volume, room=0):
    assert volume.is_mount(), "only a volume that was made for the test may be filled"
    # In steps, since the service takes and frees room meanwhile.
    with suppress(OSError), (volume / "filler").open("wb", buffering=0) as filler:
        while (spare := shutil.disk_usage(volume).free - room) > 0:
            filler.write(bytes(min(spare, 2**24)))
    try:
        yield
    finally:
        (volume / "filler").unlink(missing_ok=True)
