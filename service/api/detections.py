"""Detections, one by one and in summary. CSV and Parquet give the whole selection."""

from dataclasses import replace
from typing import Annotated, Literal

import fastapi
from fastapi.responses import StreamingResponse

from fishweir.schemas.activity import Activity, Day, Station
from fishweir.schemas.flags import Flag
from fishweir.schemas.quality import Residence
from fishweir.schemas.records import Page, StoredDetection
from fishweir.service.api.downloads import TableFormat, files, listing
from fishweir.service.api.parameters import PAGE, Cursor, Limit, Selected, TheStudy
from fishweir.service.exports.files import Query
from fishweir.service.quality import days
from fishweir.service.quality.detections import detection_page
from fishweir.service.quality.residences import residence_page

router = fastapi.APIRouter(tags=["detections"])
_FILES = files("csv", "parquet")


@router.get("/detections", response_model=Page[StoredDetection], responses=_FILES)
def detections(
    study: TheStudy,
    selected: Selected,
    flag: Flag | None = None,
    format: Literal[TableFormat, "glatos"] = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[StoredDetection] | StreamingResponse:
    """Detections in order of time, with their fish, stations and flags.

    `glatos` is a CSV for that R package.
    """
    selection = replace(selected, flag=flag)
    if format != "json":
        return listing(study, "detections", format, Query(selection))
    with study.snapshot() as store:
        return detection_page(store, selection, cursor, limit)


@router.get("/daily", response_model=Page[Day], responses=_FILES)
def daily(
    study: TheStudy,
    selection: Selected,
    format: TableFormat = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Day] | StreamingResponse:
    """One row per UTC day, device, antenna and tag. A day that reaches into the span counts whole."""
    if format != "json":
        return listing(study, "daily", format, Query(selection))
    with study.snapshot() as store:
        return days.day_page(store, selection, cursor, limit)


@router.get("/residences", response_model=Page[Residence], responses=_FILES)
def residences(
    study: TheStudy,
    selection: Selected,
    gap_minutes: Annotated[
        float, fastapi.Query(ge=0, le=1e6, description="A silence that ends a visit.")
    ] = 60,
    format: TableFormat = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Residence] | StreamingResponse:
    """The first and last read of each visit of a tag to a place, in order of arrival."""
    if format != "json":
        return listing(study, "residences", format, Query(selection, gap_minutes=gap_minutes))
    with study.snapshot() as store:
        return residence_page(store, selection, gap_minutes, cursor, limit)


@router.get("/stations")
def stations(study: TheStudy) -> Page[Station]:
    """Each station's position, and what it has heard."""
    with study.snapshot() as store:
        return Page(items=days.stations(store), next=None)


@router.get("/activity")
def activity(study: TheStudy, selection: Selected, period: days.Period = "month") -> Page[Activity]:
    """Detections and fish by station and period."""
    with study.snapshot() as store:
        return Page(items=days.activity(store, selection, period), next=None)
