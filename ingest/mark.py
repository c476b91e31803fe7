"""Encounter histories from Program MARK's .inp files, or from a table with a `ch` column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.decoding.header import Header, find_header
from fishweir.ingest.decoding.rows import cell, table_rows
from fishweir.schemas.encounters import Encounters
from fishweir.schemas.errors import InvalidInput, UnreadableFile, quoted, suggestion
from fishweir.schemas.text import name_key, plain_text


@dataclass(frozen=True)
class _Record:
    line: int
    history: str
    counts: dict[str, int]


def read_histories(
    path: Path, *, live_dead: bool, groups: Sequence[str] = (), only: str | None = None
) -> Encounters:
    """Histories with all groups pooled, or those of `only`.

    `groups` names an .inp's count columns. In a table, the groups are the values of the column that holds
    `only`. With `live_dead`, each occasion has two digits: met alive, then reported dead in the interval
    after it. A negative count means that those fish were removed at their last capture, and dots at the end
    of a history that they were no longer sought.
    """
    document = Document.at(path)
    header = find_header(document, lambda one: one.has("ch"))
    records = _from_table(document, header, groups, only) if header else _from_inp(document, groups)
    if not records:
        raise UnreadableFile(f"{document.name} holds no histories. Give lines such as 0110100 12;")
    if only is not None and not header:
        names = {name_key(name): name for name in records[0].counts}
        if name_key(only) not in names:
            raise InvalidInput(
                f"--only {only} is no group. Name the count columns with --groups. "
                f"{suggestion(only, names.values())}"
            )
        records = [
            _Record(one.line, one.history, {only: one.counts[names[name_key(only)]]}) for one in records
        ]
    for record in records:
        if fault := _fault(record.history, len(records[0].history), live_dead):
            raise UnreadableFile(
                f"{document.name}, line {record.line}: the history {quoted(record.history)} {fault}"
            )
    return _encounters(records, live_dead)


def _fault(history: str, length: int, live_dead: bool) -> str | None:
    if not re.fullmatch("[01]+" if live_dead else r"[01]+\.*", history):
        return "has something other than 0 and 1, or dots at the end of live encounters. Correct it."
    if len(history) != length:
        return (
            f"has {len(history)} digits, but the first has {length}. "
            "If a spreadsheet dropped leading zeros, save the column as text."
        )
    if "1" not in history:
        return "has no capture. Remove it."
    if live_dead and not re.fullmatch("(00)*(11(00)*|10([01]0)*([01]1(00)*)?)", history):
        return (
            "is not in live-dead pairs, which have a release first and nothing after a death. "
            "For live encounters alone, use cjs."
        )
    return None


def _encounters(records: list[_Record], live_dead: bool) -> Encounters:
    kept = [(record.history, count) for record in records for count in record.counts.values() if count]
    if not kept:
        raise InvalidInput("Every count is 0, so there are no fish to fit.")
    digits = np.array([list(history.replace(".", "0")) for history, _ in kept]).astype(np.int8)
    dots = np.array([history.count(".") for history, _ in kept])
    counts = np.array([count for _, count in kept], dtype=np.int64)
    codes = digits
    if live_dead:
        # A death after an occasion is a -1 at the next. Nobody looks for live fish after the last interval.
        codes = np.pad(digits[:, 0::2], ((0, 0), (0, 1))) - np.pad(digits[:, 1::2], ((0, 0), (1, 0)))
    seasons = codes.shape[1]
    last_seen = seasons - 1 - (codes[:, ::-1] != 0).argmax(axis=1)
    return Encounters(
        codes=codes,
        last=np.where(counts < 0, last_seen, seasons - 1 - dots),
        fish=np.abs(counts),
        sampled=np.arange(seasons) < seasons - live_dead,
        provisional=np.zeros(seasons, dtype=bool),
    )


def _from_inp(document: Document, groups: Sequence[str]) -> list[_Record]:
    text = "\n".join(line for block in document.lines() for line in block["text"])
    text = re.sub(
        r"/\*.*?(?:\*/|\Z)", lambda comment: " " + "\n" * comment[0].count("\n"), text, flags=re.DOTALL
    )
    records: list[_Record] = []
    line, names, width = 1, list(groups), None
    for statement in text.split(";"):
        start = line + statement.count("\n", 0, len(statement) - len(statement.lstrip()))
        line += statement.count("\n")
        if not plain_text(statement):
            continue
        history, *numbers = plain_text(statement).split()
        where = f"{document.name}, line {start}"
        width = width or len(numbers)
        if not numbers or len(numbers) != width or len(numbers) < len(names):
            raise UnreadableFile(
                f"{where}: {quoted(plain_text(statement))} is not a history, then "
                f"{max(width, len(names), 1)} number(s), then a semicolon. Correct the line, or give a table "
                "with a column named ch."
            )
        # Without names every column is a count. With them, the columns that follow are covariates.
        names = names or [str(at + 1) for at in range(width)]
        counts = {name: _count(number, where) for name, number in zip(names, numbers, strict=False)}
        records.append(_Record(start, history, counts))
    return records


def _from_table(document: Document, header: Header, groups: Sequence[str], only: str | None) -> list[_Record]:
    for name in groups:
        if not header.has(name):
            raise InvalidInput(
                f"{document.name} has no count column {name}. {suggestion(name, header.names)}"
            )
    by_column = only is not None and name_key(only) in map(name_key, groups)
    names = [only] if only and by_column else list(groups) or ["freq"]
    columns = {
        f"count {name}": cell(header.find(name)) if header.has(name) else pl.lit("1") for name in names
    }
    cells = pl.concat_list(cell(at) for at in range(len(header.names)))
    records = []
    for rows in table_rows(document, header):
        for line, problem, history, others, *counts in rows.select(
            "line", "problem", cell(header.find("ch")), cells.alias("cells"), **columns
        ).iter_rows():
            where = f"{document.name}, line {line}"
            if problem:
                raise UnreadableFile(f"{where}: {problem}")
            if only is None or by_column or name_key(only) in (name_key(one or "") for one in others):
                numbers = {
                    name: _count(count or "", where) for name, count in zip(names, counts, strict=True)
                }
                records.append(_Record(line, plain_text(history or "").lstrip("'"), numbers))
    if only is not None and not records:
        raise InvalidInput(f"No row of {document.name} has the value {only}. Check --only.")
    return records


def _count(text: str, where: str) -> int:
    if match := re.fullmatch(r"([-+]?\d{1,9})(\.0*)?", plain_text(text)):
        return int(match[1])
    raise UnreadableFile(
        f"{where}: {quoted(text)} is not a whole number of fish. "
        "If the column is a covariate, name the count columns with --groups."
    )
