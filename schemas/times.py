"""Time zones, and the one way that a time is written."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, PlainSerializer

from fishweir.schemas.errors import InvalidInput, quoted

DateOrder = Literal["dmy", "mdy"]
_OFFSET_AFTER_SPACE = re.compile(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$")


@cache
def _zones() -> dict[str, str]:
    names = {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}
    # Etc/GMT+6 is six hours behind UTC: the database inverts the usual sign.
    for hours in range(-12, 15):
        zone = f"Etc/GMT{-hours:+d}" if hours else "UTC"
        for offset in (f"{hours:+d}", f"{hours:+03d}", f"{hours:+03d}:00"):
            names[f"utc{offset}"] = zone
    for sign, hours, minutes in product("+-", range(14), (30, 45)):
        for offset in (f"{hours}:{minutes}", f"{hours:02d}:{minutes}", f"{hours:02d}{minutes}"):
            names[f"utc{sign}{offset}"] = f"UTC{sign}{hours:02d}:{minutes}"
    return names | {"etc/utc": "UTC"}


def canonical_zone(name: str) -> str:
    """The IANA name of a zone. `UTC-6` is accepted for a clock that ignores daylight saving."""
    # An unescaped + in a URL arrives as a space.
    key = name.strip().lower()
    zone = _zones().get(key) or _zones().get(key.replace(" ", "+")) or _zones().get(key.replace(" ", "_"))
    if zone is None:
        raise InvalidInput(
            f"{quoted(name)} is not a time zone. Use a name such as America/Chicago, "
            "or an offset such as UTC-6 for a clock that ignores daylight saving."
        )
    return zone


@cache
def zone_rules(zone: str) -> tzinfo:
    """The one source of a canonical zone's rules: the tzdata package. A system's own can be old."""
    if match := re.fullmatch(r"UTC([+-])(\d\d):(\d\d)", zone):
        return timezone(timedelta(hours=int(match[1] + match[2]), minutes=int(match[1] + match[3])))
    rules = files("tzdata") / "zoneinfo" / zone
    if not rules.is_file():
        return ZoneInfo(zone)
    with rules.open("rb") as file:
        return ZoneInfo.from_file(file, zone)


def now() -> datetime:
    """The present in UTC without a zone, as the store keeps times."""
    return datetime.now(UTC).replace(tzinfo=None)


def naive_utc(time: datetime) -> datetime:
    """A time as the store keeps it. One that states no zone is already UTC."""
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def iso(time: datetime) -> str:
    """ISO 8601 in UTC, with only as many decimals as the time has."""
    micro = time.microsecond
    precision = "microseconds" if micro % 1000 else "milliseconds" if micro else "seconds"
    return naive_utc(time).isoformat(timespec=precision) + "Z"


def read_moment(text: str | datetime) -> datetime:
    """A time typed in ISO 8601, which is UTC unless it says otherwise."""
    try:
        # An unescaped + in a URL arrives as a space.
        time = (
            text
            if isinstance(text, datetime)
            else datetime.fromisoformat(_OFFSET_AFTER_SPACE.sub(r"\1+\2", text))
        )
    except (ValueError, TypeError):
        time = datetime.min
    if not 1900 <= time.year < 2200:
        raise InvalidInput(
            f"{quoted(str(text))} is not a time from 1900 to 2199. Write it like 2024-04-30T13:45Z."
        )
    return time


Zone = Annotated[str, AfterValidator(canonical_zone)]
Time = Annotated[
    datetime,
    AfterValidator(lambda time: naive_utc(time).replace(tzinfo=UTC)),
    PlainSerializer(iso, return_type=str, when_used="json"),
]
Moment = Annotated[Time, BeforeValidator(read_moment)]
