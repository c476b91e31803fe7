"""The lines below a header, split into cells. Every row keeps its line number."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

import polars as pl

from fishweir.ingest.decoding.document import Document, count_bytes
from fishweir.ingest.decoding.header import Header
from fishweir.schemas.parallel import made_ahead

# A quoted cell may run over this many lines. Past that, its opening quote is taken for a slip.
LONGEST_CELL = 50
SMALL_BYTES = 2**20
_MARK = "\x1f"


def cell(position: int | None) -> pl.Expr:
    """The cell at a position of the header, or nulls for a column that is absent."""
    return pl.lit(None, pl.String) if position is None else pl.col(f"field_{position}")


def table_rows(document: Document, header: Header, *, free_text_last: bool = False) -> Iterator[pl.DataFrame]:
    """Blocks of `line`, `text`, `problem` and the cells that `cell` picks.

    Empty rows and repeats of the header are no rows. A row may be shorter than the header. It may be
    longer only if the last column is free text, since otherwise its cells have slipped sideways.
    """
    return made_ahead(_rows(document, header, free_text_last), 1)


def _rows(document: Document, header: Header, free_text_last: bool) -> Iterator[pl.DataFrame]:
    syntax = _Syntax(header)
    blank = rf'^(?:[\s"{re.escape(header.separator)}\x1a]*|```\w*)$'
    text = pl.col("text")
    held = pl.DataFrame(schema={"line": pl.Int64, "text": pl.String})
    blocks = document.blocks()
    for (block, data), following in pairwise(chain(blocks, [None])):  # type: ignore[misc]
        is_row = ~text.str.contains(blank) & (text != document.head[header.line - 1])
        rows = None if held.height else syntax.split_plain(block, data)
        if rows is not None:
            rows = rows.filter(is_row, pl.col("line") > header.line)
        else:
            lines = pl.concat([held, block.filter(pl.col("line") > header.line)])
            rows, held = syntax.join_quoted(lines, final=following is None)
            rows = syntax.split(rows.filter(is_row), free_text_last)
        if rows.height:
            yield rows


class _Syntax:
    """CSV quoting as regular expressions. A quote in the middle of a cell, as in 45", is plain text."""

    def __init__(self, header: Header) -> None:
        self.separator = header.separator
        self.width = len(header.names)
        self.sep = sep = re.escape(header.separator)
        self.quoted = r' *"(?:[^"]|"")*" *'
        self.field = rf'(?:{self.quoted}| *(?:[^" {sep}\n][^{sep}\n]*)?)'
        self.whole = rf"^{self.field}(?:{sep}{self.field})*$"

    def join_quoted(self, lines: pl.DataFrame, *, final: bool) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Joins the lines of each quoted cell. Also gives the lines that must wait for the next block."""
        rows = lines.with_columns(problem=pl.lit(None, pl.String))
        text = lines["text"]
        if not text.str.contains('"', literal=True).any():
            return rows, lines.clear()
        joined: dict[int, str] = {}
        used: list[int] = []
        broken: list[int] = []
        end = lines.height
        for at in (~text.str.contains(self.whole)).arg_true():
            if used and at <= used[-1]:
                continue
            if not final and at + LONGEST_CELL > lines.height:
                end = at
                break
            parts = self._record(text.slice(at, LONGEST_CELL).to_list())
            if parts:
                joined[at] = "\n".join(parts)
                used.extend(range(at + 1, at + len(parts)))
            else:
                broken.append(at)
        index = pl.int_range(pl.len())
        problem = "A quote opens a cell and is not closed where the cell ends. Close or remove it."
        rows = rows.with_columns(
            text=text.clone().scatter(list(joined), list(joined.values())) if joined else text,
            problem=pl.when(index.is_in(broken)).then(pl.lit(problem)),
        )
        return rows.filter(index < end, ~index.is_in(used)), lines.slice(end)

    def _record(self, lines: list[str]) -> list[str] | None:
        """The lines that make up the record that begins on the first, if they make one."""
        for count in range(2, len(lines) + 1):
            record = pl.Series(["\n".join(lines[:count])])
            if record.str.contains(self.whole)[0]:
                # Two stray quotes must not swallow the complete rows between them.
                complete = [line.count(self.separator) >= self.width - 1 for line in lines[:count]]
                return None if self.width > 1 and all(complete) else lines[:count]
        return None

    def split_plain(self, lines: pl.DataFrame, data: bytes) -> pl.DataFrame | None:
        """The same as `split` gives, by polars' faster reader, if no line has a quote and all are as wide."""
        if len(data) < SMALL_BYTES or b'"' in data:
            return None
        count = lines["text"][-1].count(self.separator) + 1
        separators = count_bytes(data, self.separator.encode())
        if not 1 < count <= self.width or separators != (count - 1) * lines.height:
            return None
        names = [f"field_{at}" for at in range(self.width + 1)]
        try:
            cells = pl.read_csv(
                data,
                has_header=False,
                separator=self.separator,
                quote_char=None,
                schema=dict.fromkeys(names[:count], pl.String),
                empty_string_is_null=False,
            )
        except pl.exceptions.PolarsError:
            return None
        absent = dict.fromkeys(["problem", *names[count:]], pl.lit(None, pl.String))
        return lines.hstack(cells).with_columns(**absent) if cells.height == lines.height else None

    def split(self, rows: pl.DataFrame, free_text_last: bool) -> pl.DataFrame:
        text = pl.col("text")
        has_quotes = rows["text"].str.contains('"', literal=True).any()
        separator = self.separator
        if has_quotes:
            ended = text.str.replace_all(_MARK, "", literal=True) + separator
            text, separator = ended.str.replace_all(rf"({self.field}){self.sep}", "${1}" + _MARK), _MARK
        rows = rows.with_columns(cells=text.str.splitn(separator, self.width + 1)).unnest("cells")
        if has_quotes:
            cells = pl.col(r"^field_\d+$")
            inside = cells.str.strip_chars(" ").str.slice(1).str.head(-1)
            rows = rows.with_columns(
                pl.when(cells.str.contains(rf"^{self.quoted}$"))
                .then(inside.str.replace_all('""', '"', literal=True))
                .otherwise(cells)
            )
        if free_text_last:
            return rows
        overflow = cell(self.width).str.contains(rf'[^\s"{self.sep}{_MARK}]')
        problem = (
            f"The row has more cells than the header's {self.width}. "
            f"Put quotes around any value that holds {self.separator!r}."
        )
        return rows.with_columns(problem=pl.coalesce("problem", pl.when(overflow).then(pl.lit(problem))))
