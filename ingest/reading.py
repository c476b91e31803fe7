"""One upload as typed records: the single path from any file to the store."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from fishweir.ingest.decoding.parts import Part, parts_of
from fishweir.ingest.formats import recognise
from fishweir.ingest.layout import Layout
from fishweir.ingest.notes import Notes
from fishweir.ingest.records import Batch, Records
from fishweir.schemas.errors import UnknownFormat
from fishweir.schemas.sources import Source
from fishweir.schemas.uploads import Defaults, Hints, Rejection

SHOWN_REJECTIONS = 20
# Is told the share of a file that has been read.
Progress = Callable[[float], None]


class Reading:
    """Reads a file as `batches` is consumed. The counts, `format`, `parts` and `sources` are then complete.

    In an archive or workbook, a part in no known format is passed over with a warning. A part that is
    recognised and cannot be read refuses the whole.
    """

    def __init__(
        self,
        path: Path,
        name: str,
        hints: Hints,
        defaults: Defaults,
        *,
        needs_device: bool = True,
        only_device: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._path, self._hints, self._defaults, self._needs_device = path, hints, defaults, needs_device
        self._progress, self._only_device = progress, only_device
        self._formats: set[str] = set()
        self.name = name
        self.notes = Notes()
        self.rows = self.rejected = 0
        self.rejections: list[Rejection] = []
        self.parts: list[str] = []
        self.sources: list[Source] = []

    @property
    def format(self) -> str:
        return min(self._formats) if len(self._formats) == 1 else "mixed"

    def batches(self) -> Iterator[Batch]:
        """Every row, as a record or as a rejection, with the number of its `part`: 0 in a plain file.

        Raises
        ------
        UnreadableFile
            At any point, so a caller keeps nothing until the last batch has come.
        """
        unknown = []
        for part in parts_of(self._path, self.name, self._hints.encoding or self._defaults.encoding):
            if self._progress:
                self._progress(part.done)
            try:
                if part.document is None:
                    raise UnknownFormat(f"The {part.name} is hidden. Unhide it if its rows should count.")
                layout = recognise(part.document, self._defaults.sources)
            except UnknownFormat as error:
                if part.name is None:
                    raise
                unknown.append(str(error))
                continue
            records = Records(
                part.document,
                layout,
                self._hints,
                self._defaults,
                folder=part.folder,
                needs_device=self._needs_device,
                only_device=self._only_device,
            )
            yield from self._counted(part, layout, records)
        if not self._formats:
            causes = " ".join(unknown[:3]) or "It is empty."
            raise UnknownFormat(f"{self.name} holds nothing that can be read. {causes}")
        for cause in unknown:
            self.notes.warn(f"Not read: {cause}")

    def _counted(self, part: Part, layout: Layout, records: Records) -> Iterator[Batch]:
        self._formats.add(layout.format)
        self.parts += [part.name] if part.name else []
        self.sources += [layout.source] if layout.source and layout.source not in self.sources else []
        number = pl.lit(len(self.parts), pl.Int32).alias("part")
        for batch in records.batches():
            self.rows += batch.counted * batch.records.height + batch.rejected.height
            self.rejected += batch.rejected.height
            shown = batch.rejected.head(SHOWN_REJECTIONS - len(self.rejections))
            self.rejections += [Rejection(part=part.name, **row) for row in shown.iter_rows(named=True)]
            yield replace(
                batch,
                records=batch.records.with_columns(number),
                rejected=batch.rejected.with_columns(number),
            )
        for what, value in records.notes.assumed.items():
            self.notes.assume(what, value)
        for warning in records.notes.warnings:
            self.notes.warn(warning if not part.name or part.name in warning else f"{part.name}: {warning}")
