"""The summaries behind the pages, each defined once.

A small study works them out when it is asked. A large one has them in the schema `kept`, which `keeping`
brings up to date after each write. They are used only while they are of the very version that is asked about.
"""

import hashlib
from datetime import timedelta
from functools import cache
from importlib.resources import files
from typing import Any

from fishweir.schemas.settings.sections import Settings
from fishweir.service.quality.flags import CHECKS, limits
from fishweir.service.store.database import Connection, one, sql

_BITS = " + ".join(f"{1 << at} * ('{flag}' in flags)::int" for at, flag in enumerate(CHECKS))
# The flags of a row of `days`, in the order of the checks.
FLAGS = (
    f"case when flag_bits = 0 then [] else [flag for flag, nth in {list(CHECKS)} if (flag_bits >> (nth - "
    "1)) & 1 = 1] end"
)


def days(judged: str) -> str:
    return sql(__package__, "days").format(judged=judged, bits=_BITS)


def findings(judged: str) -> str:
    return sql(__package__, "review").format(judged=judged)


def places(days: str) -> str:
    return sql(__package__, "places").format(days=days)


def activity(days: str) -> str:
    return sql(__package__, "activity").format(days=days)


def health(chosen: str) -> str:
    return sql(__package__, "health").format(resets=sql(__package__, "resets"), chosen=chosen)


def parameters(settings: Settings) -> dict[str, Any]:
    return limits(settings) | {"gap": timedelta(hours=settings.quality.gap_hours), "period": "month"}


@cache
def rules() -> str:
    """Changes with any release that would work the summaries out differently."""
    texts = sorted(one.read_bytes() for one in files(__package__).iterdir() if one.name.endswith(".sql"))
    return hashlib.sha256(repr((texts, CHECKS)).encode()).hexdigest()


def are_kept(cursor: Connection) -> bool:
    query = "select count(*) from kept.state join main.state using (data_version) where rules = ?"
    return bool(one(cursor, query, [rules()]))
