"""The study's records as each group's evidence."""

from functools import cached_property

import polars as pl

from fishweir.estimators.headline.evidence import Evidence, Source
from fishweir.estimators.headline.occasions import Calendar, calendar_of
from fishweir.schemas.records.tables import UNKNOWN, Group
from fishweir.schemas.settings.sections import Settings
from fishweir.service.histories.seasons import in_years
from fishweir.service.refit.headline.reads import placed_reads, reported_deaths
from fishweir.service.refit.headline.stored import Records

_NEVER = 9999.0
_time, _source = pl.col("time"), pl.col("source")
_OF_A_READ = "fish", "source", "days", "last", "place", "east", "north"
_IN_HAND = {"capture": Source.CAPTURE, "angler_release": Source.ANGLER}
_FATES = {"harvested_at": Source.HARVEST, "found_dead_at": Source.FOUND, "removed_at": Source.REMOVAL}


class StudyEvidence:
    """`fish` are those that were released with a tag."""

    def __init__(self, records: Records, settings: Settings, tag_checks: pl.DataFrame) -> None:
        self.records, self.settings, self._tag_checks = records, settings, tag_checks
        self.reads = placed_reads(records, settings)
        captures = records.handlings.filter(event="capture").join(records.tags, on="fish")
        released = (
            captures.filter(_time >= pl.col("start"))
            .group_by("fish")
            .agg(tagged=self._years("time").min(), reward=pl.max("reward"))
        )
        self.fish = records.fish.join(released, on="fish").sort("fish")

    @cached_property
    def encounters(self) -> pl.DataFrame:
        """Up to each fish's fate, which is the first of them if the records give several."""
        records = self.records
        counted = self.reads.lazy().filter(pl.col("excluded").is_null())
        sensed = counted.filter(pl.any_horizontal(pl.col("state", "deepest").is_not_null())).collect()
        signals = reported_deaths(sensed, records.handlings, self.settings.quality.stationary_days)
        known = [self.fish.select("fish", time=name, source=source.value) for name, source in _FATES.items()]
        fates = (
            pl.concat([*known, signals.with_columns(source=Source.SIGNAL.value)])
            .filter(_time < records.end)
            .sort("time", "source")
            .unique("fish", keep="first")
        )
        in_hand = (
            records.handlings.filter(pl.col("event").is_in(list(_IN_HAND)))
            .select("fish", "time", source=pl.col("event").replace_strict(_IN_HAND, return_dtype=pl.Int64))
            .unique()
        )
        read = counted.filter(pl.col("state").ne_missing("dead")).select(
            *_OF_A_READ, time="first", surely=pl.col("state") == "alive"
        )
        tagged = self.fish.lazy().select("fish", "tagged")
        live = (
            pl.concat([in_hand.lazy(), read, self._before_last_reads(read)], how="diagonal_relaxed")
            .join(fates.lazy().select("fish", fate="time"), on="fish", how="left")
            .join(tagged, on="fish")
            # The capture in which a fish is taken out is that fate, and no encounter beside it.
            .filter((_time < pl.col("fate")).fill_null(True) | (self._years("time") == pl.col("tagged")))
            .drop("fate", "tagged")
        )
        return (
            pl.concat([live, fates.lazy()], how="diagonal_relaxed")
            .with_columns(last=pl.coalesce("last", "time"))
            .with_columns(
                self._years("time"),
                self._years("last"),
                pl.col("days").fill_null(1),
                pl.col("surely").fill_null(False),
            )
            .join(tagged, on="fish")
            .filter(_time >= pl.col("tagged"), (_time > pl.col("tagged")) | (_source == Source.CAPTURE))
            .drop("tagged")
            .collect(engine="streaming")
            .sort(pl.all())
        )

    @cached_property
    def days_read(self) -> pl.DataFrame:
        """The `days` of reads of each species and sex, by device and by the check that excludes them."""
        own = self.reads.lazy().join(self.fish.lazy().select("fish", "species", "sex"), on="fish")
        return own.group_by("species", "sex", "source", "device", "excluded").agg(pl.sum("days")).collect()

    @cached_property
    def last_reads_only(self) -> list[Source]:
        """The sources that read many fish over years, and yet hardly any twice. Chance cannot do that."""
        days = self.reads.group_by("source", "fish").agg(
            pl.sum("days"), pl.min("first"), stream=pl.first("stream")
        )
        tagged = dict(self.records.tags.group_by("stream").agg(pl.n_unique("fish")).rows())
        found = days.group_by("source", "stream").agg(
            fish=pl.len(), twice=(pl.col("days") > 1).mean(), span=pl.max("first") - pl.min("first")
        )
        return sorted(
            Source(source)
            for source, stream, fish, twice, span in found.rows()
            if fish >= max(50, tagged[stream] / 4) and twice <= 0.01 and span.days > 2 * 365
        )

    def _before_last_reads(self, reads: pl.LazyFrame) -> pl.LazyFrame:
        """Where only a fish's last read is given, it is taken to have been read all along."""
        last = reads.filter(_source.is_in(self.last_reads_only))
        months = last.group_by("source", _time.dt.truncate("1mo").alias("month")).agg(_time.min())
        return (
            last.select("fish", "source", "last")
            .join(months.drop("month"), on="source")
            .filter(_time <= pl.col("last"))
            .select("fish", "source", "time", days=0, surely=True)
        )

    @cached_property
    def calendar(self) -> Calendar:
        return calendar_of(self.encounters)

    @cached_property
    def harvests(self) -> pl.DataFrame:
        return self.records.handlings.filter(event="harvest").select("species", "sex", self._years("time"))

    def of(self, group: Group) -> Evidence:
        fish = self._members(group).join(self.encounters.group_by("fish").agg(), on="fish", how="semi")
        fish = fish.sort("fish").with_row_index("number")
        numbers = fish.select("fish", "number", "enters", "leaves")

        def own(rows: pl.DataFrame) -> pl.DataFrame:
            return (
                rows.join(numbers, on="fish", maintain_order="left")
                .with_columns(fish="number")
                .drop("number")
            )

        encounters = (
            own(self.encounters).filter(_time.is_between("enters", "leaves")).drop("enters", "leaves")
        )
        tags = own(self._tags).drop("enters", "leaves").sort(pl.all())
        harvests = self.harvests.filter(True, **group).select("time")
        # A fish that was first sexed at its harvest is among the harvests of that sex.
        returns = encounters.filter(source=Source.HARVEST).select("time")
        return Evidence(
            fish=fish.select("tagged", "enters", "reward", fish="number", until="leaves"),
            tags=tags,
            encounters=encounters,
            harvests=pl.concat([harvests, returns.join(harvests, on="time", how="anti")]).sort("time"),
            tag_checks=own(self._tag_checks).select("stream", "years", "lost"),
        )

    def _members(self, group: Group) -> pl.DataFrame:
        """With the times at which each `enters` the group and `leaves` it.

        Only a fish that was seen again can have been sexed later. So it counts with its sex from then on, and
        until then with those of unknown sex.
        """
        fish = self.fish.with_columns(enters="tagged", leaves=_NEVER)
        if "sex" not in group:
            return fish.filter(True, **group)
        fish = fish.filter(True, **{name: value for name, value in group.items() if name != "sex"})
        sexed = self.records.handlings.filter("sexed").group_by("fish").agg(sexed=self._years("time").min())
        fish = fish.join(sexed, on="fish", how="left")
        if group["sex"] == UNKNOWN:
            return fish.with_columns(leaves=pl.col("sexed").fill_null(_NEVER)).filter(
                pl.col("leaves") > pl.col("tagged")
            )
        captures = (
            self.encounters.filter(source=Source.CAPTURE)
            .join(sexed, on="fish")
            .filter(_time >= pl.col("sexed"))
        )
        entries = captures.group_by("fish").agg(enters=_time.min())
        return fish.filter(sex=group["sex"]).drop("enters").join(entries, on="fish")

    @cached_property
    def _tags(self) -> pl.DataFrame:
        """Nobody knows when a lost tag came out, so it counts up to its fish's last encounter."""
        tags = self.records.tags.join(self.fish, on="fish")
        died = pl.coalesce("harvested_at", "found_dead_at")
        tags = tags.select(
            "fish",
            "stream",
            self._years("start"),
            until=in_years(
                pl.min_horizontal("expires", pl.when(pl.col("end").ne_missing(died)).then("end")),
                self.settings,
            ),
            lost=pl.when(pl.col("stopped").ne_missing(pl.col("removed_at"))).then(self._years("stopped")),
        ).with_row_index()
        last = (
            tags.drop_nulls("lost")
            .join(self.encounters, on="fish")
            .filter(_time <= pl.col("lost"))
            .with_columns(period=self.calendar.period(_time).cast(pl.Int64))
            .join(self.calendar.effort.group_by("period").agg(seen=pl.max("last")), on="period")
            .group_by("index")
            .agg(pl.max("seen"))
        )
        return tags.join(last, on="index", how="left").select(
            "fish",
            "stream",
            "start",
            until=pl.min_horizontal("until", pl.coalesce("seen", "lost")).fill_null(_NEVER),
        )

    def _years(self, name: str) -> pl.Expr:
        return in_years(pl.col(name), self.settings).alias(name)
