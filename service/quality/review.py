"""What the checks have found, and what people decide about it."""

from collections.abc import Callable
from typing import TypeVar

from fishweir.schemas.errors import InvalidInput, NotFound, quoted
from fishweir.schemas.records.decisions import ClockCorrection, Ruling, StoredClockCorrection, StoredRuling
from fishweir.schemas.records.flags import REASONS
from fishweir.schemas.records.quality import Conflict, Finding
from fishweir.schemas.records.stored import Page
from fishweir.service.quality import summaries
from fishweir.service.quality.flags import judged_days
from fishweir.service.quality.selection import EARLY, Selection, where
from fishweir.service.records import decisions, ledger
from fishweir.service.records.devices import device_named
from fishweir.service.records.fish import fish_named
from fishweir.service.records.study import Study
from fishweir.service.store.database import Connection, one, records, used_by
from fishweir.service.store.journal import DecisionEntry, RevocationEntry
from fishweir.service.store.paging import page, position

Stored = TypeVar("Stored", StoredRuling, StoredClockCorrection)
_KEY = ("flag", "animal", "device", "fish_key")


def findings(
    cursor: Connection, selection: Selection, after: str | None, limit: int, overrulable: bool = False
) -> Page[Finding]:
    """By flag, tag and device. `selection` may name a flag, a fish, a tag and a device."""
    values = selection.values(cursor)
    values |= {"key": list(position(after, (str,) * len(_KEY)) or [""]), "limit": limit + 1}
    if summaries.are_kept(cursor):
        found = f"from kept.findings where {where({name: EARLY[name] for name in ('tag', 'device')}, values)}"
    else:
        found = summaries.findings(judged_days(where(EARLY, values)))
    chosen, key = where({"flag": "flag = $flag", "fish": "fish = $fish"}, values), ", ".join(_KEY)
    chosen += " and flag not in $facts" * overrulable
    chosen += f" and [{key}] > $key" * bool(after)
    query = f"from ({found}) where {chosen} order by {key} limit $limit"
    rows = records(cursor, query, used_by(query, values))
    return page(
        rows,
        limit,
        lambda row: Finding.model_validate(row | {"reason": REASONS[row["flag"]]}),
        lambda row: tuple(row[name] for name in _KEY),
    )


def conflicts(cursor: Connection) -> list[Conflict]:
    query = """
        select fish, kind, message, place(file, parts, part, line) as place
        from conflicts join uploads using (upload) order by kind, fish, message
    """
    return [Conflict.model_validate(row) for row in records(cursor, query)]


def rule(study: Study, ruling: Ruling, by: str | None = None) -> StoredRuling:
    """Records a ruling. What it names must exist, so that a typo cannot pass for a decision."""
    with study.turn:
        with study.snapshot() as cursor:
            fish = ruling.fish and fish_named(cursor, ruling.fish)
            if ruling.fish and not fish:
                raise NotFound(f"No fish has the id or tag {quoted(ruling.fish)}. Check its spelling.")
            heard = "select ? in (select tag from daily union select tag from tags)"
            if ruling.tag and not one(cursor, heard, [ruling.tag]):
                raise NotFound(
                    f"The tag {quoted(ruling.tag)} is in no detection or handling. Check its spelling."
                )
            device = ruling.device and _device(study, cursor, ruling.device)
        _decide(study, ruling.model_copy(update={"fish": fish, "device": device}), by)
        with study.snapshot() as cursor:
            return decisions.rulings(cursor)[-1]


def correct_clock(study: Study, correction: ClockCorrection, by: str | None = None) -> StoredClockCorrection:
    """Moves a device's detections in a span, those of later uploads too. Their recorded times are kept."""
    with study.turn:
        with study.snapshot() as cursor:
            correction = correction.model_copy(update={"device": _device(study, cursor, correction.device)})
            if correction.upload is not None:
                ledger.find_upload(cursor, correction.upload)
            if other := decisions.overlapping(cursor, correction):
                raise InvalidInput(
                    f"Correction {other.id} already covers some of that span of {other.device}. Revoke it "
                    "first, or limit each correction to its own upload."
                )
        _decide(study, correction, by)
        with study.snapshot() as cursor:
            return decisions.clock_corrections(cursor)[-1]


def revoke(
    study: Study, id: int, listed: Callable[[Connection], list[Stored]], by: str | None = None
) -> Stored:
    """Takes back one of the decisions in `listed`. It stays listed."""

    def find() -> Stored:
        with study.snapshot() as cursor:
            for decision in listed(cursor):
                if decision.id == id:
                    return decision
        raise NotFound(f"There is no such decision as {id}. `fishweir decisions` lists them.")

    with study.turn:
        if not find().revoked_at:
            study.enter(lambda stamp: RevocationEntry(**stamp, decision=id), by)
        return find()


def _decide(study: Study, decision: Ruling | ClockCorrection, by: str | None) -> None:
    study.enter(lambda stamp: DecisionEntry(**stamp, decision=decision), by)


def _device(study: Study, cursor: Connection, name: str) -> str:
    if device := device_named(cursor, study.settings, name):
        return device
    raise NotFound(f"There is no device {quoted(name)}. `fishweir devices` lists them.")
