"""Lines from a reader of any kind, as the relay and PTAGIS M5 pass them on."""

from collections.abc import Iterator

import polars as pl

from fishweir.ingest.formats import bare_codes, cabled, fs1001m, hpr, is1001, oregon_hdx, oregon_orsr
from fishweir.ingest.formats.layout import Cells
from fishweir.ingest.formats.log_lines import LineReader, year_first


def _month_first(reader: LineReader) -> LineReader:
    """Nobody can give a date order for a line that is passed on, so it has its maker's."""
    return lambda lines: ((table, year_first(rows)) for table, rows in reader(lines))


READERS: tuple[LineReader, ...] = (
    is1001.read_lines,
    _month_first(oregon_hdx.read_lines),
    _month_first(oregon_orsr.read_lines),
    cabled.read_lines,
    hpr.read_lines,
    fs1001m.read_lines,
    bare_codes.read_lines,
)
_LINE = pl.col("line")


def read_any(lines: pl.DataFrame) -> Iterator[Cells]:
    """Each line goes to the first reader that can read it. Else the first that tried says why not."""
    found = [cells for reader in READERS for cells in reader(lines)]
    events = [rows for table, rows in found if table == "device_events"]
    # Both generations of Oregon readers give the same events.
    yield "device_events", pl.concat(events, how="diagonal").unique(["line", "kind"], maintain_order=True)
    tried = pl.concat(
        (rows.with_columns(reader=at) for at, (table, rows) in enumerate(found) if table == "detections"),
        how="diagonal",
    )
    # The scans of an Oregon run are read, though they give no row.
    scans = oregon_hdx.is_read(pl.col("text")) | oregon_orsr.is_read(pl.col("text"))
    good, reader = pl.col("problem").is_null(), pl.col("reader")
    best = pl.coalesce(
        reader.filter(good).min(), reader.filter(~scans | pl.col("tag").is_not_null()).min()
    ).over(_LINE)
    yield "detections", tried.filter(reader == best).sort(_LINE, maintain_order=True)
