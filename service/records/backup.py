"""A backup: one zip archive of a study as it stood at one moment. Writes go on while it is made."""

import hashlib
import re
import uuid
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile
from zlib import error as ZlibError

from pydantic import ValidationError

from fishweir.schemas.errors import UnreadableFile
from fishweir.schemas.records.backups import Backup, Holdings
from fishweir.schemas.times import now
from fishweir.service.records.study import Study
from fishweir.service.store.database import Connection, one, records
from fishweir.service.store.disk import Drain, check_room, replacing
from fishweir.service.store.format_version import format_of

MANIFEST, STORE, JOURNAL = "backup.json", "weir.duckdb", "raw/journal.jsonl"
MEMBER = re.compile(r"study\.toml|tokens\.json|weir\.duckdb|raw/(journal\.jsonl|[0-9a-f]{64})")
DAMAGE = (BadZipFile, EOFError, KeyError, NotImplementedError, RuntimeError, ValidationError, ZlibError)
_HOLDINGS = """
    select data_version, (select count(*) from uploads where withdrawn_at is null) as uploads,
        (select count(*) from pings) as detections, (select count(*) from fish) as fish,
        (select count(*) from runs) as runs
    from state
"""


def holdings(cursor: Connection) -> Holdings:
    return Holdings.model_validate(records(cursor, _HOLDINGS)[0])


def backup_chunks(study: Study) -> Generator[bytes, None, None]:
    """A raw file that is missing or changed is warned of, since the rest is all the more worth keeping."""
    copy, drain, warnings = study.scratch / f"{uuid.uuid4().hex}.duckdb", Drain(), []
    study.follow_settings()
    if study.settings_error:
        warnings.append("study.toml is broken, so the backup has its last good version.")
    try:
        with study.disk_errors(), ZipFile(drain, "w", ZIP_DEFLATED, compresslevel=1) as archive:

            def add(name: str, chunks: Iterable[bytes]) -> Iterator[bytes]:
                digest = hashlib.sha256()
                with archive.open(name, "w", force_zip64=True) as member:
                    for chunk in chunks:
                        member.write(chunk)
                        digest.update(chunk)
                        yield drain.take()
                if name in files and f"raw/{digest.hexdigest()}" != name:
                    warnings.append(f"{name}, the archived copy of {files[name]}, has been changed.")

            check_room(study.folder, (study.folder / STORE).stat().st_size)
            settings = study.settings_text
            with study.snapshot() as cursor:
                held, seq = holdings(cursor), one(cursor, "select journal_seq from state")
                files = dict(cursor.execute("select 'raw/' || sha256, file from uploads").fetchall())
                format = format_of(cursor)
                _copy_store(cursor, copy)
            with study.snapshot() as cursor:
                cursor.execute(f'detach "{copy.stem}"')
            if study.journal.last_seq() < seq:
                warnings.append(f"{JOURNAL} has lost entries.")
            yield from add("study.toml", [settings])
            yield from add(STORE, _chunks(copy))
            yield from add(JOURNAL, study.journal.lines_through(seq))
            for name in ("tokens.json", *sorted(files)):
                if (study.folder / name).exists():
                    yield from add(name, _chunks(study.folder / name))
                elif name in files:
                    warnings.append(f"{name}, the archived copy of {files[name]}, is missing.")
            about = Backup(
                **dict(held),
                format=format,
                study=study.settings.name,
                made_at=now(),
                fishweir=version("fishweir"),
                warnings=warnings,
            )
            archive.writestr(MANIFEST, about.model_dump_json(indent=2))
        yield drain.take()
    finally:
        with suppress(Exception), study.snapshot() as cursor:
            cursor.execute(f'detach database if exists "{copy.stem}"')
        for path in study.scratch.glob(f"{copy.name}*"):
            path.unlink()


def save_backup(chunks: Iterable[bytes], path: Path) -> Backup:
    """The file gets its name only when it has been read back whole."""
    with replacing(path) as file:
        for chunk in chunks:
            check_room(path.parent, len(chunk))
            file.write(chunk)
        file.flush()
        try:
            with ZipFile(file.name) as archive:
                if archive.testzip():
                    raise BadZipFile
                return Backup.model_validate_json(archive.read(MANIFEST))
        except DAMAGE:
            raise UnreadableFile(
                f"{path} could not be read back whole, so it was not kept. Check its disk, and try again."
            ) from None


def _copy_store(cursor: Connection, path: Path) -> None:
    ours, literal = one(cursor, "select current_database()"), str(path).replace("'", "''")
    cursor.execute(f"""attach '{literal}' as "{path.stem}" """)
    cursor.execute(f'copy from database "{ours}" to "{path.stem}"')


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            yield chunk
