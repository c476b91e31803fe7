"""An open study. Every door leads to `take_in`, and every write goes through here."""

import math
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, Self

import duckdb

from fishweir.ingest.reading import Progress, Reading
from fishweir.schemas.errors import InvalidSettings, StudyUnavailable, UnreadableFile
from fishweir.schemas.study import Settings
from fishweir.schemas.text import clean_text
from fishweir.schemas.times import now
from fishweir.schemas.uploads import Defaults, Door, Hints, Receipt, Upload
from fishweir.service.store import decisions, derived, ledger
from fishweir.service.store.archive import Archive, Arrival, check_size
from fishweir.service.store.database import Connection, connect, one, transaction
from fishweir.service.store.folder import Claim, read_settings
from fishweir.service.store.journal import (
    DecisionEntry,
    Entry,
    Journal,
    Relayed,
    RevocationEntry,
    UploadEntry,
    WithdrawalEntry,
)
from fishweir.service.store.merge import Change
from fishweir.service.store.writes import note_write


class Study:
    """Safe to share between threads: writes take turns, and reads never wait for them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.settings = read_settings(folder)
        self.settings_error: str | None = None
        self._changed_at = -math.inf
        self._arrivals: set[Arrival] = set()
        # Held while writing, and while checking what a write depends on.
        self.turn = threading.RLock()
        with ExitStack() as opened, self._disk_errors():
            self.claim = Claim(folder)
            opened.callback(self.claim.release)
            self._connection = opened.enter_context(connect(folder / "weir.duckdb"))
            self._archive = Archive(folder / "raw")
            self._journal = Journal(self._archive.folder)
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
        return transaction(self._connection)

    def quiet_for(self) -> float:
        """Seconds since the last change, or 0 while a file is on its way in."""
        return 0 if self._arrivals else time.monotonic() - self._changed_at

    def follow_settings(self) -> None:
        """Adopts a changed study.toml. A broken one is reported, and the last good settings stay in force."""
        try:
            if read_settings(self.folder) != self.settings:
                with self.turn, self._disk_errors():
                    self._adopt(read_settings(self.folder))
                self._changed_at = time.monotonic()
            self.settings_error = None
        except InvalidSettings as error:
            self.settings_error = str(error)

    @contextmanager
    def receive(self, name: str) -> Iterator[Arrival]:
        """A place to write a file's bytes as they come, for `take_in`."""
        with self._disk_errors(), self._archive.receive(file_name(name)) as arrival:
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
    ) -> Receipt:
        with open_upload(path) as file, self.receive(path.name) as arrival:
            while chunk := file.read(2**20):
                arrival.write(chunk)
            return self.take_in(arrival, hints, door, replaces, progress=progress)

    def take_in(
        self,
        arrival: Arrival,
        hints: Hints,
        door: Door,
        replaces: str | None = None,
        *,
        relayed: Relayed | None = None,
        progress: Progress | None = None,
    ) -> Receipt:
        """Stores a file whole, or refuses it and changes nothing. The receipt means that it is on disk.

        The upload that it `replaces` is withdrawn in the same transaction.
        """
        sha256 = arrival.finish()
        with self.turn:
            self.follow_settings()
            defaults = Defaults.of(self.settings)
            reading = Reading(arrival.path, arrival.name, hints, defaults, progress=progress)
            if self.settings_error:
                reading.notes.warn(f"The last good settings were used. {self.settings_error}")
            with self.snapshot() as cursor:
                if replaces and ledger.find_upload(cursor, replaces).withdrawn_at:
                    replaces = None
                repeat = ledger.repeat_of(cursor, sha256, reading, replaces)
            if repeat and replaces:
                self.withdraw(replaces)
                with self.snapshot() as cursor:
                    return repeat.model_copy(update={"data_version": version_and_settings(cursor)[0]})
            if repeat:
                return repeat
            with self._write() as (cursor, seq, change):
                entry = UploadEntry(
                    seq=seq,
                    at=now(),
                    file=arrival.name,
                    sha256=sha256,
                    size=arrival.size,
                    door=door,
                    hints=hints,
                    defaults=defaults,
                    replaces=replaces,
                    relayed=relayed,
                )
                receipt = ledger.add_upload(cursor, entry, reading, self._archive, change)
                derived.follow(cursor, change, self.settings)
                note_write(cursor, entry)
                self._archive.keep(arrival, sha256)
                self._journal.append(entry.with_sources(reading.sources))
        return receipt

    def withdraw(self, id: str) -> Upload:
        """Takes an upload's records out of the study. Its bytes and its ledger entry stay."""
        with self.turn:
            with self.snapshot() as cursor:
                withdrawn = ledger.find_upload(cursor, id).withdrawn_at
            if not withdrawn:
                self.enter(lambda seq: WithdrawalEntry(seq=seq, at=now(), upload=id))
            with self.snapshot() as cursor:
                return ledger.find_upload(cursor, id)

    def enter(self, entry_numbered: Callable[[int], Entry]) -> int:
        """Applies and journals a change that brings no file, and gives its number."""
        with self.turn, self._write() as (cursor, seq, change):
            entry = entry_numbered(seq)
            self._apply(cursor, entry, change)
            self._journal.append(entry)
        return seq

    def _apply(self, cursor: Connection, entry: Entry, change: Change) -> None:
        match entry:
            case UploadEntry():
                ledger.add_upload(cursor, entry, ledger.reread(entry, self._archive), self._archive, change)
            case WithdrawalEntry():
                ledger.withdraw_upload(cursor, entry, self._archive, change)
            case DecisionEntry():
                decisions.add_decision(cursor, entry, change)
            case RevocationEntry():
                decisions.revoke_decision(cursor, entry, change)
        derived.follow(cursor, change, self.settings)
        note_write(cursor, entry)

    @contextmanager
    def _write(self) -> Iterator[tuple[Connection, int, Change]]:
        """A transaction that raises the data version, with the journal number of its entry."""
        size = self._journal.size
        try:
            with self._disk_errors(), transaction(self._connection) as cursor:
                cursor.execute(
                    "update state set data_version = data_version + 1, journal_seq = journal_seq + 1"
                )
                yield cursor, one(cursor, "select journal_seq from state"), Change()
        # An interrupt may come after the commit, so it leaves the entry for the next start to settle.
        except Exception:
            self._journal.truncate(size)
            raise
        self._changed_at = time.monotonic()

    def _catch_up(self) -> None:
        with self.snapshot() as cursor:
            applied = one(cursor, "select journal_seq from state")
        for entry in self._journal.after(applied):
            with self._write() as (cursor, _, change):
                cursor.execute("update state set journal_seq = ?", [entry.seq])
                self._apply(cursor, entry, change)

    def _adopt(self, settings: Settings) -> None:
        text = settings.model_dump_json()
        with transaction(self._connection) as cursor:
            if derived.follow_settings(cursor, settings) or one(cursor, "select settings from state") != text:
                cursor.execute("update state set settings = ?, data_version = data_version + 1", [text])
        self.settings = settings

    @contextmanager
    def _disk_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, duckdb.IOException, duckdb.TransactionException) as error:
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
        check_size(path.name, path.stat().st_size)
        return path.open("rb")
    except OSError as error:
        raise UnreadableFile(f"{path} cannot be opened: {error.strerror}. Check the path.") from None
