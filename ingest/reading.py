"""One file as typed records: the single path from any format to the store."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fishweir.ingest.clock import TIME_KINDS, Clock
from fishweir.ingest.decoding.document import Document
from fishweir.ingest.decoding.values import dtype_of, read_values
from fishweir.ingest.formats import recognise
from fishweir.ingest.notes import Notes
from fishweir.ingest.rules import RULES
from fishweir.schemas.errors import UnreadableFile
from fishweir.schemas.tables import Column, TableName, columns_of
from fishweir.schemas.uploads import Defaults, Hints, Rejection

SHOWN_REJECTIONS = 20


@dataclass(frozen=True)
class Batch:
    """Part of a file. `records` has `line`, the table's columns and `extra`."""

    table: TableName
    records: pl.DataFrame
    rejected: pl.DataFrame


class Reading:
    """Recognises a file at once, and reads it as `batches` is consumed. The counts are then complete."""

    def __init__(
        self, path: Path, name: str, hints: Hints, defaults: Defaults, *, needs_device: bool = True
    ) -> None:
        self._document = Document(path, name, hints.encoding or defaults.encoding)
        self._layout = layout = recognise(self._document, defaults.sources)
        self._needs_device = needs_device
        self._hints = hints
        self.name = name
        self.format = layout.format
        self.source = layout.source
        self.notes = Notes()
        self.rows = self.rejected = 0
        self.rejections: list[Rejection] = []
        self._clock = Clock(name, layout, hints, defaults, self.notes)
        for warning in layout.warnings:
            self.notes.warn(warning)
        if self.source:
            mapping = self.source.model_dump_json(
                exclude={"name", "files", "timezone"}, exclude_defaults=True
            )
            self.notes.assumed["mapping"] = hashlib.sha256(mapping.encode()).hexdigest()[:8]

    def batches(self) -> Iterator[Batch]:
        """Every row, as a record or as a rejection.

        Raises
        ------
        UnreadableFile
            At any point, so a caller keeps nothing until the last batch has come.
        """
        for table, cells in self._layout.cells():
            if cells.height:
                batch = self._batch(table, cells)
                self.rows += cells.height
                self.rejected += batch.rejected.height
                shown = batch.rejected.head(SHOWN_REJECTIONS - len(self.rejections))
                self.rejections += [Rejection(**row) for row in shown.iter_rows(named=True)]
                yield batch
        self._finish()

    def _finish(self) -> None:
        if self.rows and self.rejected == self.rows:
            first = self.rejections[0]
            raise UnreadableFile(
                f"{self.name} has no row that can be read. Line {first.line}: {first.reason}"
            )
        if not self.rows:
            self.notes.warn(f"{self.name} is in the {self.format} format, but holds no records.")
        document = self._document
        if document.legacy_line:
            self.notes.assumed["encoding"] = document.code_page
            if not document.encoding:
                self.notes.warn(
                    f"Line {document.legacy_line} is not UTF-8, so it was read in the Western "
                    "European encoding "
                    "cp1252. If names look wrong, save the file as UTF-8 or give --encoding."
                )

    def _batch(self, table: TableName, cells: pl.DataFrame) -> Batch:
        columns = columns_of(table)
        values: dict[str, pl.Series] = {}
        problems = [pl.col("problem")]
        # Times last: their zone may depend on the device.
        for name, column in sorted(columns.items(), key=lambda item: item[1].kind in TIME_KINDS):
            label = self._layout.labels.get(name, name)
            if name in cells.columns:
                read = self._read(cells, column, values.get("device"))
                values[name] = read["value"]
                if read["problem"].null_count() < cells.height:
                    problems.append(f"{label}: " + pl.lit(read["problem"]))
            else:
                values[name] = pl.repeat(None, cells.height, dtype=dtype_of(column.kind), eager=True)
            if name == "device":
                values[name] = self._with_device(values[name])
            if column.required and (name != "device" or self._needs_device):
                problems.append(
                    pl.when(pl.col(name).is_null()).then(pl.lit(f"{label} is empty. Fill it in."))
                )
        problems += [pl.when(fault).then(pl.lit(reason)) for fault, reason in RULES[table]]
        if table == "detections":
            problems += self._tag_problems(cells, values["tag"])
        extra = pl.col("extra") if "extra" in cells.columns else pl.lit(None, pl.String)
        rows = cells.select("line", "text", "problem", extra=extra).with_columns(**values)
        rows = rows.with_columns(reason=pl.coalesce(problems))
        good = rows["reason"].is_null()
        return Batch(
            table,
            rows.select("line", *columns, "extra").filter(good),
            rows.filter(~good).select("line", "reason", pl.col("text").str.head(1000)),
        )

    def _read(self, cells: pl.DataFrame, column: Column, device: pl.Series | None) -> pl.DataFrame:
        if column.kind in TIME_KINDS:
            return self._clock.read(cells, column, device)
        scale = self.source.scale.get(column.name, 1) if self.source else 1
        return read_values(cells[column.name], column, self._layout.decimal, scale)

    def _with_device(self, named: pl.Series) -> pl.Series:
        """A device in a row wins. Else it is the sender's, else the one that the file itself names."""
        if not named.null_count():
            return named
        layout = self._layout
        device = self._hints.device or layout.device
        if device is None:
            if self._needs_device and "device" not in layout.labels:
                example = f"{layout.model}-<serial>" if layout.model else "<the site's name>"
                raise UnreadableFile(
                    f"{self.name} is in the {self.format} format, but neither its rows nor its name "
                    "say which "
                    f"device made it. Give --device {example} (device= over HTTP), or put it in an inbox "
                    "sub-folder of that name."
                )
            return named
        if layout.model and device.isdigit():
            device = f"{layout.model}-{int(device)}"
        self.notes.assumed["device"] = device
        return named.fill_null(device)

    def _tag_problems(self, cells: pl.DataFrame, tags: pl.Series) -> list[pl.Expr]:
        tag, problems = pl.col("tag"), list[pl.Expr]()
        if pattern := self._layout.tag_pattern:
            distinct = tags.drop_nulls().unique()
            malformed = distinct.filter(~distinct.str.contains(pattern)).to_list()
            reason = (
                "'" + tag.str.head(60) + "' is not a whole tag code such as A69-1601-18266. Export it again."
            )
            problems.append(pl.when(tag.is_in(malformed)).then(reason))
        # A copy that stops inside the last code leaves a valid code of another fish.
        last = tags[-1]
        unfinished = cells["line"][-1] == self._document.unfinished_line
        if unfinished and last and cells["text"][-1].upper().endswith(last) and (tags == last).sum() == 1:
            longer = tags.filter(tags.str.starts_with(last) & (tags != last))
            if len(longer):
                reason = pl.lit(
                    f"The file stops without a line end in what may be {longer[-1]} cut short. "
                    "Copy the file again, or end the line if its code is whole."
                )
                problems.append(pl.when(pl.col("line") == cells["line"][-1]).then(reason))
        return problems
