"""Detections, one by one and in summary. CSV and Parquet give the whole selection."""

from typing import Annotated, Literal

from fishweir.schemas.records.activity import Activity, Day, Station
from fishweir.schemas.records.flags import Flag
from fishweir.schemas.records.quality import Residence
from fishweir.schemas.records.stored import Page, StoredDetection
from fishweir.service.exports.listings import Choice
from fishweir.service.quality import days
from fishweir.service.quality.detections import detection_page
from fishweir.service.quality.residences import residence_page
from fishweir.service.queries.asking import PAGE, About, Asked, Cursor, Download, Limit, query
from fishweir.service.queries.filters import EVERY, TABLE, Heard, TableFormat, listing


@query("GET", "/detections", *TABLE)
def detections(
    asked: Asked,
    heard: Heard = EVERY,
    flag: Flag | None = None,
    format: Literal[TableFormat, "glatos"] = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[StoredDetection] | Download:
    """Detections in order of time, with their fish, stations and flags.

    `glatos` is a CSV for that R package.
    """
    if format != "json":
        return listing(asked, "detections", format, Choice(heard.selection(flag)))
    return asked.read_judged(detection_page, heard.selection(flag), cursor, limit)


@query("GET", "/daily", *TABLE)
def daily(
    asked: Asked,
    heard: Heard = EVERY,
    format: TableFormat = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Day] | Download:
    """One row per UTC day, device, antenna and tag. A day that reaches into the span counts whole."""
    if format != "json":
        return listing(asked, "daily", format, Choice(heard.selection()))
    return asked.read_judged(days.day_page, heard.selection(), cursor, limit)


@query("GET", "/residences", *TABLE)
def residences(
    asked: Asked,
    heard: Heard = EVERY,
    gap_minutes: Annotated[float, About("A silence that ends a visit.", ge=0, le=1e6)] = 60,
    format: TableFormat = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Residence] | Download:
    """The first and last read of each visit of a tag to a place, in order of arrival."""
    if format != "json":
        return listing(asked, "residences", format, Choice(heard.selection(), gap_minutes=gap_minutes))
    return asked.read_judged(residence_page, heard.selection(), gap_minutes, cursor, limit)


@query("GET", "/stations")
def stations(asked: Asked) -> Page[Station]:
    """Each station's position, and what it has heard."""
    return Page(items=asked.read_judged(days.stations), next=None)


@query("GET", "/activity")
def activity(asked: Asked, heard: Heard = EVERY, period: days.Period = "month") -> Page[Activity]:
    """Detections and fish by station and period."""
    return Page(items=asked.read_judged(days.activity, heard.selection(), period), next=None)
