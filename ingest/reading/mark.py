"""Encounter histories from Program MARK's .inp files, or from a table with a `ch` column."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.decoding.header import Header, decimal_mark, find_header
from fishweir.ingest.decoding.rows import cell, table_rows
from fishweir.ingest.decoding.values import read_values
from fishweir.schemas.errors import InvalidInput, UnreadableFile, quoted, suggestion
from fishweir.schemas.records.encounters import history_fault
from fishweir.schemas.records.tables import Column, Kind
from fishweir.schemas.text import name_key, plain_text

_NUMBER = Column("", Kind.NUMBER, required=False, low=None, high=None)
_TEXT = Column("", Kind.TEXT, required=False, low=None, high=None)


def read_histories(
    path: Path,
    *,
    live_dead: bool,
    groups: Sequence[str] = (),
    covariates: Sequence[str] = (),
    only: str | None = None,
    wanted: Iterable[str] = (),
) -> pl.DataFrame:
    """A frame with `ch`, `freq` and the covariates, for all groups or for `only` one.

    `groups` names the count columns. They become the column `group`, and each also a column of 0 and 1.
    `covariates` names an .inp's columns after those. In a table, the columns that are `wanted` are read.
    """
    document = Document.at(path)
    header = find_header(document, lambda one: bool(_history_columns(one)))
    if header:
        text = _from_table(document, header, groups)
        groups = groups or ["freq"]
    else:
        text, groups = _from_inp(document, groups, covariates)
    if not text.height:
        raise UnreadableFile(f"{document.name} holds no histories. Give lines such as 0110100 12;")
    histories = [name for name in text.columns if re.match("ch($|_)", name)]
    _check(document, text.select("line", *histories), live_dead)
    others = {name_key(name): name for name in text.columns if name not in ("line", *histories, *groups)}
    if only is not None and name_key(only) not in map(name_key, groups):
        text, only = _holding(text, list(others.values()) if header else [], only), None
    decimal = decimal_mark(document, header) if header else "."
    # `Time` and `time` are the model's own, unless a column is spelt just so.
    found = {
        name: others[name_key(name)]
        for name in (*wanted, *covariates)
        if name_key(name) in others and (name_key(name) != "time" or name in others.values())
    }
    fish = text.select(
        *histories, *(name for name in others.values() if name not in found.values())
    ).with_columns(**{name: _covariate(document, text, theirs, decimal) for name, theirs in found.items()})
    return pl.concat(
        fish.with_columns(
            freq=_counts(document, text, group), group=pl.col("group") if "group" in found else pl.lit(group)
        ).with_columns(
            pl.lit(int(one == group)).alias(one) for one in groups if one.isidentifier() and one != "freq"
        )
        for group in groups
        if only is None or name_key(only) == name_key(group)
    )


def _holding(text: pl.DataFrame, columns: list[str], value: str) -> pl.DataFrame:
    """The rows that have this value in any of these columns."""
    holds = [name_key(value) in (name_key(one or "") for one in row) for row in text.select(columns).rows()]
    if not any(holds):
        raise InvalidInput(
            f"--only {value} is no group. Name the count columns with --groups, or give a value that a "
            "column holds."
        )
    return text.filter(holds)


def _history_columns(header: Header) -> dict[str, int | None]:
    if header.has("ch"):
        return {"ch": header.find("ch")}
    return {name.lower(): at for at, name in enumerate(header.names) if re.fullmatch(r"(?i)ch_\w+", name)}


def _check(document: Document, histories: pl.DataFrame, live_dead: bool) -> None:
    length = None
    for line, *row in histories.iter_rows():
        for history in filter(None, row) if any(row) else [""]:
            length = length or len(history)
            if fault := history_fault(history, length, live_dead):
                raise UnreadableFile(f"{document.name}, line {line}: the history {quoted(history)} {fault}")


def _from_inp(
    document: Document, groups: Sequence[str], covariates: Sequence[str]
) -> tuple[pl.DataFrame, Sequence[str]]:
    text = "\n".join(line for block in document.lines() for line in block["text"])
    text = re.sub(r"/\* sought to occasion ([1-9]\d{0,3}) \*/ ([01]+)", _cut_with_dots, text)
    text = re.sub(
        r"/\*.*?(?:\*/|\Z)", lambda comment: " " + "\n" * comment[0].count("\n"), text, flags=re.DOTALL
    )
    rows: list[list[Any]] = []
    line, width, labels = 1, None, dict[int, str]()
    for statement in text.split(";"):
        start = line + statement.count("\n", 0, len(statement) - len(statement.lstrip()))
        line += statement.count("\n")
        if label := re.fullmatch(r"(?i)glabel ?\( ?(\d{1,4}) ?\) ?= ?(.+)", plain_text(statement)):
            labels[int(label[1])] = label[2]
        elif words := plain_text(statement).split():
            width = width or len(words)
            fewest = max(len(groups), 1) + len(covariates)
            if len(words) != width or len(words) <= fewest:
                raise UnreadableFile(
                    f"{document.name}, line {start}: {quoted(' '.join(words))} is not a history, then "
                    f"{max(width - 1, fewest)} number(s), then a semicolon. Correct the line, or give a "
                    "table with a column named ch."
                )
            rows.append([start, *words])
    # Without names every column before the covariates is a count.
    counts = max(labels) + 1 if labels and len(labels) == max(labels) > 1 else (width or 0) - len(covariates)
    groups = groups or [labels.get(at, str(at)) for at in range(1, min(counts, width or 0))]
    names = ["line", "ch", *groups, *covariates]
    if len({*names, "freq", "group"}) < len(names) + 2:
        raise InvalidInput(
            "Each group and covariate needs a name of its own, other than line, ch, freq and group."
        )
    return pl.DataFrame([row[: len(names)] for row in rows], schema=names, orient="row"), groups


def _cut_with_dots(match: re.Match[str]) -> str:
    """Our own live-dead export says in a comment where a history ends, since MARK takes no dots there."""
    return match[2][: 2 * int(match[1]) - 1].ljust(len(match[2]), ".")


def _from_table(document: Document, header: Header, groups: Sequence[str]) -> pl.DataFrame:
    for name in groups:
        if not header.has(name):
            raise InvalidInput(
                f"{document.name} has no count column {name}. {suggestion(name, header.names)}"
            )
    histories = _history_columns(header)
    counts = {name: header.find(name) for name in groups or ["freq"]}
    columns = {
        name: cell(at)
        for at, name in enumerate(header.names)
        if name and name != "line" and at not in (*histories.values(), *counts.values())
    }
    columns |= {name: pl.lit("1") if at is None else cell(at) for name, at in counts.items()}
    columns |= {
        name: cell(at).str.normalize("NFKC").str.strip_chars(" '").replace(["NA", ""], None)
        for name, at in histories.items()
    }
    blocks = []
    for rows in table_rows(document, header):
        for line, problem in rows.drop_nulls("problem").select("line", "problem").head(1).rows():
            raise UnreadableFile(f"{document.name}, line {line}: {problem}")
        blocks.append(rows.select("line", **columns))
    return pl.concat(blocks) if blocks else pl.DataFrame()


def _covariate(document: Document, text: pl.DataFrame, name: str, decimal: str | None) -> pl.Series:
    """Numbers, if most cells are. Else words, each in the letter case in which it first came."""
    numbers, words = (read_values(text[name], kind, decimal) for kind in (_NUMBER, _TEXT))
    read = numbers if 2 * numbers["value"].count() > text.height else words
    for at in read["value"].is_null().arg_true().head(1):
        cause = read["problem"][at] or "the cell is empty. Fill it in, or leave that fish out."
        raise UnreadableFile(f"{document.name}, line {text['line'][at]}: {name}: {cause}")
    value = pl.col("value")
    return read.select(value if read is numbers else value.first().over(value.str.to_lowercase())).to_series()


def _counts(document: Document, text: pl.DataFrame, name: str) -> pl.Series:
    counts = text[name].str.extract(r"^\s*\+?(-?\d{1,9})(?:[.,]0*)?\s*$").cast(pl.Int64, strict=False)
    for at in counts.is_null().arg_true().head(1):
        raise UnreadableFile(
            f"{document.name}, line {text['line'][at]}: {quoted(text[name][at] or '')} is not a whole number "
            "of fish. If the column is a covariate, name it with --covariates."
        )
    return counts
