"""All that a refit needs, read from one state of the store and small enough to hand to another process."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from fishweir.schemas.records.tables import UNKNOWN, Group
from fishweir.schemas.settings.sections import Settings, group_names
from fishweir.service.histories.build import Histories, build_histories
from fishweir.service.histories.heard import heard
from fishweir.service.histories.seasons import local_days, windows
from fishweir.service.records import outdated, remarks
from fishweir.service.records.study import version_and_settings
from fishweir.service.records.versions import open_versions
from fishweir.service.refit.covariates import fish_covariates
from fishweir.service.refit.headline.stored import Records, read_records
from fishweir.service.refit.routes.counts import Counted, count_routes
from fishweir.service.refit.software import software
from fishweir.service.store.database import Connection, frame, one, sql, used_by
from fishweir.service.store.writes import horizon

# A later sheet's cap or total replaces an earlier one's.
_CAPS = """
    select season, lower(species) as species, sex, arg_max(area, (upload, part, line)) as area,
        arg_max(cap, (upload, part, line)) as cap, arg_max(harvest, (upload, part, line)) as harvest
    from caps group by season, lower(species), sex, lower(area)
"""
_TOTALS = """
    select season, lower(species) as species, sex, area, harvest, coalesce(harvest_se, 0) as harvest_se
    from harvests
    qualify row_number() over (
        partition by season, lower(species), sex, lower(area) order by upload desc, part desc, line desc
    ) = 1
"""
_UNGROUPED_TOTALS = "select count(*) from (from harvests qualify count({}) over (partition by season) = 0)"
_SEXED_LATER = """
    select count(*) from (
        select fish from handlings h join handled using (upload, part, line, nth)
        where fish is not null
        group by fish having min(time) filter (h.sex is not null) > min(time) + interval 30 day
    )
"""


@dataclass(frozen=True)
class Inputs:
    version: int
    settings: Settings
    histories: Histories
    handlings: pl.DataFrame
    caps: pl.DataFrame
    totals: pl.DataFrame
    fish: pl.DataFrame
    tag_checks: pl.DataFrame
    warnings: list[str]
    records: Records
    routes: list[Counted]

    @cached_property
    def records_id(self) -> str:
        """The same for as long as all that the toolbox reads is the same, whatever detections arrive."""
        digest = hashlib.sha256(repr((self.settings.model_dump_json(), software())).encode())
        for table in (self.handlings, self.tag_checks):
            digest.update(table.hash_rows().to_numpy().tobytes())
        return digest.hexdigest()

    def groups(self) -> list[Group]:
        """Each combination of the group columns that some fish has."""
        names = list(self.settings.group_by)
        if not names:
            return [{}]
        found = pl.concat([self.handlings.select(names), self.histories.periods.select(names)])
        return found.unique().sort(names).to_dicts() or [{}]

    def handlings_of(self, group: Group) -> pl.DataFrame:
        return self.handlings.filter(True, *(pl.col(name) == value for name, value in group.items()))


def gather(cursor: Connection) -> Inputs:
    version, settings = version_and_settings(cursor)
    reads = heard(cursor, settings)
    histories = build_histories(cursor, settings, reads)
    cursor.register("windows", windows(settings).to_arrow())
    values = {"unknown": UNKNOWN, "horizon": horizon(cursor), "last": settings.season.last or 9999}
    handlings = frame(cursor, sql(__package__, "handlings"), values)
    day = local_days(handlings["time"], settings)
    handlings = handlings.with_columns(day=day, year=day.dt.year() + (day.dt.ordinal_day() - 1) / 365.25)
    warnings = histories.warnings + _doubts(cursor, handlings, settings)
    checks = sql(__package__, "tag_checks")
    fish = fish_covariates(cursor, settings)
    tables = (
        frame(cursor, _CAPS),
        frame(cursor, _TOTALS),
        fish,
        frame(cursor, checks, used_by(checks, values)),
    )
    records = read_records(cursor, settings, reads)
    routes = count_routes(cursor, settings, fish)
    return Inputs(version, settings, histories, handlings, *tables, warnings, records, routes)


def _doubts(cursor: Connection, handlings: pl.DataFrame, settings: Settings) -> list[str]:
    conflicts = cursor.execute("select min(message), count(*) from conflicts group by kind order by kind")
    warnings = [
        f"The handlings conflict: {message}." + (f" {count - 1:,} more are like this." if count > 1 else "")
        for message, count in conflicts.fetchall()
    ]
    warnings += remarks.summary(cursor) + outdated.notice(cursor)
    warnings += [version.advice for version in open_versions(cursor)]
    if endless := one(cursor, "select count(*) from tags where stream = 'acoustic' and expires is null"):
        warnings.append(
            f"{endless:,} transmitter(s) have no stated life, so silence after their batteries run out "
            "passes for death. Give tag_life_days or tag_expires in the handlings."
        )
    used = {
        *settings.group_by,
        *(name for model in settings.survival_models.values() for name in model.variables),
    }
    if "sex" in used and (late := one(cursor, _SEXED_LATER)):
        warnings.append(
            f"{late:,} fish were first sexed at a later handling. Only fish that were seen again can have "
            "been, which biases survival by sex. If they are many, fit without sex."
        )
    if isinstance(lengths := settings.caps.from_length_mm, dict):
        known = {value.casefold() for name in settings.group_by for value in handlings[name].unique()}
        warnings += [
            f"caps.from_length_mm names {label!r}, which is no group, so that length applies to no cap. "
            "Use the values of the columns in group_by."
            for label in lengths
            if handlings.height and not group_names(label) <= known
        ]
    returns = handlings.filter(event="harvest")["season"].to_list()
    totals = cursor.execute("select min(season), max(season) from harvests").fetchall()[0]
    if returns and totals == (min(returns), max(returns)):
        warnings.append(
            f"The harvest totals run from season {totals[0]} to {totals[1]}, and the harvest rows from "
            f"{totals[0] + 1} to {totals[1] + 1}. A harvest stands in the season whose window opens after "
            "it, so the totals are probably numbered a year early. If so, add 1 to each season."
        )
    for name in settings.group_by:
        if count := one(cursor, _UNGROUPED_TOTALS.format(name)):
            warnings.append(
                f"{count:,} harvest total(s) have no {name}, and so count for no group. Give a total for "
                f"each {name}, or take {name} out of group_by."
            )
        if count := handlings.filter(pl.col("event") == "harvest", pl.col(name) == UNKNOWN).height:
            warnings.append(
                f"{count:,} harvested fish have no {name} and form a group of their own, "
                "so the other groups' harvest and abundance are too low."
            )
    return warnings
