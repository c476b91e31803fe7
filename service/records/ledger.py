"""The ledger of uploads, and applying a journal entry to the store."""

import json
from typing import Any

from fishweir.ingest.reading.terms import EDITION, Terms
from fishweir.ingest.reading.upload import Reading
from fishweir.schemas.errors import NotFound, UploadConflict, quoted
from fishweir.schemas.records.stored import Page
from fishweir.schemas.records.tables import TableName
from fishweir.schemas.records.uploads import Receipt, Rejection, Upload, UploadDetail
from fishweir.schemas.times import naive_utc
from fishweir.service.records.merge import merge
from fishweir.service.records.versions import note_versions, open_versions
from fishweir.service.store.archive import Archive
from fishweir.service.store.database import Connection, insert, one, records, sql
from fishweir.service.store.journal import KeepingEntry, UploadEntry, WithdrawalEntry
from fishweir.service.store.paging import page, position
from fishweir.service.store.touched import Change


def reread(entry: UploadEntry, archive: Archive) -> Reading:
    """An archived upload, with the hints and settings of the day that it came."""
    terms = Terms(
        entry.hints, entry.defaults, only_device=entry.only_device, accepted=entry.edition < EDITION
    )
    return Reading(archive.path(entry.sha256, entry.file), entry.file, terms)


def add_upload(
    cursor: Connection, entry: UploadEntry, reading: Reading, archive: Archive, change: Change
) -> Receipt:
    """Stores an upload's records and enters it in the ledger, in place of any that it replaces."""
    if entry.replaces:
        withdraw_upload(cursor, WithdrawalEntry(**entry.stamp, upload=entry.replaces), archive, change)
    merged = merge(cursor, entry.seq, reading, change)
    receipt = _receipt(entry.id, reading, merged.added, entry.data_version)
    row = receipt.model_dump(exclude={"rejections", "earlier_versions"}) | {
        "edition": EDITION,
        "upload": entry.seq,
        "sha256": entry.sha256,
        "size": entry.size,
        "door": entry.door,
        "sent_by": entry.by,
        "assumed": json.dumps(reading.notes.assumed),
        "received_at": naive_utc(entry.at),
        "tables": merged.tables,
        "first_time": merged.first_time,
        "last_time": merged.last_time,
        "parts": reading.parts,
        "replaces": entry.replaces,
        "relayed": entry.relayed and entry.relayed.model_dump(),
        "entry": entry.with_sources(reading.sources).model_dump_json(),
    }
    insert(cursor, "uploads", row)
    note_versions(cursor, entry.seq, merged.tables, reading.notes)
    earlier = [version.earlier for version in open_versions(cursor, entry.seq)]
    return receipt.model_copy(update={"warnings": reading.notes.warnings, "earlier_versions": earlier})


def keep_both(cursor: Connection, entry: KeepingEntry) -> None:
    query = "update versions set both_kept = true where later = (select upload from uploads where id = ?)"
    cursor.execute(query, [entry.upload])


def repeat_of(cursor: Connection, sha256: str, reading: Reading, replaces: str | None) -> Receipt | None:
    """The receipt for bytes that are stored already, other than by the upload that they replace.

    Raises
    ------
    UploadConflict
        If they would now be read another way, which would store each row a second time.
    """
    found = records(
        cursor,
        "from uploads where sha256 = ? and withdrawn_at is null and id is distinct from ?",
        [sha256, replaces],
    )
    if not found:
        return None
    first = _upload(found[0])
    for _ in reading.batches():
        pass
    then, now = first.assumed, reading.notes.assumed
    for what in sorted(then.keys() | now.keys()):
        if then.get(what, "").casefold() != now.get(what, "").casefold():
            difference = (
                "another [[sources]] mapping"
                if what == "mapping"
                else f"the {what} {then.get(what, 'in the file')}, not {now.get(what, 'the one in the file')}"
            )
            raise UploadConflict(
                f"{reading.name} is already stored as upload {first.id} ({first.file}), with {difference}. "
                f"If that was wrong, run `fishweir withdraw {first.id}` (DELETE /api/v1/uploads/{first.id}) "
                "and send it again."
            )
    reading.notes.warn(f"These bytes are already stored as upload {first.id}, so nothing has changed.")
    if first.outdated:
        reading.notes.warn(
            f"Today they would be read differently: {first.outdated}. For that, give --replace {first.id}."
        )
    versions = open_versions(cursor, found[0]["upload"])
    for version in versions:
        reading.notes.warn(version.advice)
    receipt = _receipt(first.id, reading, 0, one(cursor, "select data_version from state"))
    return receipt.model_copy(update={"earlier_versions": [version.earlier for version in versions]})


def withdraw_upload(cursor: Connection, entry: WithdrawalEntry, archive: Archive, change: Change) -> None:
    """Removes an upload's records. Those that a later upload also holds are stored again from that one."""
    upload, tables = cursor.execute(
        "select upload, tables from uploads where id = ?", [entry.upload]
    ).fetchall()[0]
    cursor.execute(
        "update uploads set withdrawn_at = ?, withdrawn_by = ? where upload = ?",
        [naive_utc(entry.at), entry.by, upload],
    )
    emptied = remove_records(cursor, upload, tables, change)
    overlapping = (
        cursor.execute(sql(__package__, "overlapping_uploads"), [upload]).fetchall() if emptied else ()
    )
    for text, edition, held in overlapping:
        later = UploadEntry.model_validate_json(text)
        # Its rows would otherwise stand twice: as they were read then, and as they are now.
        if edition < EDITION:
            remove_records(cursor, later.seq, held, change)
        merged = merge(cursor, later.seq, reread(later, archive), change)
        cursor.execute(
            "update uploads set edition = ?, outdated = null, tables = ? where upload = ?",
            [EDITION, merged.tables, later.seq],
        )


def remove_records(cursor: Connection, upload: int, tables: list[TableName], change: Change) -> bool:
    """Says whether the upload had any."""
    change.add_spans(
        cursor, "select device, min(time), max(time) from detections where upload = ? group by 1", [upload]
    )
    cursor.execute("delete from repeats where $1 in (holder, upload)", [upload])
    emptied = {
        table
        for table in tables
        if one(
            cursor, f"delete from {'pings' if table == 'detections' else table} where upload = ?", [upload]
        )
    }
    change.tables |= emptied
    return bool(emptied)


def find_upload(cursor: Connection, id: str) -> Upload:
    found = records(cursor, "from uploads where id = ?", [id])
    if not found:
        raise NotFound(
            f"There is no upload {quoted(id)}. `fishweir uploads` and GET /api/v1/uploads list them."
        )
    return _upload(found[0])


def upload_detail(cursor: Connection, id: str, after: str | None, limit: int) -> UploadDetail:
    """An upload with a page of its rejected rows."""
    upload = find_upload(cursor, id)
    (skip,) = position(after, (int,)) or (0,)
    rows = records(
        cursor,
        "select parts[r.part] as part, line, reason, text from rejections r join uploads using (upload) "
        "where id = ? order by r.part, line, reason, text limit ? offset ?",
        [id, limit + 1, skip],
    )
    rejections = page(rows, limit, Rejection.model_validate, lambda _: (skip + limit,))
    return UploadDetail(**dict(upload), rejections=rejections.items, next=rejections.next)


def list_uploads(
    cursor: Connection, after: str | None, limit: int, newest_first: bool = False
) -> Page[Upload]:
    """Withdrawn ones are included."""
    (start,) = position(after, (int,)) or (2**62 * newest_first,)
    order = "upload < ? order by upload desc" if newest_first else "upload > ? order by upload"
    rows = records(cursor, f"from uploads where {order} limit ?", [start, limit + 1])
    return page(rows, limit, _upload, lambda row: (row["upload"],))


def stored_names(cursor: Connection) -> set[str]:
    """The file names of all uploads, withdrawn ones included."""
    return {name for (name,) in cursor.execute("select file from uploads").fetchall()}


def _upload(row: dict[str, Any]) -> Upload:
    return Upload.model_validate(
        row | {"assumed": json.loads(row["assumed"]), "outdated": row["outdated"] or None}
    )


def _receipt(id: str, reading: Reading, added: int, data_version: int) -> Receipt:
    return Receipt(
        id=id,
        file=reading.name,
        format=reading.format,
        rows=reading.rows,
        added=added,
        duplicates=reading.rows - reading.rejected - added,
        rejected=reading.rejected,
        rejections=reading.rejections,
        warnings=reading.notes.warnings,
        data_version=data_version,
    )
