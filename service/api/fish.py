"""Fish, their handlings and their histories."""

from typing import Annotated, Literal

import fastapi
from fastapi.responses import StreamingResponse

from fishweir.schemas.activity import MArray
from fishweir.schemas.records import Fish, FishDetail, History, Page, StoredHandling
from fishweir.schemas.tables import Stream
from fishweir.service.api.downloads import TableFormat, files, listing
from fishweir.service.api.parameters import PAGE, Cursor, Limit, TheStudy
from fishweir.service.exports.files import Query, chosen_histories
from fishweir.service.histories.current import fish_detail, history_page
from fishweir.service.histories.export import Alignment
from fishweir.service.histories.m_array import m_array
from fishweir.service.quality.detections import Selection
from fishweir.service.store.fish import FishQuery, list_fish
from fishweir.service.store.supplied import supplied_page

router = fastapi.APIRouter(tags=["fish"])
_FILES = files("csv", "parquet")


@router.get("/fish", response_model=Page[Fish], responses=_FILES)
def all_fish(
    study: TheStudy,
    tag: Annotated[str | None, fastapi.Query(description="A whole code, in any spelling.")] = None,
    search: Annotated[str | None, fastapi.Query(description="That, or any part of an id or a code.")] = None,
    sex: str | None = None,
    species: str | None = None,
    format: TableFormat = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Fish] | StreamingResponse:
    """Fish that have an id or a tag, with their tags."""
    query = FishQuery(tag, search, sex, species)
    if format != "json":
        return listing(study, "fish", format, Query(fish=query))
    with study.snapshot() as store:
        return list_fish(store, query, cursor, limit)


@router.get("/fish/{id:path}")
def one_fish(study: TheStudy, id: str) -> FishDetail:
    """A fish, by its id or any of its tags, with its handlings and histories."""
    return fish_detail(study, id)


@router.get("/handlings", response_model=Page[StoredHandling], responses=_FILES)
def handlings(
    study: TheStudy,
    fish: str | None = None,
    format: TableFormat = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[StoredHandling] | StreamingResponse:
    """Captures, harvests and other handlings, in the order in which they were stored."""
    if format != "json":
        return listing(study, "handlings", format, Query(Selection(fish)))
    with study.snapshot() as store:
        return supplied_page(store, "handlings", StoredHandling, fish, cursor, limit)


@router.get("/histories", response_model=Page[History], responses=files("csv", "parquet", "inp"))
def histories(
    study: TheStudy,
    stream: Stream | None = None,
    sex: str | None = None,
    species: str | None = None,
    align: Annotated[
        Alignment, fastapi.Query(description="A table's columns: seasons, or years since tagging.")
    ] = "season",
    format: Literal[TableFormat, "inp", "live_dead"] = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[History] | StreamingResponse:
    """Annual encounter histories, from the data as they stand."""
    query = Query(fish=FishQuery(sex=sex, species=species), stream=stream, align=align)
    if format != "json":
        return listing(study, "histories", format, query)
    with study.snapshot() as store:
        return history_page(chosen_histories(study, store, query), cursor, limit)


@router.get("/m-array", response_model=MArray, responses=_FILES)
def releases(
    study: TheStudy,
    stream: Stream | None = None,
    sex: str | None = None,
    species: str | None = None,
    format: TableFormat = "json",
) -> MArray | StreamingResponse:
    """For each season's live encounters in one stream: when those fish were next met, or harvested."""
    query = Query(fish=FishQuery(sex=sex, species=species), stream=stream)
    if format != "json":
        return listing(study, "m-array", format, query)
    with study.snapshot() as store:
        return m_array(chosen_histories(study, store, query))
