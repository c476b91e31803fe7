"""What all of our input files for Program MARK share."""

from collections.abc import Iterable

import polars as pl

from fishweir.schemas.settings.sections import Settings


def group_label(settings: Settings) -> pl.Expr:
    """Empty where the study has no groups."""
    return pl.concat_str(pl.lit(""), *settings.group_by, separator=" ").str.strip_chars()


def comment(text: str) -> str:
    """Without what would end it, or end a record."""
    return f"/* {text.translate(str.maketrans('*;', '  '))} */"


def record(history_and_counts: Iterable[object]) -> str:
    return " ".join(map(str, history_and_counts)) + ";"
