"""What a file holds, without storing it."""

from datetime import datetime
from pathlib import Path

import polars as pl

from fishweir.ingest.reading import Reading
from fishweir.schemas.uploads import Defaults, Hints, Inspection


def inspect_file(path: str | Path, *, timezone: str | None = None) -> Inspection:
    """Says what a receiver download, reader log or table holds.

    Times that state no zone are read in `timezone`, or else as UTC with a warning.

    Raises
    ------
    UnreadableFile
        If the file as a whole cannot be read.
    """
    return inspect_with(Path(path), Hints.given(timezone=timezone), Defaults())


def inspect_with(path: Path, hints: Hints, defaults: Defaults) -> Inspection:
    """`inspect_file` with a study's sources and all of the sender's hints."""
    reading = Reading(path, path.name, hints, defaults, needs_device=False)
    detections = 0
    tags: set[str] = set()
    devices: set[str] = set()
    times: list[datetime] = []
    for batch in reading.batches():
        records = batch.records
        detections += records.height if batch.table == "detections" else 0
        for name in {"tag", "pit_tag", "acoustic_tag", "external_tag"} & set(records.columns):
            tags.update(records[name].drop_nulls().unique())
        if "device" in records.columns:
            devices.update(records["device"].drop_nulls().unique())
        for name in {"time", "start", "end"} & set(records.columns):
            times += filter(None, records.select(first=pl.min(name), last=pl.max(name)).row(0))
    return Inspection(
        format=reading.format,
        source=reading.source.name if reading.source else None,
        rows=reading.rows,
        detections=detections,
        tags=len(tags),
        devices=sorted(devices),
        first=min(times, default=None),
        last=max(times, default=None),
        rejected=reading.rejected,
        rejections=reading.rejections,
        warnings=reading.notes.warnings,
    )
