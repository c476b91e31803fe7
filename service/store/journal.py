"""raw/journal.jsonl: every change to a study's records, in order.

An entry is synced before its transaction commits. The store remembers the last entry that it holds, so
entries that a crash kept from it, or all of them if the store is lost, are applied when it is next opened.
"""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter, ValidationError

from fishweir.schemas.decisions import ClockCorrection, Ruling
from fishweir.schemas.errors import StudyUnavailable
from fishweir.schemas.estimate import Frozen
from fishweir.schemas.sources import Source
from fishweir.schemas.times import Time
from fishweir.schemas.uploads import Defaults, Door, Hints
from fishweir.service.store.archive import sync_folder


class Relayed(Frozen):
    """Which lines of a live reader an upload holds."""

    device: str
    stream: str
    first: int
    last: int


class UploadEntry(Frozen):
    action: Literal["upload"] = "upload"
    seq: int
    at: Time
    file: str
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    size: int
    door: Door
    hints: Hints
    defaults: Defaults
    replaces: str | None = None
    relayed: Relayed | None = None

    def with_sources(self, used: Iterable[Source]) -> "UploadEntry":
        """Only the sources that read a file are needed to read it again."""
        return self.model_copy(update={"defaults": self.defaults.model_copy(update={"sources": tuple(used)})})

    @property
    def id(self) -> str:
        return f"{self.seq}-{self.sha256[:8]}"


class WithdrawalEntry(Frozen):
    action: Literal["withdraw"] = "withdraw"
    seq: int
    at: Time
    upload: str


class DecisionEntry(Frozen):
    action: Literal["decide"] = "decide"
    seq: int
    at: Time
    decision: Ruling | ClockCorrection


class RevocationEntry(Frozen):
    action: Literal["revoke"] = "revoke"
    seq: int
    at: Time
    decision: int


Entry = UploadEntry | WithdrawalEntry | DecisionEntry | RevocationEntry
_ENTRY: TypeAdapter[Entry] = TypeAdapter(Annotated[Entry, Field(discriminator="action")])


class Journal:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "journal.jsonl"
        if not self.path.exists():
            self.path.touch()
            sync_folder(folder)

    def after(self, seq: int) -> Iterator[Entry]:
        """The entries that follow `seq`. A last line that a crash cut short was never acknowledged."""
        content = self.path.read_bytes()
        whole = content.rfind(b"\n") + 1
        if whole < len(content):
            self.truncate(whole)
        for number, line in enumerate(content[:whole].splitlines(), start=1):
            try:
                entry = _ENTRY.validate_json(line)
            except ValidationError:
                raise StudyUnavailable(
                    f"{self.path}, line {number}: the entry cannot be read. If a newer fishweir wrote it, "
                    "upgrade. Otherwise restore the file from a backup."
                ) from None
            if entry.seq > seq:
                yield entry

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    def append(self, entry: Entry) -> None:
        with self.path.open("ab") as file:
            file.write(entry.model_dump_json(exclude_none=True).encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())

    def truncate(self, size: int) -> None:
        """Takes back what was appended for a transaction that did not commit."""
        if size < self.size:
            with self.path.open("r+b") as file:
                file.truncate(size)
                os.fsync(file.fileno())
