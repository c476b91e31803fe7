"""Which records may still be arriving, judged by how far they reached in earlier years."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fishweir.estimators.headline.evidence import DEVICES, NAMES, Source
from fishweir.schemas.settings.values import month_and_day
from fishweir.service.histories.seasons import in_years, windows
from fishweir.service.refit.headline.evidence import StudyEvidence

# In years: how far short of its usual reach a device may stop.
SLACK = 14 / 365
# Devices that together give less of a source's encounters than this do not hold up its season.
FEW = 0.1
# A newest harvest under this share of the usual one may be half uploaded.
SHORT_HARVEST = 0.6


class Pending(NamedTuple):
    """A source's records are incomplete `since` then. Without `why`, that is a precaution and no finding."""

    source: Source
    since: float
    seasons: list[int]
    why: str | None


def pending(study: StudyEvidence) -> list[Pending]:
    settings = study.settings
    calendar = windows(settings).with_columns(in_years(pl.col("opens"), settings).alias("opens"))
    newest = dict(study.encounters.group_by("source").agg(pl.max("last")).rows())
    if study.harvests.height:
        newest[Source.HARVEST] = study.harvests["time"].max()
    found: list[tuple[Source, float, str | None]]
    if through := settings.season.complete_through:
        since = calendar.filter(season=through)["opens"][0] + 1
        found = [
            (
                Source(one),
                since - (one == Source.HARVEST),
                f"study.toml calls only the seasons through {through} complete",
            )
            for one in newest
        ]
    else:
        found = [*_devices(study), *_harvest(study)]

    def seasons(source: Source, since: float) -> list[int]:
        """A harvest stands in the season after it."""
        first, last = calendar["opens"].search_sorted(pl.Series([since, newest[source]]), side="right")
        return (calendar["season"][first - 1 : last] + int(source == Source.HARVEST)).to_list()

    return [
        Pending(
            source, since, seasons(source, since), why and f"The {NAMES[source]} may be incomplete: {why}."
        )
        for source, since, why in sorted(found)
        if since <= newest.get(source, 0)
    ]


def _devices(study: StudyEvidence) -> Iterator[tuple[Source, float, str | None]]:
    settings = study.settings
    month, day = month_and_day(settings.season.window[0])
    start = (month - 1 + (day - 1) / 31) / 12
    # A year starts when its window opens, and `reach` is how far into its year a time lies.
    last = in_years(pl.col("last"), settings) - start
    years = study.records.devices.group_by("device", year=last.floor()).agg(reach=(last % 1).max())
    ended = set(study.records.deployments.filter("ended")["device"])
    reads = (
        study.reads.lazy()
        .filter(pl.col("excluded").is_null())
        .group_by("source", "device", year=last.floor())
        .agg(pl.sum("days"))
        .collect()
    )
    for source in DEVICES:
        own = reads.filter(source=source).filter(pl.col("year") >= pl.col("year").max() - 1)
        if not own.height:
            continue
        year, days = own["year"].to_numpy().max(), dict(own.group_by("device").agg(pl.sum("days")).rows())
        seen = years.filter(pl.col("device").is_in(list(days)), pl.col("year") <= year).sort("year")
        others = seen.filter(pl.col("year") < year)["reach"].to_numpy()
        waiting = []
        for (device,), rows in seen.partition_by("device", as_dict=True).items():
            *earlier, reach = rows["reach"]
            usual = np.quantile(earlier or (others if len(others) else 1), 0.1) - SLACK
            # One that has had silent years before may only have heard nothing.
            silent = rows["year"][-1] < year and np.ptp(rows["year"].to_numpy()) < rows.height
            if device not in ended and (reach < usual or silent):
                since = rows["year"][-1] + reach if reach < usual else year
                waiting.append((start + since, device))
        waiting.sort()
        held = np.cumsum([days[device] for _, device in waiting]) > FEW * sum(days.values())
        if held.any():
            names = sorted(device for _, device in waiting)
            some = ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
            yield (
                source,
                waiting[held.argmax()][0],
                f"the reads of {some} stop earlier in the season than usual",
            )


def _harvest(study: StudyEvidence) -> Iterator[tuple[Source, float, str | None]]:
    """Half of a harvest can span all of its days, so the newest one always has a rate of its own."""
    times = study.harvests["time"].to_numpy()
    years = np.floor(times - study.calendar.first_month / 12)
    if len(counts := np.unique(years, return_counts=True)[1]):
        into = times - years
        reach = [into[years == year].max() for year in np.unique(years)[-6:]]
        # Once later records have come, a harvest that ended early is taken to have closed early.
        newest = times.max() > study.encounters["last"].to_numpy().max() - SLACK
        why = None
        if _short(counts[-1], counts[-6:-1]):
            why = f"the newest year has {counts[-1]:,} harvested fish, far fewer than those before"
        elif newest and reach[-1] < min(reach[:-1], default=np.inf) - SLACK:
            why = "the newest harvest has not yet reached as far into its year as an earlier one"
        yield Source.HARVEST, times[years == years.max()].min(), why


def _short(fish: int, before: NDArray[np.int64]) -> bool:
    """Far under the usual harvest, or under the least of several by more than chance."""
    if len(before) > 3 and fish < 0.85 * before.min() - 2 * np.sqrt(before.min()):
        return True
    return bool(len(before) and fish < SHORT_HARVEST * np.median(before))
