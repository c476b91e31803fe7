"""Selecting detections, with their fish, stations and flags."""

from collections.abc import Iterator
from datetime import datetime

import polars as pl

from fishweir.schemas.records.stored import Page, StoredDetection
from fishweir.service.quality import summaries
from fishweir.service.quality.selection import Selection
from fishweir.service.quality.verdicts import KEY, Verdicts, detection_query
from fishweir.service.store.database import Connection, frames, records, used_by
from fishweir.service.store.paging import page, position

_OWN = ("upload_number", "part_number", "believed")


def detection_page(
    cursor: Connection, selection: Selection, after: str | None, limit: int
) -> Page[StoredDetection]:
    """In order of time."""
    values = selection.values(cursor) | {"limit": limit + 1}
    if key := position(after, (datetime, int, int, int)):
        values |= dict(zip(("after", "after_upload", "after_part", "after_line"), key, strict=True))
    if summaries.are_kept(cursor):
        rows = Verdicts(cursor, values).first(limit + 1).to_dicts()
    else:
        query = detection_query(values) + " limit $limit"
        rows = records(cursor, query, used_by(query, values))
    return page(rows, limit, StoredDetection.model_validate, lambda row: tuple(row[name] for name in KEY))


def detection_frames(cursor: Connection, selection: Selection) -> Iterator[pl.DataFrame]:
    values = selection.values(cursor)
    if summaries.are_kept(cursor):
        found = Verdicts(cursor, values).every()
    else:
        found = frames(cursor, detection_query(values), values)
    return (some.drop(_OWN) for some in found)
