"""What a format says about a file that it recognises."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import polars as pl

from fishweir.ingest.decoding.document import Document
from fishweir.schemas.sources import Source
from fishweir.schemas.tables import TableName
from fishweir.schemas.times import DateOrder

# Rows for one table: `line`, `text`, `problem`, perhaps `extra`, and any of the table's columns as text.
Cells = tuple[TableName, pl.DataFrame]


@dataclass(frozen=True)
class Layout:
    """A format only finds the cells. Reading their text as values is the same for all formats."""

    format: str
    cells: Callable[[], Iterator[Cells]]
    # The file's own name for each of our columns, for messages.
    labels: Mapping[str, str] = field(default_factory=dict)
    # What the file or its format states.
    zone: str | None = None
    date_order: DateOrder | None = None
    decimal: str | None = "."
    # The device that the file's banner or name gives, and the model that a bare serial number implies.
    device: str | None = None
    model: str | None = None
    # A pattern that every canonical tag code matches, where the device writes only one kind.
    tag_pattern: str | None = None
    source: Source | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Format:
    """A kind of file, recognised by its content."""

    description: str
    recognise: Callable[[Document], Layout | None]
