"""Residence events: the first and last read of each visit to a place."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

import polars as pl

from fishweir.schemas.records.quality import Residence
from fishweir.schemas.records.stored import Page
from fishweir.service.quality import summaries
from fishweir.service.quality.flags import judged
from fishweir.service.quality.selection import EARLY, LATE, Selection, where
from fishweir.service.quality.verdicts import PINGS_AT_ONCE, Days, Verdicts
from fishweir.service.store.database import Connection, frames, records, sql, used_by
from fishweir.service.store.paging import page, position

# A visit ends when the tag turns up elsewhere, so places and times are chosen only after visits are formed.
_BEFORE = {name: EARLY[name] for name in ("tag", "fish")}
_AFTER = {
    "fish": LATE["fish"],
    "station": LATE["station"],
    "device": EARLY["device"],
    "start": "last >= $start",
    "stop": "first < $stop",
    "after": "(first, animal, place) > ($after, $after_animal, $after_place)",
}
_KEY = ("first", "animal", "place")
_BELIEVED = "select *, list_has_all(['unknown_tag'], excluded_by) as believed from ({})"
_DAY = timedelta(days=1)
# A first guess.
READS_A_VISIT = 25


def residence_page(
    cursor: Connection, selection: Selection, gap_minutes: float, after: str | None, limit: int
) -> Page[Residence]:
    """In order of arrival."""
    values = selection.values(cursor) | {"gap": timedelta(minutes=gap_minutes), "limit": limit + 1}
    if key := position(after, (datetime, str, str)):
        values |= dict(zip(("after", "after_animal", "after_place"), key, strict=True))
    rows = _Nearby(cursor, values).visits() if summaries.are_kept(cursor) else None
    if rows is None:
        rows = records(cursor, _query(values) + " limit $limit", values)
    return page(rows, limit, Residence.model_validate, _key)


def residence_frames(cursor: Connection, selection: Selection, gap_minutes: float) -> Iterator[pl.DataFrame]:
    values = selection.values(cursor) | {"gap": timedelta(minutes=gap_minutes)}
    return frames(cursor, f"select * exclude (animal, place) from ({_query(values)})", values)


def _query(values: dict[str, Any], reads: str | None = None) -> str:
    reads = reads or _BELIEVED.format(judged(f"from detections where {where(_BEFORE, values)}"))
    visits = sql(__package__, "residences").format(judged=reads)
    return f"from ({visits}) where {where(_AFTER, values)} order by {', '.join(_KEY)}"


class _TooMany(Exception):
    """The days in question hold more reads than fit in memory."""


class _Nearby:
    """A large study's page, from only the days around it."""

    def __init__(self, cursor: Connection, values: dict[str, Any]) -> None:
        self._cursor, self._values = cursor, values
        self._gap: timedelta = values["gap"]
        # A visit is ended by reads elsewhere too.
        self._own = {
            name: value for name, value in values.items() if name not in {*_AFTER, "limit"} - {*_BEFORE}
        }

    def visits(self) -> list[dict[str, Any]] | None:
        try:
            return self._finished(*self._begun())
        except (_TooMany, OverflowError):
            return None

    def _begun(self) -> tuple[list[dict[str, Any]], Days]:
        """The page's visits, of which some may go on after the days that were read."""
        values, limit = self._values, self._values["limit"]
        where_heard = {name: value for name, value in values.items() if name not in ("after", "start")}
        # A visit may span `start` with no read on that day, and go on at another device of its station.
        start = [values["start"]] if "start" in values else []
        since = [values["after"]] if "after" in values else []
        if since := since + [one - self._gap for one in start if "device" not in values]:
            where_heard["start"] = max(since)
        first, back = None, self._gap
        found, days = list[dict[str, Any]](), (date.min, date.min)
        for earliest, latest in Verdicts(self._cursor, where_heard).stretches(READS_A_VISIT * limit):
            first, last = first or earliest, max([latest, *(one.date() for one in start)])
            while True:
                days = (_midnight(first) - back).date(), (_midnight(last) + _DAY + self._gap).date()
                found = self._among(days, self._heard(where_heard, (first, last)))
                if all(one["first"] - self._gap >= _midnight(days[0]) for one in found):
                    break
                back = 8 * back + _DAY
            # A later visit may be of a tag that was not read here.
            found = [one for one in found if one["first"].date() <= last]
            if len(found) >= limit:
                break
        return found, days

    def _finished(self, found: list[dict[str, Any]], days: Days) -> list[dict[str, Any]]:
        visits = {_key(one): one for one in found}
        while going := [one for one in visits.values() if (one["last"] + self._gap).date() > days[1]]:
            days = days[0], days[1] + 3 * (days[1] - days[0]) + _DAY
            longer = self._among(days, [one["animal"] for one in going])
            visits |= {_key(one): one for one in longer if _key(one) in visits}
        return list(visits.values())

    def _heard(self, values: dict[str, Any], days: Days) -> list[str] | None:
        return Verdicts(self._cursor, values).animals(days) if {"station", "device"} & values.keys() else None

    def _among(self, days: Days, animals: list[str] | None) -> list[dict[str, Any]]:
        verdicts = Verdicts(self._cursor, self._own | ({"animals": animals} if animals else {}))
        if verdicts.count(days) > PINGS_AT_ONCE:
            raise _TooMany
        reads = verdicts.of(days).select(
            "time", "device", "tag", "fish", "fish_id", "station", "count", "believed"
        )
        self._cursor.register("reads", reads.to_arrow())
        query = (
            _query(self._values, "select *, coalesce(tag, upper(fish_id)) as animal from reads")
            + " limit $limit"
        )
        return records(self._cursor, query, used_by(query, self._values))


def _key(visit: dict[str, Any]) -> tuple[Any, ...]:
    return tuple(visit[name] for name in _KEY)


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time())
