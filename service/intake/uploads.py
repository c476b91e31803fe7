"""Taking in one file. Every door leads to `take_in`: the command, HTTP, the inbox and live readers."""

import re
from contextlib import AbstractContextManager
from pathlib import Path
from typing import BinaryIO

from fishweir.ingest.reading.ahead import ReadAhead
from fishweir.ingest.reading.terms import EDITION, Terms
from fishweir.ingest.reading.upload import Progress, Reading
from fishweir.schemas.errors import UnreadableFile
from fishweir.schemas.records.uploads import Defaults, Door, Hints, Receipt
from fishweir.schemas.text import clean_text
from fishweir.service.records import derived, ledger
from fishweir.service.records.remarks import about_upload
from fishweir.service.records.study import Study, version_and_settings
from fishweir.service.store.archive import LARGE_CHUNK, Arrival, check_size
from fishweir.service.store.database import one
from fishweir.service.store.journal import Relayed, UploadEntry
from fishweir.service.store.writes import note_write
from fishweir.service.workers.executor import workers


def receive(study: Study, name: str) -> AbstractContextManager[Arrival]:
    """A place to write a file's bytes as they come, for `take_in`."""
    return study.receive(file_name(name))


def take_file(
    study: Study,
    path: Path,
    hints: Hints,
    door: Door,
    replaces: str | None = None,
    progress: Progress | None = None,
    by: str | None = None,
    ahead: ReadAhead | None = None,
) -> Receipt:
    with open_upload(path) as file, receive(study, path.name) as arrival:
        check_size(path.name, path.stat().st_size, study.settings.limits.upload_mib)
        while chunk := file.read(LARGE_CHUNK):
            arrival.write(chunk)
        return take_in(study, arrival, hints, door, replaces, by=by, progress=progress, ahead=ahead)


def take_in(
    study: Study,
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
    with study.turn, workers(study.cluster):
        study.settle()
        study.follow_settings()
        terms = Terms(hints, Defaults.of(study.settings), only_device=only_device)
        ready = ahead.part if ahead and ahead.of == (sha256, arrival.name, terms) else None
        reading = Reading(arrival.path, arrival.name, terms, progress, ready)
        if study.settings_error:
            reading.notes.warn(f"The last good settings were used. {study.settings_error}")
        with study.snapshot() as cursor:
            if replaces and ledger.find_upload(cursor, replaces).withdrawn_at:
                replaces = None
            repeat = ledger.repeat_of(cursor, sha256, reading, replaces)
        if repeat and replaces:
            study.withdraw(replaces, by)
            with study.snapshot() as cursor:
                return repeat.model_copy(update={"data_version": version_and_settings(cursor)[0]})
        if repeat:
            return repeat
        with study.write(by) as (cursor, stamp, change):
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
                edition=EDITION,
            )
            links = one(cursor, "select count(tag) from code_links")
            receipt = ledger.add_upload(cursor, entry, reading, study.archive, change)
            derived.follow(cursor, change, study.settings)
            said = [] if relayed else about_upload(cursor, entry.seq, change, links)
            receipt = receipt.model_copy(update={"warnings": receipt.warnings + said})
            note_write(cursor, entry)
            study.archive.keep(arrival, sha256)
            study.journal.append(entry.with_sources(reading.sources))
    return receipt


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
