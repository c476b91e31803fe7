"""Bytes to typed records. Knows no database.

The names listed in `__all__` are public. Modules inside the package are not.
"""

from pathlib import Path

from fishweir.schemas.uploads import Defaults, Hints, Inspection

__all__ = ["inspect_file"]


def inspect_file(path: str | Path, *, timezone: str | None = None) -> Inspection:
    """Says what a receiver download, reader log, table, workbook or zip archive holds.

    Times that state no zone are read in `timezone`, or else as UTC with a warning.

    Raises
    ------
    UnreadableFile
        If the file as a whole cannot be read.
    """
    # The relay lives in this package too, and must not pay for polars.
    from fishweir.ingest.inspection import inspect_with

    return inspect_with(Path(path), Hints.given(timezone=timezone), Defaults())
