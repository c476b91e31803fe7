"""Flags and conflicts, and what people decide about them."""

from typing import Annotated

from fishweir.schemas.records.decisions import ClockCorrection, Ruling, StoredClockCorrection, StoredRuling
from fishweir.schemas.records.flags import Flag
from fishweir.schemas.records.matches import Matches, Remark
from fishweir.schemas.records.quality import Conflict, Finding
from fishweir.schemas.records.stored import Page
from fishweir.service.quality import review
from fishweir.service.quality.matches import match_report
from fishweir.service.quality.selection import Selection
from fishweir.service.queries.asking import PAGE, About, Asked, Cursor, Limit, query
from fishweir.service.records import decisions
from fishweir.service.records.remarks import remark_page


@query("GET", "/flags")
def flags(
    asked: Asked,
    flag: Flag | None = None,
    fish: str | None = None,
    tag: str | None = None,
    device: str | None = None,
    overrulable: Annotated[bool, About("Only the flags that a ruling can overrule.")] = False,
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Finding]:
    """What the checks have found, by flag, tag and device. `/detections?flag=` gives the rows."""
    return asked.read_judged(
        review.findings, Selection(fish, tag, device, flag=flag), cursor, limit, overrulable
    )


@query("GET", "/conflicts")
def conflicts(asked: Asked) -> Page[Conflict]:
    """Handlings that cannot all be right."""
    return Page(items=asked.read(review.conflicts), next=None)


@query("GET", "/matches")
def matches(asked: Asked, limit: Annotated[int, About("Of each list.", ge=1, le=1_000_000)] = 20) -> Matches:
    """How many reads found a fish, which fish were never heard, and the unknown tags that are heard most."""
    return asked.read(match_report, limit)


@query("GET", "/remarks")
def remarks(
    asked: Asked,
    linked: Annotated[bool | None, About("Only the links, or only the rest.")] = None,
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Remark]:
    """Odd values in the handlings, and each code that was linked to a whole one, by file and line."""
    return asked.read(remark_page, linked, cursor, limit)


@query("POST", "/rulings")
def rule(asked: Asked, ruling: Ruling) -> StoredRuling:
    """Says whether some detections count, whatever the checks and settings say."""
    return review.rule(asked.study, ruling, asked.caller.name)


@query("GET", "/rulings")
def rulings(asked: Asked) -> Page[StoredRuling]:
    """Oldest first, revoked ones included."""
    return Page(items=asked.read(decisions.rulings), next=None)


@query("DELETE", "/rulings/{id}")
def revoke_ruling(asked: Asked, id: int) -> StoredRuling:
    """Takes a ruling back."""
    return review.revoke(asked.study, id, decisions.rulings, asked.caller.name)


@query("POST", "/clock-corrections")
def correct_clock(asked: Asked, correction: ClockCorrection) -> StoredClockCorrection:
    """Moves a device's detections in a span of its own time."""
    return review.correct_clock(asked.study, correction, asked.caller.name)


@query("GET", "/clock-corrections")
def clock_corrections(asked: Asked) -> Page[StoredClockCorrection]:
    """Oldest first, revoked ones included."""
    return Page(items=asked.read(decisions.clock_corrections), next=None)


@query("DELETE", "/clock-corrections/{id}")
def revoke_clock_correction(asked: Asked, id: int) -> StoredClockCorrection:
    """Gives the detections their recorded times back."""
    return review.revoke(asked.study, id, decisions.clock_corrections, asked.caller.name)
