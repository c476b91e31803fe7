"""Flags and conflicts, and what people decide about them."""

from typing import Annotated

from fastapi import APIRouter, Query

from fishweir.schemas.decisions import ClockCorrection, Ruling, StoredClockCorrection, StoredRuling
from fishweir.schemas.flags import Flag
from fishweir.schemas.quality import Conflict, Finding
from fishweir.schemas.records import Page
from fishweir.service.api.parameters import PAGE, Cursor, Limit, TheCaller, TheStudy
from fishweir.service.quality import review
from fishweir.service.quality.detections import Selection
from fishweir.service.store import decisions

router = APIRouter(tags=["review"])


@router.get("/flags")
def flags(
    study: TheStudy,
    flag: Flag | None = None,
    fish: str | None = None,
    tag: str | None = None,
    device: str | None = None,
    overrulable: Annotated[bool, Query(description="Only the flags that a ruling can overrule.")] = False,
    cursor: Cursor = None,
    limit: Limit = PAGE,
) -> Page[Finding]:
    """What the checks have found, by flag, tag and device. `/detections?flag=` gives the rows."""
    with study.snapshot() as store:
        return review.findings(store, Selection(fish, tag, device, flag=flag), cursor, limit, overrulable)


@router.get("/conflicts")
def conflicts(study: TheStudy) -> Page[Conflict]:
    """Handlings that cannot all be right."""
    with study.snapshot() as store:
        return Page(items=review.conflicts(store), next=None)


@router.post("/rulings")
def rule(study: TheStudy, caller: TheCaller, ruling: Ruling) -> StoredRuling:
    """Says whether some detections count, whatever the checks and settings say."""
    return review.rule(study, ruling, caller.name)


@router.get("/rulings")
def rulings(study: TheStudy) -> Page[StoredRuling]:
    """Oldest first, revoked ones included."""
    with study.snapshot() as store:
        return Page(items=decisions.rulings(store), next=None)


@router.delete("/rulings/{id}")
def revoke_ruling(study: TheStudy, caller: TheCaller, id: int) -> StoredRuling:
    """Takes a ruling back."""
    return review.revoke(study, id, decisions.rulings, caller.name)


@router.post("/clock-corrections")
def correct_clock(study: TheStudy, caller: TheCaller, correction: ClockCorrection) -> StoredClockCorrection:
    """Moves a device's detections in a span of its own time."""
    return review.correct_clock(study, correction, caller.name)


@router.get("/clock-corrections")
def clock_corrections(study: TheStudy) -> Page[StoredClockCorrection]:
    """Oldest first, revoked ones included."""
    with study.snapshot() as store:
        return Page(items=decisions.clock_corrections(store), next=None)


@router.delete("/clock-corrections/{id}")
def revoke_clock_correction(study: TheStudy, caller: TheCaller, id: int) -> StoredClockCorrection:
    """Gives the detections their recorded times back."""
    return review.revoke(study, id, decisions.clock_corrections, caller.name)
