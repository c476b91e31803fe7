"""Files to a service, once each. It only ever reads them."""

import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from fishweir.ingest.field.post import Post
from fishweir.ingest.field.sent import Sent
from fishweir.ingest.field.settling import Stamp, data_files, settled, stamp_of
from fishweir.schemas.errors import FishweirError, NotFound, StudyUnavailable, Unauthorized
from fishweir.schemas.records.uploads import Hints, Receipt

LOOK_SECONDS = 1
LONGEST_PAUSE_SECONDS = 30
# A file that was last written this long ago need not be watched for growth first.
OLD_SECONDS = 60
CHUNK = 2**18


class Report(Protocol):
    """Is told what becomes of each file."""

    def sending(self, path: Path, done: int, size: int) -> None: ...
    def stored(self, path: Path, receipt: Receipt) -> None: ...
    def known(self, path: Path, upload: str) -> None: ...
    def refused(self, path: Path, why: str) -> None: ...
    def waiting(self, path: Path, why: str) -> None: ...


@dataclass
class _File:
    stamp: Stamp
    since: float
    sha256: str | None = None
    done: bool = False


class _Changed(Exception):
    """The file is being written again. Breaking the request off leaves nothing with the service."""


class Sender:
    def __init__(
        self,
        paths: Sequence[Path],
        post: Post,
        sent: Sent,
        hints: Hints,
        report: Report,
        again: bool = False,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._paths, self._post, self._sent, self._hints = paths, post, sent, hints
        self._report, self._again, self._clock = report, again, clock
        self._files: dict[Path, _File] = {}
        self._pause = self._resume = 0.0

    def run(self, watch: bool) -> None:
        while not self.sweep() or watch:
            time.sleep(LOOK_SECONDS)

    def sweep(self) -> bool:
        """Sends what is ready, and says whether that was all."""
        self._look()
        for path, file in list(self._files.items()):
            if not file.done and self._clock() >= self._resume:
                self._try(path, file)
        return all(file.done for file in self._files.values())

    def _look(self) -> None:
        found = {}
        for given in self._paths:
            for path in data_files(given) if given.is_dir() else [given]:
                with suppress(FileNotFoundError):
                    found[path] = self._seen(path)
        # In their old order, in which a file that has failed stands last.
        self._files = {path: found[path] for path in [*self._files, *found] if path in found}

    def _seen(self, path: Path) -> _File:
        stamp, before = stamp_of(path), self._files.get(path)
        if before and before.stamp == stamp:
            return before
        old = not before and time.time() - stamp[1] / 1e9 > OLD_SECONDS
        return _File(stamp, self._clock() - OLD_SECONDS * old)

    def _try(self, path: Path, file: _File) -> None:
        try:
            if not settled(path, file.stamp, self._clock() - file.since):
                self._report.waiting(
                    path, "It is new, or open in another program, so it may not be whole yet."
                )
                return
            self._send(path, file)
        except (_Changed, FileNotFoundError):
            return
        except (Unauthorized, NotFound):
            raise
        except StudyUnavailable as error:
            self._report.waiting(path, f"{error} It will be tried again.")
            self._pause = min(max(1.5 * self._pause, LOOK_SECONDS), LONGEST_PAUSE_SECONDS)
            self._resume = self._clock() + self._pause
            # If this one file is the trouble, it must not hold up the others.
            self._files[path] = self._files.pop(path)
            return
        except FishweirError as error:
            self._report.refused(path, str(error))
        except OSError as error:
            self._report.refused(path, f"It cannot be read: {error.strerror}. Check its permissions.")
        file.done, self._pause = True, 0

    def _send(self, path: Path, file: _File) -> None:
        if not file.sha256:
            with path.open("rb") as opened:
                file.sha256 = hashlib.file_digest(opened, "sha256").hexdigest()
        if not self._again and (upload := self._sent.upload_of(file.sha256)):
            self._report.known(path, upload)
            return
        name = path.name.encode(errors="replace").decode()
        receipt = self._post.file(name, file.stamp[0], self._chunks(path, file.stamp), self._hints)
        self._sent.add(file.sha256, receipt.id)
        self._report.stored(path, receipt)

    def _chunks(self, path: Path, stamp: Stamp) -> Iterator[bytes]:
        with path.open("rb") as opened:
            for done in range(0, stamp[0], CHUNK):
                chunk = opened.read(CHUNK)
                if stamp_of(path) != stamp:
                    raise _Changed
                self._report.sending(path, done, stamp[0])
                yield chunk
