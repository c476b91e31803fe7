"""A table whose columns stand for ours: the common case among formats."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import polars as pl

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.decoding.header import Header, decimal_mark
from fishweir.ingest.decoding.rows import cell, table_rows
from fishweir.ingest.layout import Cells, Layout
from fishweir.schemas.tables import TableName

Positions = Mapping[str, Sequence[int | None]]


def mapped_layout(
    format: str,
    table: TableName,
    document: Document,
    header: Header,
    positions: Positions,
    *,
    keep_unknown: bool = False,
    free_text_last: bool = False,
    adjust: Callable[[pl.DataFrame], pl.DataFrame] = lambda rows: rows,
) -> Layout:
    """A layout in which each of our columns is the cells at `positions`, joined by a space.

    A column with a position of None is absent. `adjust` sees our columns beside the file's own cells.
    """
    present = {
        name: [at for at in places if at is not None]
        for name, places in positions.items()
        if None not in places
    }
    ours = {name: _joined(places) for name, places in present.items()}
    unknown = _unknown(header, {at for places in present.values() for at in places}) if keep_unknown else []
    if unknown:
        filled = pl.any_horizontal(column.is_not_null() for column in unknown)
        ours["extra"] = pl.when(filled).then(pl.struct(unknown).struct.json_encode())

    def cells() -> Iterator[Cells]:
        for rows in table_rows(document, header, free_text_last=free_text_last):
            yield table, adjust(rows.with_columns(**ours))

    labels = {name: " + ".join(header.names[at] for at in places) for name, places in present.items()}
    return Layout(format, cells, labels, decimal=decimal_mark(document, header))


def _joined(places: list[int]) -> pl.Expr:
    if len(places) == 1:
        return cell(places[0])
    return pl.concat_str([cell(at).str.strip_chars() for at in places], separator=" ", ignore_nulls=True)


def _unknown(header: Header, used: set[int]) -> list[pl.Expr]:
    columns = []
    for at, name in enumerate(header.names):
        if at not in used:
            label = name if name and header.names.count(name) == 1 else f"{name} (column {at + 1})".strip()
            columns.append(cell(at).str.strip_chars().replace("", None).alias(label))
    return columns
