"""Frames as CSV or Parquet bytes, a part at a time."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain

import polars as pl
import polars.selectors as cs

from fishweir.schemas.parallel import made_ahead
from fishweir.service.store.disk import Drain


def csv_chunks(frames: Iterable[pl.DataFrame], times: str = "%Y-%m-%dT%H:%M:%S%.fZ") -> Iterator[bytes]:
    """A list is joined by spaces. Text that a spreadsheet would run gets an apostrophe in front."""
    for at, frame in enumerate(frames):
        flat = frame.with_columns(cs.list().cast(pl.List(pl.String)).list.join(" ").replace("", None))
        inert = flat.with_columns(cs.string().str.replace(r"^([=+\-@\t\r])", "'${1}"))
        yield inert.write_csv(include_header=at == 0, datetime_format=times).encode()


def parquet_chunks(frames: Iterable[pl.DataFrame]) -> Iterator[bytes]:
    """There must be at least one frame, to give the columns."""
    import pyarrow.parquet

    tables = (frame.with_columns(cs.datetime().dt.replace_time_zone("UTC")).to_arrow() for frame in frames)
    first, drain = next(tables), Drain()
    times = [one.name for one in first.schema if pyarrow.types.is_timestamp(one.type)]
    repeating = [name for name in first.schema.names if name not in (*times, "line")]
    with (
        pyarrow.parquet.ParquetWriter(
            drain, first.schema, use_dictionary=repeating, write_statistics=times
        ) as writer,
        closing(made_ahead(tables, 3)) as rest,
    ):
        for table in chain([first], rest):
            writer.write_table(table)
            yield drain.take()
    yield drain.take()
