"""What the routes share."""

from collections.abc import Callable
from typing import Annotated, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Path, Query, Request
from starlette.concurrency import run_in_threadpool

from fishweir.schemas.times import Moment
from fishweir.service.api.policy import Caller
from fishweir.service.quality.detections import Selection
from fishweir.service.refit.scheduler import Scheduler
from fishweir.service.store.study import Study

Written = TypeVar("Written")
_WRITERS = CapacityLimiter(4)


async def _scheduler(request: Request) -> Scheduler:
    scheduler: Scheduler = request.app.state.scheduler
    return scheduler


async def _study(request: Request) -> Study:
    """With study.toml as it is now, since flags and histories depend on it."""
    study = (await _scheduler(request)).study
    await run_in_threadpool(study.follow_settings)
    return study


async def _caller(request: Request) -> Caller:
    caller: Caller = request.state.caller
    return caller


async def write(work: Callable[[], Written]) -> Written:
    """Writes take turns. Those that wait hold no thread, which leaves the threads to queries."""
    return await to_thread.run_sync(work, limiter=_WRITERS)


TheCaller = Annotated[Caller, Depends(_caller)]
TheScheduler = Annotated[Scheduler, Depends(_scheduler)]
TheStudy = Annotated[Study, Depends(_study)]
Cursor = Annotated[str | None, Query(description="The `next` of the page before.")]
Limit = Annotated[int, Query(ge=1, le=10_000, description="Items per page.")]
From = Annotated[Moment | None, Query(alias="from", description="ISO 8601; UTC if no zone is given.")]
To = Annotated[Moment | None, Query(alias="to", description="Up to, but not including.")]
RunNumber = Annotated[int, Path(ge=1, lt=2**62, examples=[1])]
PAGE = 1000


def _selection(
    fish: Annotated[str | None, Query(description="An id, or any of its tags.")] = None,
    tag: Annotated[str | None, Query(description="In any spelling.")] = None,
    device: str | None = None,
    station: str | None = None,
    start: From = None,
    stop: To = None,
) -> Selection:
    return Selection(fish, tag, device, station, start, stop)


Selected = Annotated[Selection, Depends(_selection)]
