"""Fish, their handlings and their histories."""

from typing import Annotated, Literal

from fishweir.schemas.records.activity import MArray
from fishweir.schemas.records.stored import Fish, FishDetail, History, Page, StoredHandling
from fishweir.schemas.records.tables import Stream
from fishweir.service.exports.listings import Choice, chosen_histories
from fishweir.service.histories.current import fish_detail, history_page
from fishweir.service.histories.m_array import m_array
from fishweir.service.histories.tables import Alignment
from fishweir.service.quality.selection import Selection
from fishweir.service.queries.asking import PAGE, About, Asked, Cursor, Download, Limit, query
from fishweir.service.queries.filters import TABLE, TableFormat, listing
from fishweir.service.records.fish import FishFilter, list_fish
from fishweir.service.records.supplied import supplied_page


@query("GET", "/fish", *TABLE)
def all_fish(
    asked: Asked,
    tag: Annotated[str | None, About("A whole code, in any spelling.")] = None,
    search: Annotated[str | None, About("That, or any part of an id or a code.")] = None,
    sex: str | None = None,
    species: str | None = None,
    format: TableFormat = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Fish] | Download:
    """Fish that have an id or a tag, with their tags."""
    wanted = FishFilter(tag, search, sex, species)
    if format != "json":
        return listing(asked, "fish", format, Choice(fish=wanted))
    return asked.read(list_fish, wanted, cursor, limit)


@query("GET", "/fish/{id:path}")
def one_fish(asked: Asked, id: str) -> FishDetail:
    """A fish, by its id or any of its tags, with its handlings and histories."""
    return fish_detail(asked.study, id)


@query("GET", "/handlings", *TABLE)
def handlings(
    asked: Asked,
    fish: str | None = None,
    format: TableFormat = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[StoredHandling] | Download:
    """Captures, harvests and other handlings, in the order in which they were stored."""
    if format != "json":
        return listing(asked, "handlings", format, Choice(Selection(fish)))
    return asked.read(supplied_page, "handlings", StoredHandling, fish, cursor, limit)


@query("GET", "/histories", *TABLE, "inp")
def histories(
    asked: Asked,
    stream: Stream | None = None,
    sex: str | None = None,
    species: str | None = None,
    align: Annotated[Alignment, About("A table's columns: seasons, or years since tagging.")] = "season",
    format: Literal[TableFormat, "inp", "live_dead"] = "json",
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[History] | Download:
    """Annual encounter histories, from the data as they stand."""
    choice = Choice(fish=FishFilter(sex=sex, species=species), stream=stream, align=align)
    if format != "json":
        return listing(asked, "histories", format, choice)
    with asked.study.snapshot() as store:
        return history_page(chosen_histories(asked.study, store, choice), cursor, limit)


@query("GET", "/m-array", *TABLE)
def releases(
    asked: Asked,
    stream: Stream | None = None,
    sex: str | None = None,
    species: str | None = None,
    format: TableFormat = "json",
) -> MArray | Download:
    """For each season's live encounters in one stream: when those fish were next met, or harvested."""
    choice = Choice(fish=FishFilter(sex=sex, species=species), stream=stream)
    if format != "json":
        return listing(asked, "m-array", format, choice)
    with asked.study.snapshot() as store:
        return m_array(chosen_histories(asked.study, store, choice))
