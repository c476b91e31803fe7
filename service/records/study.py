"""An open study: its settings, and the one way in which its records are written."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Self

from fishweir.schemas.errors import InvalidSettings, StudyUnavailable
from fishweir.schemas.records.uploads import Upload
from fishweir.schemas.settings.sections import Settings
from fishweir.schemas.settings.study_toml import parse_settings
from fishweir.schemas.times import now
from fishweir.service.records import derived, ledger
from fishweir.service.records.outdated import check_uploads
from fishweir.service.records.replay import apply_entry, remake_records
from fishweir.service.store.archive import Archive, Arrival
from fishweir.service.store.database import Connection, one
from fishweir.service.store.disk import check_room
from fishweir.service.store.engine import Engine
from fishweir.service.store.folder import Claim, settings_bytes
from fishweir.service.store.journal import (
    Entry,
    Journal,
    Stamp,
    WithdrawalEntry,
)
from fishweir.service.store.touched import Change

# A refused write counts against the store until one succeeds, or for this long.
REFUSAL_SECONDS = 600


class Study:
    """Safe to share between threads: writes take turns, and reads never wait for them."""

    def __init__(self, folder: Path, cluster: str | None = None) -> None:
        self.folder, self.cluster = folder, cluster
        # The last good study.toml.
        self.settings_text = settings_bytes(folder)
        self.settings = parse_settings(self.settings_text)
        self.settings_error: str | None = None
        self._changed_at = -math.inf
        self._refused_write: tuple[str, float] | None = None
        self._arrivals: set[Arrival] = set()
        # Held while writing, and while checking what a write depends on.
        self.turn = threading.RLock()
        with ExitStack() as opened, self.disk_errors():
            self.claim = opened.enter_context(closing(Claim(folder)))
            self._engine = opened.enter_context(closing(Engine(folder / "weir.duckdb")))
            self.archive = Archive(folder / "raw")
            self.scratch, self.journal = self.archive.scratch, Journal(self.archive.folder)
            self._adopt(self.settings)
            self._catch_up()
            with self.snapshot() as cursor:
                checked = one(cursor, "select editions_checked from state")
            if not checked:
                check_uploads(self.snapshot, self.archive, self.settings, everything=False)
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self.turn:
            self._opened.close()

    def snapshot(self) -> AbstractContextManager[Connection]:
        """A cursor that sees one state of the store for as long as it is open."""
        return self._engine.transaction()

    def quiet_for(self) -> float:
        """Seconds since the last change, or 0 while a file is on its way in."""
        return 0 if self._arrivals else time.monotonic() - self._changed_at

    def check_usable(self) -> None:
        """Raises StudyUnavailable if the store does not answer, or has just refused a write."""
        self._applied()
        if (refused := self._refused_write) and time.monotonic() < refused[1] + REFUSAL_SECONDS:
            raise StudyUnavailable(refused[0])

    def follow_settings(self, wait: bool = True) -> bool:
        """Adopts a changed study.toml. A broken one is reported, and the last good settings stay in force.

        Adopting waits for any write, and may summarise every detection again. A caller that cannot `wait`
        leaves that to others, and is told whether a change is still to be adopted.
        """
        try:
            if (text := settings_bytes(self.folder)) != self.settings_text:
                slow = not derived.same_for(parse_settings(text), self.settings)
                self.settings_error = None
                if (slow and not wait) or not self.turn.acquire(blocking=wait):
                    return True
                try:
                    text = settings_bytes(self.folder)
                    self._adopt(parse_settings(text))
                    self.settings_text, self._changed_at = text, time.monotonic()
                finally:
                    self.turn.release()
            self.settings_error = None
        except (InvalidSettings, StudyUnavailable) as error:
            self.settings_error = str(error)
        return False

    @contextmanager
    def receive(self, name: str) -> Iterator[Arrival]:
        """A place to write a file's bytes as they come. No refit starts until it is closed."""
        with self._writing(), self.archive.receive(name, self.settings.limits.upload_mib) as arrival:
            self._arrivals.add(arrival)
            try:
                yield arrival
            finally:
                self._arrivals.discard(arrival)

    def withdraw(self, id: str, by: str | None = None) -> Upload:
        """Takes an upload's records out of the study. Its bytes and its ledger entry stay."""
        with self.turn:
            self.settle()
            with self.snapshot() as cursor:
                withdrawn = ledger.find_upload(cursor, id).withdrawn_at
            if not withdrawn:
                self.enter(lambda stamp: WithdrawalEntry(**stamp, upload=id), by)
            with self.snapshot() as cursor:
                return ledger.find_upload(cursor, id)

    def enter(self, entry_stamped: Callable[[Stamp], Entry], by: str | None) -> None:
        """Applies and journals a change that brings no file."""
        with self.turn:
            self.settle()
            with self.write(by) as (cursor, stamp, change):
                entry = entry_stamped(stamp)
                apply_entry(cursor, entry, self.archive, change)
                derived.follow(cursor, change, self.settings)
                self.journal.append(entry)

    def rebuild(self) -> None:
        """Remakes the records from raw/ in one transaction, so a failure leaves them as they were."""
        with self.turn:
            self.settle()
            with self.disk_errors(), self.snapshot() as cursor:
                remake_records(cursor, self.journal, self.archive, self.settings)
            self._changed_at = time.monotonic()

    def settle(self) -> None:
        """Makes sure that the journal and the store agree, as they must before a write."""
        with self.turn, self._writing():
            if missing := self._catch_up():
                raise StudyUnavailable(
                    f"{self.journal.path} lacks the last {missing:,} of the store's changes, so raw/ could "
                    "not remake them. The study can be read and exported. To change it, put raw/ back, or "
                    "restore a backup."
                )

    @contextmanager
    def write(self, by: str | None) -> Iterator[tuple[Connection, Stamp, Change]]:
        """A transaction that raises the data version, with the stamp of its journal entry."""
        size, committing = self.journal.size, False
        try:
            with self._writing(), self.snapshot() as cursor:
                check_room(self.folder)
                seq, version = cursor.execute(
                    "select journal_seq + 1, data_version + 1 from state"
                ).fetchall()[0]
                cursor.execute("update state set journal_seq = ?, data_version = ?", [seq, version])
                yield cursor, Stamp(seq=seq, data_version=version, at=now(), by=by), Change()
                committing = True
        # An interrupt may come after the commit, so it leaves the entry for the next start to settle.
        except Exception:
            # A commit can fail after it is durable, and its entry must then stay.
            with suppress(StudyUnavailable, OSError):
                if not committing or self._applied() < seq:
                    self.journal.truncate(size)
            raise
        self._changed_at, self._refused_write = time.monotonic(), None

    def _applied(self) -> int:
        with self.snapshot() as cursor:
            seq: int = one(cursor, "select journal_seq from state")
        return seq

    def _catch_up(self) -> int:
        """Applies the entries that the store lacks, and gives the number that the journal lacks."""
        self.journal.drop_cut_line()
        applied, last = self._applied(), self.journal.last_seq()
        for entry in self.journal.after(applied) if last > applied else ():
            with self.snapshot() as cursor:
                cursor.execute(
                    "update state set journal_seq = ?, data_version = greatest(data_version + 1, ?)",
                    [entry.seq, entry.data_version],
                )
                apply_entry(cursor, entry, self.archive, change := Change())
                derived.follow(cursor, change, self.settings)
        return max(applied - last, 0)

    def _adopt(self, settings: Settings) -> None:
        text = settings.model_dump_json()
        with self.snapshot() as cursor:
            if derived.follow_settings(cursor, settings) or one(cursor, "select settings from state") != text:
                cursor.execute("update state set settings = ?, data_version = data_version + 1", [text])
        self.settings = settings

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with self.disk_errors():
                yield
        except StudyUnavailable as error:
            self._refused_write = str(error), time.monotonic()
            raise

    @contextmanager
    def disk_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StudyUnavailable(
                f"{self.folder} could not be written, so nothing has changed. "
                f"Check its free space and permissions. The system says: {error}"
            ) from error


def version_and_settings(cursor: Connection) -> tuple[int, Settings]:
    """The data version that a snapshot sees, with the settings that belong to it."""
    version, text = cursor.execute("select data_version, settings from state").fetchall()[0]
    return version, Settings.model_validate_json(text)
