"""Telling what is odd about the handlings, and what was made of it, with the file and the line."""

from fishweir.schemas.records.matches import Remark
from fishweir.schemas.records.stored import Page
from fishweir.service.store.database import Connection, one, records, sql
from fishweir.service.store.paging import page, position
from fishweir.service.store.touched import Change
from fishweir.service.store.writes import horizon

SHOWN = 3
_NO_MATCH = """
    select exists (from tags) and exists (from daily)
        and not exists (
            from daily where tag in (select tag from tags) or upper(fish_id) in (select upper(id) from fish)
        )
"""


def remark_page(cursor: Connection, linked: bool | None, after: str | None, limit: int) -> Page[Remark]:
    """In the order of their files and lines."""
    (skip,) = position(after, (int,)) or (0,)
    query = (
        f"from ({sql(__package__, 'remarks')}) where coalesce((kind = 'linked') = $linked, true) limit "
        "$limit offset $skip"
    )
    rows = records(
        cursor, query, {"horizon": horizon(cursor), "linked": linked, "limit": limit + 1, "skip": skip}
    )
    return page(rows, limit, Remark.model_validate, lambda _: (skip + limit,))


def summary(cursor: Connection, upload: int | None = None) -> list[str]:
    """The first few of each kind. Links are no fault, and are told only of a given upload."""
    query = f"""
        select place, message, count(*) over (partition by kind) - row_number() over in_turn as more,
            row_number() over in_turn as nth
        from ({sql(__package__, "remarks")})
        where coalesce(number = $upload, kind <> 'linked')
        window in_turn as (partition by kind order by number, part_number, line, message)
        qualify nth <= {SHOWN} order by kind, nth
    """
    return [
        f"{place}: {message}."
        + f" {more:,} more are like this, and `fishweir matches` lists them." * (nth == SHOWN and more > 0)
        for place, message, more, nth in cursor.execute(
            query, {"horizon": horizon(cursor), "upload": upload}
        ).fetchall()
    ]


def about_upload(cursor: Connection, upload: int, change: Change, links_before: int) -> list[str]:
    """What an upload's sender should know of how it fits the rest, which later uploads may change."""
    said = summary(cursor, upload) if "handlings" in change.tables else []
    if "handlings" in change.tables:
        query = (
            "select line, message, count(*) over () - 1 from conflicts where upload = ? order by part, "
            "line, message limit 1"
        )
        said += [
            f"Line {line}: {message}."
            + f" `fishweir flags` lists this and {more:,} more conflicts." * (more > 0)
            for line, message, more in cursor.execute(query, [upload]).fetchall()
        ]
    elif (links := one(cursor, "select count(tag) from code_links") - links_before) > 0:
        said.append(
            f"{links:,} bare or shortened code(s) were linked to whole ones. `fishweir matches` lists them."
        )
    if (change.spans or "handlings" in change.tables) and one(cursor, _NO_MATCH):
        said.append(
            "No read in the study matches any tagged fish. `fishweir matches` gives the likely cause."
        )
    return said
