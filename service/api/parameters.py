"""What the routes share."""

from typing import Annotated

from fastapi import Depends, Query, Request

from fishweir.service.refit.scheduler import Scheduler
from fishweir.service.store.study import Study


async def _scheduler(request: Request) -> Scheduler:
    scheduler: Scheduler = request.app.state.scheduler
    return scheduler


async def _study(request: Request) -> Study:
    return (await _scheduler(request)).study


TheScheduler = Annotated[Scheduler, Depends(_scheduler)]
TheStudy = Annotated[Study, Depends(_study)]
Cursor = Annotated[str | None, Query(description="The `next` of the page before.")]
Limit = Annotated[int, Query(ge=1, le=10_000, description="Items per page.")]
PAGE = 1000
