"""The one statement of every check, for single detections and for the daily summary alike.

Flags are never stored with the records, so they follow handlings, deployments and settings in any order.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

import polars as pl

from fishweir.schemas.records.flags import FactFlag, Flag
from fishweir.schemas.records.tags import PIT_CODE
from fishweir.schemas.settings.sections import Settings
from fishweir.service.store.database import Connection, frame, sql

# In the order of judge.sql.
CHECKS: tuple[Flag, ...] = (
    *(
        "test_tag",
        "marker_tag",
        "receiver_tag",
        "unknown_tag",
        "clock_reset",
        "clock_future",
        "before_tagging",
    ),
    *("after_expiry", "after_harvest", "after_death", "isolated", "outside_deployment", "impossible_speed"),
    "stationary",
)
DAYS_AT_ONCE = 200_000
ANIMALS = "coalesce(tag, upper(fish_id)) in $animals"


@cache
def judged(source: str) -> str:
    """A query that adds to `source` its `fish`, `stream`, `station`, `flags`, `rulings` and `excluded_by`.

    `source` has time, device, antenna, tag, fish_id, state, station, latitude and longitude.
    """
    attribute = sql(__package__, "attribute")
    return sql(__package__, "judge").format(
        source=source,
        days=attribute.format(relation="summaries"),
        attributed=attribute.format(relation="source"),
        **{name: sql(__package__, name) for name in ("too_fast", "stationary", "resets", "rulings")},
    )


def judged_days(where: str = "true") -> str:
    """`judged`, on the few detections that stand for each row of the daily summary."""
    return judged(f"{sql(__package__, 'witnesses')} where {where}")


def fingerprints(cursor: Connection, rules: str, unknown_tags: bool) -> pl.DataFrame:
    """Each `animal`, its `days`, and a `fingerprint` that changes whenever its flags or the `rules` may."""
    query = sql(__package__, "fingerprints").format(
        **{part: sql(__package__, part) for part in ("rulings", "resets")}
    )
    return frame(cursor, query, {"rules": rules, "pit": PIT_CODE, "unknown_tags": unknown_tags})


def in_batches(tags: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Rows of `fingerprints`, as many at a time as can be judged in the store's memory."""
    return (some for _, some in tags.group_by(pl.col("days").cum_sum() // DAYS_AT_ONCE))


def limits(settings: Settings) -> dict[str, Any]:
    """The parameters of `judged`."""
    quality = settings.quality
    # DuckDB cannot tell the type of an empty list.
    lists = {
        name: ["", *getattr(quality, name)]
        for name in ("exclude", "test_tags", "marker_tags", "receiver_tags")
    }
    return lists | {
        "facts": list(get_args(FactFlag)),
        "pit": PIT_CODE,
        "speed": quality.top_speed_m_s,
        "range": quality.range_m,
        "still_days": quality.stationary_days,
    }
