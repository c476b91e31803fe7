"""An open study. Every door leads to `take_in`, and every write goes through here."""

import math
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Self

from fishweir.ingest.ahead import ReadAhead
from fishweir.ingest.reading import Progress, Reading
from fishweir.ingest.records import Terms
from fishweir.schemas.errors import InvalidSettings, StudyUnavailable, UnreadableFile
from fishweir.schemas.study import Settings
from fishweir.schemas.study_toml import parse_settings
from fishweir.schemas.text import clean_text
from fishweir.schemas.times import now
from fishweir.schemas.uploads import Defaults, Door, Hints, Receipt, Upload
from fishweir.service.store import derived, ledger
from fishweir.service.store.archive import Archive, Arrival, check_size
from fishweir.service.store.change import Change
from fishweir.service.store.database import Connection, one
from fishweir.service.store.disk import check_room
from fishweir.service.store.engine import Engine
from fishweir.service.store.folder import Claim, settings_bytes
from fishweir.service.store.journal import (
    Entry,
    Journal,
    Relayed,
    Stamp,
    UploadEntry,
    WithdrawalEntry,
)
from fishweir.service.store.replay import apply_entry, remake_records
from fishweir.service.store.writes import note_write
from fishweir.service.workers.executor import workers


class Study:
    """Safe to share between threads: writes take turns, and reads never wait for them."""

    def __init__(self, folder: Path, cluster: str | None = None) -> None:
        self.folder, self.cluster = folder, cluster
        # The last good study.toml.
        self.settings_text = settings_bytes(folder)
        self.settings = parse_settings(self.settings_text)
        self.settings_error: str | None = None
        self._changed_at = -math.inf
        self._arrivals: set[Arrival] = set()
        # Held while writing, and while checking what a write depends on.
        self.turn = threading.RLock()
        with ExitStack() as opened, self.disk_errors():
            self.claim = opened.enter_context(closing(Claim(folder)))
            self._engine = opened.enter_context(closing(Engine(folder / "weir.duckdb")))
            self._archive = Archive(folder / "raw")
            self.scratch, self.journal = self._archive.scratch, Journal(self._archive.folder)
            self._adopt(self.settings)
            self._catch_up()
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

    def follow_settings(self) -> None:
        """Adopts a changed study.toml. A broken one is reported, and the last good settings stay in force."""
        try:
            if settings_bytes(self.folder) != self.settings_text:
                parse_settings(settings_bytes(self.folder))
                with self.turn:
                    text = settings_bytes(self.folder)
                    self._adopt(parse_settings(text))
                    self.settings_text, self._changed_at = text, time.monotonic()
            self.settings_error = None
        except (InvalidSettings, StudyUnavailable) as error:
            self.settings_error = str(error)

    @contextmanager
    def receive(self, name: str) -> Iterator[Arrival]:
        """A place to write a file's bytes as they come, for `take_in`."""
        with (
            self.disk_errors(),
            self._archive.receive(file_name(name), self.settings.limits.upload_mib) as arrival,
        ):
            self._arrivals.add(arrival)
            try:
                yield arrival
            finally:
                self._arrivals.discard(arrival)

    def take_file(
        self,
        path: Path,
        hints: Hints,
        door: Door,
        replaces: str | None = None,
        progress: Progress | None = None,
        by: str | None = None,
        ahead: ReadAhead | None = None,
    ) -> Receipt:
        with open_upload(path) as file, self.receive(path.name) as arrival:
            check_size(path.name, path.stat().st_size, self.settings.limits.upload_mib)
            while chunk := file.read(2**20):
                arrival.write(chunk)
            return self.take_in(arrival, hints, door, replaces, by=by, progress=progress, ahead=ahead)

    def take_in(
        self,
        arrival: Arrival,
        hints: Hints,
        door: Door,
        replaces: str | None = None,
        *,
        by: str | None = None,
        only_device: str | None = None,
        relayed: Relayed | None = None,
        progress: Progress | None = None,
        ahead: ReadAhead | None = None,
    ) -> Receipt:
        """Stores a file whole, or refuses it and changes nothing. The receipt means that it is on disk.

        The upload that it `replaces` is withdrawn in the same transaction.
        """
        sha256 = arrival.finish()
        with self.turn, workers(self.cluster):
            self.settle()
            self.follow_settings()
            terms = Terms(hints, Defaults.of(self.settings), only_device=only_device)
            ready = ahead.part if ahead and ahead.of == (sha256, arrival.name, terms) else None
            reading = Reading(arrival.path, arrival.name, terms, progress, ready)
            if self.settings_error:
                reading.notes.warn(f"The last good settings were used. {self.settings_error}")
            with self.snapshot() as cursor:
                if replaces and ledger.find_upload(cursor, replaces).withdrawn_at:
                    replaces = None
                repeat = ledger.repeat_of(cursor, sha256, reading, replaces)
            if repeat and replaces:
                self.withdraw(replaces, by)
                with self.snapshot() as cursor:
                    return repeat.model_copy(update={"data_version": version_and_settings(cursor)[0]})
            if repeat:
                return repeat
            with self._write(by) as (cursor, stamp, change):
                entry = UploadEntry(
                    **stamp,
                    file=arrival.name,
                    sha256=sha256,
                    size=arrival.size,
                    door=door,
                    hints=hints,
                    defaults=terms.defaults,
                    replaces=replaces,
                    relayed=relayed,
                    only_device=only_device,
                )
                receipt = ledger.add_upload(cursor, entry, reading, self._archive, change)
                derived.follow(cursor, change, self.settings)
                note_write(cursor, entry)
                self._archive.keep(arrival, sha256)
                self.journal.append(entry.with_sources(reading.sources))
        return receipt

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
            with self._write(by) as (cursor, stamp, change):
                entry = entry_stamped(stamp)
                apply_entry(cursor, entry, self._archive, change)
                derived.follow(cursor, change, self.settings)
                self.journal.append(entry)

    def rebuild(self) -> None:
        """Remakes the records from raw/ in one transaction, so a failure leaves them as they were."""
        with self.turn:
            self.settle()
            with self.disk_errors(), self.snapshot() as cursor:
                remake_records(cursor, self.journal, self._archive, self.settings)
            self._changed_at = time.monotonic()

    def settle(self) -> None:
        """Makes sure that the journal and the store agree, as they must before a write."""
        with self.turn, self.disk_errors():
            if missing := self._catch_up():
                raise StudyUnavailable(
                    f"{self.journal.path} lacks the last {missing:,} of the store's changes, so raw/ could "
                    "not remake them. The study can be read and exported. To change it, put raw/ back, or "
                    "restore a backup."
                )

    @contextmanager
    def _write(self, by: str | None) -> Iterator[tuple[Connection, Stamp, Change]]:
        """A transaction that raises the data version, with the stamp of its journal entry."""
        size, committing = self.journal.size, False
        try:
            with self.disk_errors(), self.snapshot() as cursor:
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
        self._changed_at = time.monotonic()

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
                apply_entry(cursor, entry, self._archive, change := Change())
                derived.follow(cursor, change, self.settings)
        return max(applied - last, 0)

    def _adopt(self, settings: Settings) -> None:
        text = settings.model_dump_json()
        with self.snapshot() as cursor:
            if derived.follow_settings(cursor, settings) or one(cursor, "select settings from state") != text:
                cursor.execute("update state set settings = ?, data_version = data_version + 1", [text])
        self.settings = settings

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


def file_name(name: str) -> str:
    """The last part of a name that a sender gave. It is only ever a label, never a path."""
    label = re.split(r"[/\\]", name.encode(errors="replace").decode())[-1]
    return clean_text(label)[-200:] or "upload"


def open_upload(path: Path) -> BinaryIO:
    """A file that someone wants taken in."""
    try:
        return path.open("rb")
    except OSError as error:
        raise UnreadableFile(f"{path} cannot be opened: {error.strerror}. Check the path.") from None
