"""Detections in the columns that the R package glatos reads."""

from collections.abc import Iterator

import polars as pl

from fishweir.schemas.records.tags import ACOUSTIC_CODE
from fishweir.service.quality.selection import Selection
from fishweir.service.quality.verdicts import detection_query
from fishweir.service.store.database import Connection, frames, sql


def glatos_frames(cursor: Connection, selection: Selection) -> Iterator[pl.DataFrame]:
    values = selection.values(cursor)
    query = sql(__package__, "glatos").format(detections=detection_query(values))
    return frames(cursor, query, values | {"acoustic": ACOUSTIC_CODE})
