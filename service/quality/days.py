"""The daily summary, and what it says of stations. None of this reads the detections."""

from collections.abc import Iterator
from datetime import date
from typing import Any, Literal

import polars as pl

from fishweir.schemas.records.activity import Activity, Day, Station
from fishweir.schemas.records.stored import Page
from fishweir.service.quality import summaries
from fishweir.service.quality.flags import judged_days
from fishweir.service.quality.selection import EARLY, LATE, Selection, where
from fishweir.service.store.database import Connection, frames, models, records, sql, used_by
from fishweir.service.store.paging import page, position

Period = Literal["day", "week", "month", "year"]
_EARLY = {name: EARLY[name] for name in ("tag", "device", "fish")} | {
    "start": "last >= $start",
    "stop": "first < $stop",
    "after": "day >= $after",
}
_LATE = LATE | {"after": "(day, sort_key) > ($after, $after_key)"}
_SHOWN = """
    select *, list_sort({}) as flags,
        concat_ws(chr(9), device, coalesce(antenna, ''), coalesce(tag, ''), coalesce(fish_id, ''), state)
            as sort_key
    from ({})
"""


def day_page(cursor: Connection, selection: Selection, after: str | None, limit: int) -> Page[Day]:
    """In order of day."""
    values = selection.values(cursor) | {"limit": limit + 1}
    if key := position(after, (date, str)):
        values |= {"after": key[0], "after_key": key[1]}
    query = _query(cursor, values) + " order by day, sort_key limit $limit"
    rows = records(cursor, query, used_by(query, values))
    return page(rows, limit, Day.model_validate, lambda row: (row["day"], row["sort_key"]))


def day_frames(cursor: Connection, selection: Selection) -> Iterator[pl.DataFrame]:
    values = selection.values(cursor)
    query = f"select {', '.join(Day.model_fields)} {_query(cursor, values)} order by day, sort_key"
    return frames(cursor, query, used_by(query, values))


def stations(cursor: Connection) -> list[Station]:
    """In order of name. One that has heard nothing is listed too."""
    values = Selection().values(cursor)
    places = "from kept.places" if summaries.are_kept(cursor) else summaries.places(_query(cursor, values))
    query = sql(__package__, "stations").format(places=places)
    return models(Station, cursor, query, used_by(query, values))


def activity(cursor: Connection, selection: Selection, period: Period) -> list[Activity]:
    values = selection.values(cursor) | {"period": period}
    whole = selection == Selection() and period == "month" and summaries.are_kept(cursor)
    source = "from kept.months" if whole else summaries.activity(_query(cursor, values))
    query = f"select place as station, period, detections, fish from ({source}) order by 1, 2"
    return models(Activity, cursor, query, used_by(query, values))


def _query(cursor: Connection, values: dict[str, Any]) -> str:
    early = where(_EARLY, values)
    days = (
        f"from kept.days where {early}" if summaries.are_kept(cursor) else summaries.days(judged_days(early))
    )
    return f"from ({_SHOWN.format(summaries.FLAGS, days)}) where {where(_LATE, values)}"
