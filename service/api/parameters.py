"""What the routes share."""

from typing import Annotated

from fastapi import Depends, Query, Request
from starlette.concurrency import run_in_threadpool

from fishweir.schemas.times import Moment
from fishweir.service.refit.scheduler import Scheduler
from fishweir.service.store.study import Study


async def _scheduler(request: Request) -> Scheduler:
    scheduler: Scheduler = request.app.state.scheduler
    return scheduler


async def _study(request: Request) -> Study:
    """With study.toml as it is now, since flags and histories depend on it."""
    study = (await _scheduler(request)).study
    await run_in_threadpool(study.follow_settings)
    return study


TheScheduler = Annotated[Scheduler, Depends(_scheduler)]
TheStudy = Annotated[Study, Depends(_study)]
Cursor = Annotated[str | None, Query(description="The `next` of the page before.")]
Limit = Annotated[int, Query(ge=1, le=10_000, description="Items per page.")]
From = Annotated[Moment | None, Query(alias="from", description="ISO 8601; UTC if no zone is given.")]
To = Annotated[Moment | None, Query(alias="to", description="Up to, but not including.")]
PAGE = 1000
