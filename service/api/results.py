"""Results, and how fresh they are."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Path
from fastapi.responses import Response, StreamingResponse
from starlette.concurrency import run_in_threadpool

from fishweir.estimators.survival.draws import netcdf
from fishweir.schemas.models import Method
from fishweir.schemas.records import Page
from fishweir.schemas.results import Results, Run, Status
from fishweir.service.api.parameters import PAGE, Cursor, Limit, TheScheduler, TheStudy
from fishweir.service.store.runs import list_runs, load_draws, load_results

router = APIRouter(tags=["results"])


@router.get("/results")
def results(study: TheStudy) -> Results:
    """The newest results. `stale` says whether data or settings have changed since."""
    with study.snapshot() as store:
        return load_results(store)


@router.get("/runs")
def runs(study: TheStudy, cursor: Cursor = None, limit: Limit = PAGE) -> Page[Run]:
    """Every refit, newest first."""
    with study.snapshot() as store:
        return list_runs(store, cursor, limit)


@router.post("/runs")
def refit(scheduler: TheScheduler, method: Method | None = None) -> Results:
    """Refits now, and answers when that is done. The scheduler makes this unnecessary."""
    return scheduler.refit_now(method)


@router.get("/runs/{run}")
def one_run(study: TheStudy, run: Annotated[int, Path(ge=1, lt=2**62)]) -> Results:
    """The results of an earlier refit."""
    with study.snapshot() as store:
        return load_results(store, run)


@router.get("/runs/{run}/draws/{fit}", response_class=Response)
def draws(
    study: TheStudy, run: Annotated[int, Path(ge=1, lt=2**62)], fit: Annotated[int, Path(ge=0, lt=2**31)]
) -> Response:
    """The posterior draws of one of a run's survival fits, counted from 0, in ArviZ's netCDF format."""
    with study.snapshot() as store:
        content = netcdf(load_draws(store, run, fit))
    name = f'attachment; filename="run{run}-fit{fit}.nc"'
    return Response(content, media_type="application/x-netcdf", headers={"Content-Disposition": name})


@router.get("/status")
def status(scheduler: TheScheduler) -> Status:
    """What the study holds, and whether its results are current."""
    return scheduler.status()


@router.get("/events", response_class=StreamingResponse)
def events(scheduler: TheScheduler) -> StreamingResponse:
    """Server-sent events: the status now, and again whenever it changes."""

    async def changes() -> AsyncIterator[str]:
        last = None
        while not scheduler.stopping.is_set():
            current = await run_in_threadpool(scheduler.status)
            if current != last:
                yield f"data: {current.model_dump_json()}\n\n"
            last = current
            await asyncio.sleep(0.5)

    return StreamingResponse(changes(), media_type="text/event-stream", headers={"Cache-Control": "no-cache"})
