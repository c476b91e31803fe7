"""Detections, fish and histories."""

from collections.abc import Iterator
from itertools import chain
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse

from fishweir.schemas.flags import Flag
from fishweir.schemas.quality import Residence
from fishweir.schemas.records import Fish, FishDetail, History, Page, StoredDetection
from fishweir.schemas.tables import Stream
from fishweir.service.api.parameters import PAGE, Cursor, From, Limit, TheStudy, To
from fishweir.service.histories.current import current_histories, fish_detail, history_page
from fishweir.service.histories.export import history_chunks, select
from fishweir.service.quality.detections import Selection, detection_chunks, detection_page
from fishweir.service.quality.residences import residence_chunks, residence_page
from fishweir.service.store.fish import list_fish

router = APIRouter(tags=["records"])

_MEDIA = {"csv": "text/csv", "parquet": "application/vnd.apache.parquet", "inp": "text/plain"}


@router.get("/detections", response_model=Page[StoredDetection])
def detections(
    study: TheStudy,
    fish: str | None = None,
    tag: str | None = None,
    device: str | None = None,
    station: str | None = None,
    start: From = None,
    stop: To = None,
    flag: Flag | None = None,
    format: Literal["json", "csv", "parquet"] = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[StoredDetection] | StreamingResponse:
    """Detections in order of time. CSV and Parquet give the whole selection."""
    selection = Selection(fish, tag, device, station, start, stop, flag)
    if format != "json":
        return _download("detections", format, detection_chunks(study, selection, format))
    with study.snapshot() as store:
        return detection_page(store, selection, cursor, limit)


@router.get("/residences", response_model=Page[Residence])
def residences(
    study: TheStudy,
    fish: str | None = None,
    tag: str | None = None,
    device: str | None = None,
    station: str | None = None,
    start: From = None,
    stop: To = None,
    gap_minutes: Annotated[float, Query(ge=0, le=1e6, description="A silence that ends a visit.")] = 60,
    format: Literal["json", "csv"] = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Residence] | StreamingResponse:
    """The first and last read of each visit of a tag to a place, in order of arrival."""
    selection = Selection(fish, tag, device, station, start, stop)
    if format != "json":
        return _download("residences", format, residence_chunks(study, selection, gap_minutes))
    with study.snapshot() as store:
        return residence_page(store, selection, gap_minutes, cursor, limit)


@router.get("/fish")
def all_fish(
    study: TheStudy, tag: str | None = None, cursor: Cursor = None, limit: Limit = PAGE
) -> Page[Fish]:
    """Fish that have an id or a tag, with their tags."""
    with study.snapshot() as store:
        return list_fish(store, tag, cursor, limit)


@router.get("/fish/{id:path}")
def one_fish(study: TheStudy, id: str) -> FishDetail:
    """A fish, by its id or any of its tags, with its handlings and histories."""
    return fish_detail(study, id)


@router.get("/histories", response_model=Page[History])
def histories(
    study: TheStudy,
    stream: Stream | None = None,
    sex: str | None = None,
    species: str | None = None,
    format: Literal["json", "csv", "inp", "live_dead"] = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[History] | StreamingResponse:
    """Annual encounter histories, from the data as they stand."""
    chosen = select(current_histories(study), stream, sex, species)
    if format != "json":
        return _download("histories", "csv" if format == "csv" else "inp", history_chunks(chosen, format))
    return history_page(chosen, cursor, limit)


def _download(name: str, format: str, chunks: Iterator[bytes]) -> StreamingResponse:
    # The first part is made before the answer starts, so that a refusal can still be a problem document.
    return StreamingResponse(
        chain([next(chunks)], chunks),
        media_type=_MEDIA[format],
        headers={"Content-Disposition": f'attachment; filename="{name}.{format}"'},
    )
