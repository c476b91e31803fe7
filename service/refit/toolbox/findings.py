"""Results by name, and the reason for each that is missing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl

from fishweir.schemas.errors import InvalidInput, InvalidRow, NotEstimable


class Findings:
    def __init__(self) -> None:
        self.found: dict[str, Any] = {}
        self.skipped: dict[str, str] = {}

    @contextmanager
    def trying(self, name: str, part: str | int | None = None) -> Iterator[Callable[[Any], None]]:
        """Gives a function that keeps a result. If the data support none, the reason is noted instead."""

        def keep(result: Any) -> None:
            if part is None:
                self.found[name] = result
            else:
                self.found.setdefault(name, {})[part] = result

        try:
            yield keep
        except (NotEstimable, InvalidInput) as error:
            why = error.cause if isinstance(error, InvalidRow) else str(error)
            self.skipped[name if part is None else f"{name} {part}"] = why.rstrip(".")

    def needed(self, name: str) -> Any:
        if name not in self.found:
            raise NotEstimable(f"it rests on {name}, which has no estimate")
        return self.found[name]


def some(rows: pl.DataFrame, otherwise: str) -> pl.DataFrame:
    """A frame that has rows."""
    if not rows.height:
        raise NotEstimable(otherwise)
    return rows
