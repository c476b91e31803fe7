"""Keeping a large study's summaries up with its records.

Only the tags and devices whose fingerprints have changed are worked out again, and then the places where
those tags were or are heard. This is a transaction of its own after the write, so it never costs an upload.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import polars as pl

from fishweir.schemas.errors import StudyUnavailable
from fishweir.service.quality import summaries
from fishweir.service.quality.flags import ANIMALS, fingerprints, in_batches, judged_days
from fishweir.service.records.study import Study, version_and_settings
from fishweir.service.store.database import Connection, append, frame, one, sql, used_by
from fishweir.service.store.disk import check_room

# With fewer rows in its daily summary, a study is judged whole in less time than it takes to see what
# changed.
LARGE_DAYS = 20_000
DEVICES_AT_ONCE = 200
RETRY_SECONDS = 60
_PLACES = "select distinct coalesce(station, device) from kept.days where animal in $animals"

log = logging.getLogger(__name__)


@dataclass
class _Turn:
    lock: threading.Lock = field(default_factory=threading.Lock)
    not_before: float = 0


_turns: WeakKeyDictionary[Study, _Turn] = WeakKeyDictionary()


def keep_up(study: Study) -> None:
    """If it fails, as on a full disk, the summaries are worked out when they are asked for."""
    turn = _turns.setdefault(study, _Turn())
    with turn.lock:
        if time.monotonic() < turn.not_before:
            return
        try:
            with study.snapshot() as cursor:
                if _behind(cursor):
                    check_room(study.folder)
                    _Keeping(cursor).run()
        except StudyUnavailable as error:
            turn.not_before = time.monotonic() + RETRY_SECONDS
            log.warning("The pages' summaries are not kept up for now, so pages may be slow. %s", error)


@contextmanager
def summarised(study: Study) -> Iterator[Connection]:
    """A snapshot whose summaries are kept, unless the study is small or writes keep overtaking them."""
    for last_try in (False, False, True):
        with study.snapshot() as cursor:
            if last_try or not _behind(cursor):
                yield cursor
                return
        keep_up(study)


def _behind(cursor: Connection) -> bool:
    return not summaries.are_kept(cursor) and one(cursor, "select count(*) from daily") >= LARGE_DAYS


class _Keeping:
    def __init__(self, cursor: Connection) -> None:
        self._cursor = cursor
        self._version, settings = version_and_settings(cursor)
        self._values: dict[str, Any] = summaries.parameters(settings)
        self._rules = repr(self._values)
        self._fresh = one(cursor, "select rules from kept.state") != summaries.rules()
        self._made: set[str] = set()

    def run(self) -> None:
        places = self._tags()
        for some in range(0, max(len(places), 1), DEVICES_AT_ONCE):
            self._values["places"] = ["", *places[some : some + DEVICES_AT_ONCE]]
            days = "from kept.days where coalesce(station, device) in $places"
            self._replace("places", "place in $places", summaries.places(days))
            self._replace("months", "place in $places", summaries.activity(days))
        self._devices()
        self._cursor.execute(
            "update kept.state set data_version = ?, rules = ?", [self._version, summaries.rules()]
        )

    def _tags(self) -> list[str]:
        """Gives the places whose days have changed."""
        cursor, places = self._cursor, set[str]()
        changed = self._changed("tags", fingerprints(cursor, self._rules, unknown_tags=True))
        for some in in_batches(changed.with_columns(pl.col("days").fill_null(0))):
            animals = {"animals": some["animal"].to_list()}
            self._values |= animals
            if not self._fresh:
                places.update(frame(cursor, _PLACES, animals).to_series())
            query = f"create or replace temp table witnessed as {sql(__package__, 'witnessed')}"
            cursor.execute(
                query.format(judged=judged_days(ANIMALS)), used_by(judged_days(ANIMALS), self._values)
            )
            days = summaries.days("from witnessed") + " order by day"
            self._replace("days", "animal in $animals", days)
            self._replace("findings", "animal in $animals", summaries.findings("from witnessed"))
            places.update(frame(cursor, _PLACES, animals).to_series())
        return sorted(places)

    def _devices(self) -> None:
        now = frame(self._cursor, sql(__package__, "device_fingerprints"), {"rules": self._rules})
        for some in self._changed("devices", now).iter_slices(DEVICES_AT_ONCE):
            self._values["devices"] = some["device"].to_list()
            self._replace("health", "device in $devices", summaries.health("device in $devices"))

    def _changed(self, table: str, now: pl.DataFrame) -> pl.DataFrame:
        """The rows whose fingerprints are new or gone. The new ones are noted as kept."""
        cursor, key = self._cursor, now.columns[0]
        if self._fresh:
            cursor.execute(f"create or replace table kept.{table} ({key} text, fingerprint ubigint)")
        both = now.join(frame(cursor, f"from kept.{table}"), on=key, how="full", coalesce=True)
        changed = both.filter(pl.col("fingerprint").ne_missing(pl.col("fingerprint_right"))).sort(key)
        cursor.execute(f"delete from kept.{table} where {key} in ?", [["", *changed[key]]])
        append(cursor, f"kept.{table}", changed.select(key, "fingerprint").drop_nulls())
        return changed

    def _replace(self, table: str, old: str, query: str) -> None:
        if self._fresh and table not in self._made:
            self._made.add(table)
            statements = [f"create or replace table kept.{table} as {query}"]
        else:
            statements = [f"delete from kept.{table} where {old}", f"insert into kept.{table} {query}"]
        for statement in statements:
            self._cursor.execute(statement, used_by(statement, self._values))
