"""Looking up fish."""

from contextlib import suppress

from fishweir.schemas.errors import InvalidInput
from fishweir.schemas.records import Fish, Page, StoredHandling
from fishweir.schemas.tags import canonical_tag, printed_tag
from fishweir.service.store.database import Connection, one, records
from fishweir.service.store.paging import page, position

_WITH_TAGS = """
    select *, coalesce((select list(tags order by start, stream, tag) from tags where fish = id), []) as tags
    from ({}) order by id
"""


def fish_named(cursor: Connection, name: str) -> str | None:
    """The id of the fish with this id, or else of the last one to have this tag in any spelling."""
    found: str | None = one(cursor, "select id from fish where upper(id) = upper(?)", [name.strip()])
    with suppress(InvalidInput):
        query = "select arg_max(fish, start) from tags where tag in (?, ?)"
        return found or one(cursor, query, [canonical_tag(name), printed_tag(name)])
    return None


def find_fish(cursor: Connection, id: str) -> Fish:
    return Fish.model_validate(records(cursor, _WITH_TAGS.format("from fish where id = ?"), [id])[0])


def list_fish(cursor: Connection, tag: str | None, after: str | None, limit: int) -> Page[Fish]:
    """In order of id: all fish, or those that ever had `tag`."""
    (start,) = position(after, (str,)) or ("",)
    query = _WITH_TAGS.format(
        "from fish where id > $start and ($codes is null or id in (select fish from tags where tag "
        "in $codes)) "
        "order by id limit $limit"
    )
    codes = [canonical_tag(tag), printed_tag(tag)] if tag else None
    rows = records(cursor, query, {"start": start, "codes": codes, "limit": limit + 1})
    return page(rows, limit, Fish.model_validate, lambda row: (row["id"],))


def handlings_of(cursor: Connection, id: str) -> list[StoredHandling]:
    query = (
        "select handlings.* replace (uploads.id as upload, parts[part] as part) from handlings "
        "join handled using (upload, part, line) join uploads using (upload) where fish = ? order by "
        "time, line"
    )
    return [StoredHandling.model_validate(row) for row in records(cursor, query, [id])]
