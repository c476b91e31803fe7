"""Where fish were. Only the positions of boats come from the detections, and the rest from the summary."""

from datetime import date, datetime, time, timedelta

import polars as pl

from fishweir.schemas.errors import NotFound, quoted
from fishweir.schemas.records.devices import device_key
from fishweir.schemas.records.map import DeadTag, Position, Survey, SurveyPoint
from fishweir.schemas.times import naive_utc, zone_rules
from fishweir.service.histories.heard import heard
from fishweir.service.histories.seasons import local_days, windows
from fishweir.service.quality.flags import judged, judged_days, limits
from fishweir.service.records.devices import device_named
from fishweir.service.records.fish import fish_named
from fishweir.service.records.study import version_and_settings
from fishweir.service.store.database import Connection, frame, records, sql

MOST_POINTS = 5000
_OWN = "(tag in (select tag from tags where fish = $fish) or upper(fish_id) = upper($fish))"
_MOVING = """
    select device, tag, unnest([first, last]) as time from daily
    where device in $mobile or (upper(device) like 'VR100%' and device not in $fixed)
        or device in (
            select device from daily anti join stays using (device) where device not in $fixed
            group by device, day having count(distinct (round(latitude, 3), round(longitude, 3))) >= 4
        )
"""
_SURVEY = """
    select min(time) as time, tag, fish, avg(latitude) as latitude, avg(longitude) as longitude,
        sum(coalesce(count, 1)) as detections, max(signal) as signal
    from ({}) where latitude is not null and longitude is not null
    group by tag, fish, round(latitude, 4), round(longitude, 4)
    order by time, tag limit $most
"""


def track(cursor: Connection, name: str) -> list[Position]:
    """A position for each arrival at another place. Reads that a check excludes are left out."""
    if (fish := fish_named(cursor, name)) is None:
        raise NotFound(f"No fish has the id or tag {quoted(name)}. GET /api/v1/fish lists them.")
    values = limits(version_and_settings(cursor)[1]) | {"fish": fish, "most": MOST_POINTS}
    query = sql(__package__, "track").format(judged=judged_days(_OWN))
    return [Position.model_validate(row) for row in records(cursor, query, values)]


def dead_tags(cursor: Connection) -> list[DeadTag]:
    """Each at its last position, if its last reads are those of a dead tag."""
    settings = version_and_settings(cursor)[1]
    flag = pl.coalesce("excluded", "doubted")
    why = (
        pl.when(state="dead")
        .then(pl.lit("read as dead"))
        .when(flag == "after_death")
        .then(pl.lit("read after its fish was found dead"))
        .when(flag == "stationary")
        .then(pl.lit("stationary"))
    )
    reads = heard(cursor, settings, windows(settings)).with_columns(why=why).sort("last", "device")
    reads = reads.filter(pl.col("why").is_not_null() | pl.col("excluded").is_null())
    alive = pl.col("last").filter(pl.col("why").is_null()).max().over("fish")
    found = (
        reads.filter(pl.col("why").is_not_null(), (pl.col("last") > alive).fill_null(True))
        .group_by("fish")
        .agg(
            pl.col("why", "device", "station", "latitude", "longitude").last(),
            time=pl.max("last"),
            since=pl.min("first"),
        )
    )
    cursor.register("dead", found.to_arrow())
    return [DeadTag.model_validate(row) for row in records(cursor, sql(__package__, "dead"))]


def surveys(cursor: Connection) -> list[Survey]:
    """Newest first."""
    settings = version_and_settings(cursor)[1]
    told = {device_key(name): one.mobile for name, one in settings.devices.items()}
    names = [name for (name,) in cursor.execute("select name from devices").fetchall()]
    values = {
        key: ["", *(name for name in names if told.get(device_key(name)) is mobile)]
        for key, mobile in (("mobile", True), ("fixed", False))
    }
    reads = frame(cursor, _MOVING, values)
    days = reads.with_columns(day=local_days(reads["time"], settings)).group_by("device", "day")
    rows = days.agg(tags=pl.n_unique("tag")).sort("day", "device", descending=[True, False])
    return [Survey.model_validate(row) for row in rows.head(MOST_POINTS).to_dicts()]


def survey_points(cursor: Connection, device: str | None, day: date | None) -> list[SurveyPoint]:
    """Of the newest survey that fits."""
    settings = version_and_settings(cursor)[1]
    stored = device and (device_named(cursor, settings, device) or device)
    found = next(
        (one for one in surveys(cursor) if stored in (None, one.device) and day in (None, one.day)), None
    )
    if found is None:
        return []
    start, stop = (
        naive_utc(datetime.combine(one, time(), zone_rules(settings.timezone)))
        for one in (found.day, found.day + timedelta(days=1))
    )
    own = {"device": found.device, "start": start, "stop": stop}
    query = _SURVEY.format(
        judged("from detections where device = $device and time >= $start and time < $stop")
    )
    rows = records(cursor, query, limits(settings) | own | {"most": MOST_POINTS})
    return [SurveyPoint.model_validate(row) for row in rows]
