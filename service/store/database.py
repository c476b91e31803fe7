"""Transactions and queries on the DuckDB store."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any

import duckdb
import polars as pl
import pyarrow
from pydantic import TypeAdapter

from fishweir.schemas.errors import Model

Connection = duckdb.DuckDBPyConnection
ROW_GROUP = 122_880


@contextmanager
def transaction(connection: Connection) -> Iterator[Connection]:
    """A cursor of its own, which sees one state of the store and commits all of its writes or none."""
    with connection.cursor() as cursor:
        cursor.execute("set enable_progress_bar = false")
        cursor.begin()
        try:
            yield cursor
        except BaseException:
            with suppress(duckdb.Error):
                cursor.rollback()
            raise
        cursor.commit()


@cache
def sql(package: str, name: str) -> str:
    """The text of a .sql file that lies beside its caller."""
    return (files(package) / f"{name}.sql").read_text(encoding="utf-8")


def one(cursor: Connection, query: str, parameters: Any = None) -> Any:
    """The single value that a query gives, or None if it gives no row."""
    rows = cursor.execute(query, parameters).fetchall()
    return rows[0][0] if rows else None


def records(cursor: Connection, query: str, parameters: Any = None) -> list[dict[str, Any]]:
    """A query's rows as dictionaries."""
    rows = cursor.execute(query, parameters).fetchall()
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in rows]


def models(model: type[Model], cursor: Connection, query: str, parameters: Any = None) -> list[Model]:
    """A query's rows as models, checked in one call."""
    return _list_of(model).validate_python(records(cursor, query, parameters))


@cache
def _list_of(model: type[Model]) -> TypeAdapter[list[Model]]:
    return TypeAdapter(list[model])  # type: ignore[valid-type]


def frame(cursor: Connection, query: str, parameters: Any = None) -> pl.DataFrame:
    """A query's rows as a frame."""
    return pl.DataFrame(cursor.sql(query, params=parameters).to_arrow_table())


def frames(cursor: Connection, query: str, parameters: Any) -> Iterator[pl.DataFrame]:
    """A query's rows, some at a time. The first frame is empty, and gives the columns."""
    reader = cursor.sql(query, params=parameters).to_arrow_reader(100_000)
    yield pl.DataFrame(reader.schema.empty_table())
    for batch in reader:
        yield pl.DataFrame(batch)


def insert(cursor: Connection, table: str, row: dict[str, Any]) -> None:
    """Adds one row, matching columns by name."""
    columns = ", ".join(f'${name} as "{name}"' for name in row)
    cursor.execute(f"insert into {table} by name select {columns}", row)


def used_by(query: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters that a query names. DuckDB refuses any others."""
    named = set(re.findall(r"\$(\w+)", query))
    return {name: value for name, value in parameters.items() if name in named}


def append(cursor: Connection, table: str, rows: pl.DataFrame) -> None:
    """Adds a frame's rows to a table, matching columns by name."""
    if rows.height:
        with lent(cursor, "appended", rows):
            cursor.execute(f"insert into {table} by name select * from appended")


@contextmanager
def lent(cursor: Connection, name: str, rows: pl.DataFrame) -> Iterator[None]:
    """A frame that one query can read once. DuckDB would hold a registered table until the commit."""
    table = rows.to_arrow(compat_level=pl.CompatLevel.newest())
    batches = deque(table.to_batches(ROW_GROUP))
    source = (batches.popleft() for _ in range(len(batches)))
    cursor.register(name, pyarrow.RecordBatchReader.from_batches(table.schema, source))
    yield
    cursor.unregister(name)
