"""The inbox folder: files dropped there are taken in once they have stopped growing."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fishweir.ingest.field.settling import NOTE_SUFFIX, Stamp, data_files, settled, stamp_of
from fishweir.schemas.errors import FishweirError, StudyUnavailable
from fishweir.schemas.records.uploads import Hints
from fishweir.schemas.settings.sections import Settings
from fishweir.service.intake.uploads import take_file
from fishweir.service.records.study import Study

log = logging.getLogger(__name__)


@dataclass
class _Seen:
    stamp: Stamp
    since: float
    refused_under: Settings | None = None
    reason: str | None = None


class Inbox:
    """A file that is taken in leaves the inbox, since raw/ has it.

    One that is refused stays, with a note beside it, and is tried again when it or the settings change.
    """

    def __init__(self, study: Study, clock: Callable[[], float] = time.monotonic) -> None:
        self._study, self._clock = study, clock
        self._seen: dict[Path, _Seen] = {}
        self.folder = study.folder / "inbox"
        self.folder.mkdir(exist_ok=True)

    @property
    def refused(self) -> dict[str, str]:
        return {
            path.relative_to(self.folder).as_posix().encode(errors="replace").decode(): seen.reason
            for path, seen in self._seen.items()
            if seen.reason
        }

    def sweep(self) -> None:
        """Looks once, and takes in whatever is ready."""
        found = {}
        for path in data_files(self.folder):
            # A link could name any file that the service can read.
            with suppress(OSError):
                if not path.is_symlink():
                    stamp, before = stamp_of(path), self._seen.get(path)
                    found[path] = before if before and before.stamp == stamp else _Seen(stamp, self._clock())
        self._seen = found
        for path, seen in found.items():
            try:
                quiet = self._clock() - seen.since
                if seen.refused_under != self._study.settings and settled(path, seen.stamp, quiet):
                    self._take(path, seen)
            except OSError as error:
                seen.reason = (
                    f"{path.name} cannot be read or removed: {error.strerror}. Check its permissions."
                )
                seen.since = self._clock()

    def _take(self, path: Path, seen: _Seen) -> None:
        *folders, _ = path.relative_to(self.folder).parts
        note, settings = path.with_name(path.name + NOTE_SUFFIX), self._study.settings
        try:
            receipt = take_file(self._study, path, Hints.given(device=next(iter(folders), None)), "inbox")
        except StudyUnavailable as error:
            seen.reason, seen.since = str(error), self._clock()
            return
        except Exception as error:
            # One file that trips a fault must not keep the others waiting behind it.
            known = isinstance(error, FishweirError)
            seen.reason = str(error) if known else f"{path.name} met a fault in fishweir: {error!r}"
            seen.refused_under = settings
            log.warning("Inbox: %s", seen.reason, exc_info=not known)
            note.unlink(missing_ok=True)
            note.write_text(seen.reason + "\n", encoding="utf-8", errors="replace")
            return
        log.info("Inbox: %s added %d of %d rows.", receipt.file, receipt.added, receipt.rows)
        seen.reason = None
        note.unlink(missing_ok=True)
        if stamp_of(path) == seen.stamp:
            path.unlink()
