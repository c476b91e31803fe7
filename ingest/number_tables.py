"""Small tables for one estimator. A bad row refuses the file, since without it the result would change."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.decoding.header import decimal_mark, find_header
from fishweir.ingest.decoding.rows import cell, table_rows
from fishweir.ingest.decoding.values import dtype_of, read_values
from fishweir.schemas.errors import UnreadableFile
from fishweir.schemas.tables import Column, Kind


def _number(name: str, kind: Kind = Kind.NUMBER, high: float | None = None) -> Column:
    return Column(name, kind, required=True, low=0, high=high)


def read_catch_at_age(path: Path) -> dict[int, float]:
    table = _read(path, (_number("age", Kind.WHOLE, 300), _number("catch")))
    for line, age in table.filter(~pl.col("age").is_first_distinct()).select("line", "age").head(1).rows():
        raise UnreadableFile(f"{path.name}, line {line}: age {age} stands twice. Give one row per age.")
    return dict(table.select("age", "catch").rows())


def read_double_tagged(path: Path) -> pl.DataFrame:
    stream = Column("stream", Kind.TEXT, required=False, low=None, high=None)
    return _read(
        path, (_number("years"), _number("checked", Kind.WHOLE), _number("lost", Kind.WHOLE), stream)
    )


def _read(path: Path, columns: Sequence[Column]) -> pl.DataFrame:
    document, needed = Document.at(path), [column.name for column in columns if column.required]
    header = find_header(document, lambda one: one.has(*needed))
    if header is None:
        raise UnreadableFile(
            f"{document.name} has no header with the columns {' and '.join(needed)}. Name them so."
        )
    decimal, present = (
        decimal_mark(document, header),
        [column for column in columns if header.has(column.name)],
    )
    blocks = [
        pl.DataFrame(schema={"line": pl.Int64} | {column.name: dtype_of(column.kind) for column in present})
    ]
    for rows in table_rows(document, header):
        values, problems = {}, [pl.col("problem")]
        for column in present:
            read = read_values(rows.select(cell(header.find(column.name))).to_series(), column, decimal)
            values[column.name] = read["value"]
            empty = pl.when(pl.lit(read["value"]).is_null()).then(
                pl.lit("the cell is empty. Fill it in, with 0 for none.")
            )
            problems.append(f"{column.name}: " + pl.coalesce(pl.lit(read["problem"]), empty))
        for line, problem in rows.select("line", pl.coalesce(problems)).drop_nulls().head(1).rows():
            raise UnreadableFile(f"{document.name}, line {line}: {problem}")
        blocks.append(rows.select("line").with_columns(**values))
    return pl.concat(blocks)
