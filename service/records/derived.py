"""Keeping the daily summary and the fish in step with the records."""

import logging
from datetime import timedelta

import polars as pl

from fishweir.ingest.reading.terms import EDITION
from fishweir.schemas.settings.sections import Settings
from fishweir.service.records.identity.fish import identify
from fishweir.service.records.identity.links import find_links
from fishweir.service.records.summary import summarise
from fishweir.service.store.database import Connection, append, frame, one
from fishweir.service.store.touched import Change

# Raise this when the same records would give other derived tables. Each store then remakes them once.
RULES = 3
_HANDLINGS = """
    select h.* exclude (extra, copy, area, weight_g, age, true_age, reward), edition < ? as literal
    from handlings h join uploads using (upload) order by upload, part, line, nth
"""

log = logging.getLogger(__name__)


def follow(cursor: Connection, change: Change, settings: Settings) -> None:
    """Remakes what a change has touched, and nothing else."""
    if change.spans:
        summarise(cursor, change.spans, timedelta(minutes=settings.quality.company_minutes))
    typed = change.tables & {"handlings", "transmitters"}
    if typed or change.spans:
        links = find_links(cursor, EDITION)
        if typed or not links.equals(frame(cursor, "from code_links order by stream, written")):
            for table, rows in (identified(cursor, settings, links, EDITION) | {"code_links": links}).items():
                cursor.execute(f"delete from {table}")
                append(cursor, table, rows)


def identified(
    cursor: Connection, settings: Settings, links: pl.DataFrame, edition: int
) -> dict[str, pl.DataFrame]:
    """The handlings from before this `edition` of the readers keep the meaning that they had."""
    transmitters = frame(cursor, "from transmitters")
    return identify(frame(cursor, _HANDLINGS, [edition]), links, transmitters, settings.quality.stray_years)


def same_for(one: Settings, other: Settings) -> bool:
    return _derivation(one) == _derivation(other)


def _derivation(settings: Settings) -> str:
    return f"{RULES} {settings.quality.company_minutes:g} {settings.quality.stray_years}"


def follow_settings(cursor: Connection, settings: Settings) -> bool:
    """Remakes everything if it was derived by other rules or settings, and says whether it did."""
    derivation = _derivation(settings)
    if one(cursor, "select derivation from state") == derivation:
        return False
    change = Change({"handlings"})
    change.add_spans(cursor, "select device, min(time), max(time) from detections group by 1", [])
    if change.spans:
        log.warning("Summarising the detections of %d device(s) afresh.", len(change.spans))
    follow(cursor, change, settings)
    cursor.execute("update state set derivation = ?", [derivation])
    return True
