"""Storing a file's detections, less its repeats, without comparing each row to all the others.

A row can be a repeat only if its device has stored rows around that time, or an earlier row of the file had
the same hash. The rest go straight into the store. The doubtful ones are staged, and compared exactly.
"""

from collections import Counter
from datetime import datetime

import polars as pl

from fishweir.ingest.reading.notes import Notes
from fishweir.service.records.kinds import Kinds
from fishweir.service.records.seen import FRACTION, IS_PIT, Seen
from fishweir.service.store.database import ROW_GROUP, Connection, append, frame, lent, one, sql
from fishweir.service.store.touched import Change, Span

# DuckDB compresses whole row groups in parallel, and writes them without its log.
ROW_GROUPS = 4 * ROW_GROUP
_RECORDED = pl.col("recorded")
_ALWAYS = datetime.min, datetime.max


class Intake:
    def __init__(self, cursor: Connection, upload: int, change: Change) -> None:
        self._cursor, self._upload, self._change = cursor, upload, change
        # The summary does not yet show what this transaction has changed.
        self._changed = dict(change.spans)
        self._stored: dict[str, Span | None] = {}
        self._seen = Seen()
        self._clear: list[pl.DataFrame] = []
        self._twins = Counter[tuple[str, str]]()
        self._added = 0
        self._kinds = Kinds(cursor)
        self.times: list[datetime] = []
        cursor.execute(
            "create temp table staged_detections as select * exclude (kind) from detections limit 0"
        )

    def add(self, rows: pl.DataFrame, devices: set[str]) -> None:
        rows = rows.with_columns(recorded="time")
        span = _span(rows)
        self.times += span
        self._count_twins(rows)
        doubtful = self._seen.doubts(rows) | self._among_stored(rows, devices, span)
        if doubtful.any():
            append(self._cursor, "staged_detections", rows.filter(doubtful))
            rows = rows.filter(~doubtful)
            span = _span(rows)
        for device in devices if rows.height else ():
            self._change.add_span(device, *span)
        self._clear.append(self._kinds.pings(rows))
        if sum(map(len, self._clear)) >= ROW_GROUPS:
            waiting = pl.concat(self._clear)
            whole = waiting.height - waiting.height % ROW_GROUPS
            self._store(waiting[:whole])
            self._clear = [waiting[whole:]]

    def finish(self, notes: Notes, parts: list[str]) -> int:
        """The number of rows that were new."""
        cursor = self._cursor
        self._store(pl.concat(self._clear))
        first, last = cursor.execute("select min(time), max(time) from staged_detections").fetchall()[0]
        if first:
            if one(cursor, "select count(*) from clock_shifts"):
                shift = sql(__package__, "shift_clock")
                cursor.execute(shift.format(table="staged_detections", same_device="d.device = s.device"))
            values = {"first": first, "last": last}
            if self._store_new(values):
                self._change.add_spans(
                    cursor, "select device, min(time), max(time) from staged_detections group by 1", []
                )
            self._note_two_stations(notes, values)
        cursor.execute("drop table staged_detections")
        if sum("sheet " in name for name in parts) > 1:
            self._note_copies(notes, parts)
        for (ours, theirs), count in sorted(self._twins.items()):
            # Two readers do not agree to a fraction of a second.
            if count >= 3:
                notes.warn(
                    f"{count:,} reads on {ours} are already stored, to a fraction of a second, on {theirs}. "
                    f"If both are one reader, withdraw this upload, list {ours} among the aliases of "
                    f"{theirs} in study.toml, and send it again."
                )
        return self._added

    def _store_new(self, span: dict[str, datetime]) -> int:
        cursor = self._cursor
        count: int = one(
            cursor, f"create temp table new_detections as {sql(__package__, 'merge_detections')}", span
        )
        for start in range(0, count, ROW_GROUPS):
            some = frame(cursor, "from new_detections limit ? offset ?", [ROW_GROUPS, start])
            self._store(self._kinds.pings(some))
        cursor.execute("drop table new_detections")
        return count

    def _note_two_stations(self, notes: Notes, span: dict[str, datetime]) -> None:
        if one(self._cursor, "select count(station) from staged_detections"):
            found = self._cursor.execute(sql(__package__, "two_stations"), span | {"upload": self._upload})
            for line, count, kept, other in found.fetchall():
                notes.warn(
                    f"Line {line}{f' and {count - 1:,} more' * (count > 1)}: the read is listed at two "
                    "stations, "
                    f"{kept} and {other}. It is stored once, at {kept}. Check for deployments of one "
                    "receiver "
                    "that overlap."
                )

    def _note_copies(self, notes: Notes, parts: list[str]) -> None:
        for first, second, count in self._cursor.execute(
            sql(__package__, "rounded_copies"), [self._upload]
        ).fetchall():
            notes.warn(
                f"{count:,} reads of {parts[second - 1]} are also in {parts[first - 1]}, but for the "
                "fraction of a "
                "second, and so are stored twice. If one is a working copy, delete or hide it, and send the "
                "workbook in place of this upload."
            )

    def _store(self, rows: pl.DataFrame) -> None:
        filled = [column.name for column in rows if column.null_count() < rows.height]
        append(self._cursor, "pings", rows.select(filled))
        self._added += rows.height

    def _among_stored(self, rows: pl.DataFrame, devices: set[str], span: Span) -> pl.Series:
        if new := sorted(devices - self._stored.keys()):
            self._stored |= self._stored_spans(new)
        near = {
            device: stored
            for device in devices
            if (stored := self._stored[device]) and stored[0] <= span[1] and span[0] <= stored[1]
        }
        if not near:
            return pl.repeat(False, rows.height, eager=True)
        low, high = (
            pl.col("device").replace_strict({name: ends[end] for name, ends in near.items()}, default=None)
            for end in (0, 1)
        )
        return rows.select(_RECORDED.is_between(low, high).fill_null(False)).to_series()

    def _stored_spans(self, devices: list[str]) -> dict[str, Span | None]:
        """To whole seconds. A device whose clock is corrected has all of its rows staged, to be shifted."""
        known = Change(spans=dict(self._changed))
        known.add_spans(
            self._cursor,
            "select device, min(first), max(last) from daily where device in ? group by 1",
            [devices],
        )
        for (device,) in self._cursor.execute("select device from clock_shifts").fetchall():
            known.add_span(device, *_ALWAYS)
        return {
            device: span and (span[0].replace(microsecond=0), span[1].replace(microsecond=999_999))
            for device in devices
            for span in [known.spans.get(device)]
        }

    def _count_twins(self, rows: pl.DataFrame) -> None:
        reads = rows.select("device", "tag", "recorded").filter(FRACTION != 0)
        if reads.height and (reads := reads.filter(IS_PIT)).height:
            values = {"first": self.times[-2], "last": self.times[-1], "upload": self._upload}
            with lent(self._cursor, "reads", reads):
                twins = self._cursor.execute(sql(__package__, "twin_devices"), values).fetchall()
            self._twins.update({(ours, theirs): count for ours, theirs, count in twins})


def _span(rows: pl.DataFrame) -> Span:
    first, last = rows.select(first=_RECORDED.min(), last=_RECORDED.max()).row(0)
    return first, last
