"""When each season's window opens and closes."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache

import polars as pl

from fishweir.schemas.settings.sections import Settings
from fishweir.schemas.settings.values import month_and_day
from fishweir.schemas.times import naive_utc, zone_rules

# Four months of the calendar, at their longest.
LONG_WINDOW_DAYS = 123


def window(settings: Settings, season: int) -> tuple[date, date]:
    """A season's first day and the day after its last. A window across New Year is named for its end."""
    return _window(settings.season.window, season)


def _window(ends: tuple[str, str], season: int) -> tuple[date, date]:
    opening, closing = map(month_and_day, ends)
    first = _day(season - (opening > closing), *opening)
    after = _day(season, 3, 1) if closing == (2, 29) else _day(season, *closing) + timedelta(days=1)
    return first, after


def windows(settings: Settings) -> pl.DataFrame:
    """For each season, in UTC: when its window `opens` and `closes`, and when the `next` one opens."""
    return _windows(settings.season.window, settings.timezone)


@lru_cache(16)
def _windows(ends: tuple[str, str], timezone: str) -> pl.DataFrame:
    zone, seasons = zone_rules(timezone), range(1898, 2202)
    bounds = [
        [naive_utc(datetime.combine(day, time(), zone)) for day in _window(ends, one)] for one in seasons
    ]
    frame = pl.DataFrame(bounds, schema=["opens", "closes"], orient="row")
    return frame.with_columns(season=pl.Series(seasons), next=pl.col("opens").shift(-1)).head(-1)


def local_days(times: pl.Series, settings: Settings) -> pl.Series:
    """The study's own date at each UTC time."""
    zone, dates = zone_rules(settings.timezone), times.dt.date().drop_nulls().unique()
    days = pl.concat([dates + timedelta(days=apart) for apart in (-1, 0, 1)]).unique().sort()
    midnights = [naive_utc(datetime.combine(day, time(), zone)) for day in days]
    at = pl.Series(midnights, dtype=pl.Datetime("us")).search_sorted(times, side="right").cast(pl.Int64) - 1
    return days.gather(at.set(times.is_null(), None)).alias(times.name)


def summer_offset(settings: Settings) -> timedelta:
    """The zone's offset from UTC in summer, by which a date with no time lies in its own month all year."""
    zone = zone_rules(settings.timezone)
    return max(zone.utcoffset(datetime(2020, month, 1)) or timedelta() for month in (1, 7))


def counted_windows(settings: Settings) -> pl.DataFrame:
    """Less the seasons that the settings ignore."""
    return windows(settings).filter(pl.col("season") <= (settings.season.last or 9999))


def in_years(time: pl.Expr, settings: Settings) -> pl.Expr:
    """A time as a number of years, in which each month is a twelfth."""
    local = time + summer_offset(settings)
    into = (local - local.dt.truncate("1mo")).dt.total_seconds() / (
        local.dt.days_in_month().cast(pl.Int64) * 86_400
    )
    return local.dt.year() + (local.dt.month() - 1 + into) / 12


def window_days(settings: Settings) -> int:
    first, after = window(settings, 2002)
    return (after - first).days


def harvest_timing(settings: Settings) -> float | None:
    """The fraction of a year from the window's opening to a short harvest season, if there is one."""
    if settings.harvest.timing == "continuous":
        return None
    opening, harvest = (
        _day(2001, *month_and_day(day)) for day in (settings.season.window[0], settings.harvest.timing)
    )
    return (harvest - opening).days % 365 / 365


def _day(year: int, month: int, day: int) -> date:
    """29 February is 1 March in a year without one."""
    return date(year, month, 1) + timedelta(days=day - 1)
