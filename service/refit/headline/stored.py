"""What the headline reads from the store, beside the reads that the histories have judged."""

from dataclasses import dataclass
from datetime import datetime

import polars as pl

from fishweir.schemas.records.tables import UNKNOWN
from fishweir.schemas.records.uploads import Version
from fishweir.schemas.settings.sections import Settings
from fishweir.service.histories.seasons import windows
from fishweir.service.quality.matches import suspects
from fishweir.service.records.versions import open_versions
from fishweir.service.store.database import Connection, frame, sql, used_by
from fishweir.service.store.writes import horizon

_FISH = """
    select id as fish, coalesce(species, $unknown) as species, coalesce(sex, $unknown) as sex,
        harvested_at, found_dead_at, removed_at,
        id in (select fish from conflicts where kind <> 'sex_changed') as in_conflict
    from fish
"""
_DEPLOYMENTS = """select device, max("end") < $end as ended from stays group by device"""


@dataclass(frozen=True)
class Records:
    """Nothing from the `end` on counts. That is today, unless the settings ignore later seasons."""

    end: datetime
    fish: pl.DataFrame
    tags: pl.DataFrame
    handlings: pl.DataFrame
    reads: pl.DataFrame
    devices: pl.DataFrame
    deployments: pl.DataFrame
    suspects: pl.DataFrame
    versions: list[Version]


def read_records(cursor: Connection, settings: Settings, reads: pl.DataFrame) -> Records:
    end = min([horizon(cursor), *windows(settings).filter(season=settings.season.last or 0)["next"]])
    quality = settings.quality
    no_fish = ["", *quality.test_tags, *quality.marker_tags, *quality.receiver_tags]
    values = {"unknown": UNKNOWN, "end": end, "no_fish": no_fish}

    def rows(query: str) -> pl.DataFrame:
        return frame(cursor, query, used_by(query, values))

    handlings, devices, relocations = (
        rows(sql(__package__, name)) for name in ("handlings", "devices", "relocations")
    )
    reads = reads.drop("animal", "doubted", "season", "month").filter(
        (pl.col("first") < end) | (pl.col("excluded") == "clock_future")
    )
    unresolved = suspects(cursor, settings), [one for one in open_versions(cursor) if one.of_fish]
    found = Records(
        end, rows(_FISH), rows("from tags"), handlings, reads, devices, rows(_DEPLOYMENTS), *unresolved
    )
    return _with_relocations(found, relocations) if relocations.height else found


def _with_relocations(records: Records, relocations: pl.DataFrame) -> Records:
    """Each animal has a transmitter. Without a capture, its first live relocation is its release."""
    first = relocations.filter(state="alive").group_by("fish").agg(time=pl.min("first"))
    captured = records.handlings.filter(event="capture").group_by("fish").agg(pl.min("time"))
    unnamed = {"species": pl.lit(UNKNOWN), "sex": pl.lit(UNKNOWN)}
    fish = _joined(records.fish, first.join(records.fish, on="fish", how="anti").select("fish", **unnamed))
    releases = (
        first.join(captured, on="fish", how="anti")
        .join(fish.select("fish", "species", "sex"), on="fish")
        .with_columns(event=pl.lit("capture"), sexed=True)
    )
    tags = _joined(captured.join(relocations, on="fish", how="semi"), releases).select(
        "fish", stream=pl.lit("acoustic"), tag="fish", start="time"
    )
    return Records(
        records.end,
        fish,
        _joined(records.tags, tags),
        _joined(records.handlings, releases),
        _joined(records.reads, relocations),
        records.devices.with_columns(pl.col("pit_strangers", "acoustic_strangers") * 0),
        records.deployments,
        records.suspects,
        records.versions,
    )


def _joined(*frames: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(frames, how="diagonal_relaxed")
