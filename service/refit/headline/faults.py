"""Faults in the records that no model can repair."""

from collections.abc import Iterator

import polars as pl

from fishweir.estimators.headline.evidence import NAMES, Source
from fishweir.schemas.records.flags import REASONS
from fishweir.schemas.records.tables import Group
from fishweir.schemas.results.verdicts import CONFLICT, EXCLUDED, TWO_VERSIONS, UNMATCHED, Reason
from fishweir.service.refit.headline.evidence import StudyEvidence
from fishweir.service.refit.headline.stored import Records

# A device is a source worth a reason if it gives this share of the encounters of its kind.
LARGE_DEVICE = 0.1
MANY_CONFLICTS = 0.02
FEWEST_ALL_RECAPTURED = 50
_DAYS = pl.col("days").sum()


def all_encounters(study: StudyEvidence, group: Group) -> int:
    fish = study.fish.filter(True, **group)
    handlings = study.records.handlings.filter(pl.col("event") != "tag_lost").join(
        fish, on="fish", how="semi"
    )
    days = study.days_read.filter(True, **group)["days"]
    return handlings.n_unique(["fish", "event", "time"]) + int(days.sum())


def faults(study: StudyEvidence, group: Group) -> Iterator[Reason]:
    fish = study.fish.filter(True, **group)
    yield from _excluded(study.days_read.filter(True, **group))
    yield from _unmatched(study)
    yield from _only_recaptured(study, fish)
    yield from two_versions(study.records)
    members = study.records.fish.filter(True, **group)
    missed = study.records.suspects.join(members, on="fish", how="semi", maintain_order="left")
    if missed["fish"].n_unique() > MANY_CONFLICTS * members.height:
        yield Reason(
            code=UNMATCHED,
            text=f"{missed['fish'].n_unique():,} of the {members.height:,} fish have a code that matches "
            "no read, "
            f"although one like it was read: {missed['written'][0]} may be {missed['read_as'][0]}. If so, "
            "living "
            "fish pass for dead and S is too low. `fishweir matches` lists them. Write their whole codes.",
        )
    if (count := int(fish["in_conflict"].sum())) > MANY_CONFLICTS * fish.height:
        example = fish.filter("in_conflict")["fish"][0]
        yield Reason(
            code=CONFLICT,
            text=f"{count:,} of the {fish.height:,} fish share a tag with another, or were handled after "
            f"their death, such as {example}. Their histories are wrong, and S may err either way. Correct "
            "the handlings.",
        )


def two_versions(records: Records) -> list[Reason]:
    return [
        Reason(
            code=TWO_VERSIONS,
            text=f"{one.advice} Until then, the results may err either way, and a cap be too high.",
        )
        for one in records.versions[:1]
    ]


def _only_recaptured(study: StudyEvidence, fish: pl.DataFrame) -> Iterator[Reason]:
    """As in a report of recaptures. Of any real release, some fish are never seen again."""
    own = study.records.handlings.join(fish, on="fish", how="semi").filter(event="capture")
    if fish.height >= FEWEST_ALL_RECAPTURED and own["fish"].is_duplicated().all():
        yield Reason(
            code="only-recaptured",
            text=f"Every one of the {fish.height:,} fish was recaptured, so the records seem to lack "
            "those that "
            "were tagged and never seen again. S is then too high. Send the records of all taggings.",
        )


def _excluded(reads: pl.DataFrame) -> Iterator[Reason]:
    """A check that excludes over half of a kind of device, or of one large device. Rulings are no checks."""
    for (source,), own in sorted(reads.partition_by("source", as_dict=True).items()):
        devices = own.filter(_DAYS.over("device") >= LARGE_DEVICE * _DAYS).partition_by(
            "device", as_dict=True
        )
        for name, rows in [
            (f"the {NAMES[Source(source)]}", own),
            *sorted((key[0], one) for key, one in devices.items()),
        ]:
            flags = rows.filter(pl.col("excluded") != "ruling").group_by("excluded").agg(_DAYS)
            total = int(rows["days"].sum())
            if over := flags.filter(2 * pl.col("days") > total).rows():
                ((flag, days),) = over
                yield Reason(
                    code=EXCLUDED,
                    text=f"The check {flag} excludes {days:,} of the {total:,} encounters from {name}. If "
                    f"they are true, living fish pass for dead and S may be too low. {REASONS[flag]} "
                    f"`fishweir flags {flag}` lists them.",
                )
                break


def _unmatched(study: StudyEvidence) -> Iterator[Reason]:
    """Devices often read other projects' fish. That is a fault only if they hardly read this study's."""
    for stream, fewest in (("acoustic", 0.5), ("pit", 0.01)):
        strangers = int(study.records.devices[f"{stream}_strangers"].sum())
        reads = study.reads.select("stream", "fish", "days").filter(stream=stream)
        tags = study.records.tags.filter(stream=stream)
        read, tagged = reads["fish"].n_unique(), tags["fish"].n_unique()
        if strangers > reads["days"].sum() and read < fewest * tagged:
            kind = stream.replace("pit", "PIT")
            yield Reason(
                code=EXCLUDED,
                text=f"Most {kind} reads are of tags that no handling names, and only {read:,} of the "
                f"{tagged:,} fish with such a tag were ever read. If the codes are written differently in "
                "the handlings, living fish pass for dead and S is too low. `fishweir matches` "
                "gives the likely cause.",
            )
