"""Estimates run in processes of their own, since a thread cannot be stopped."""

import asyncio
import threading
import time
from dataclasses import dataclass
from typing import Any

from anyio import to_thread
from fastapi import Request

from fishweir.schemas.errors import FishweirError, StudyUnavailable
from fishweir.service.api.estimator_calls import estimate, load
from fishweir.service.refit.scheduling.scheduler import Scheduler
from fishweir.service.refit.scheduling.worker import Worker

# One estimator cannot take them all, so slow fits leave room for the others.
PROCESSES, FOR_ONE_ESTIMATOR = 3, 2
# Requests wait for estimates that are younger than this, and are refused behind older ones.
SLOW_SECONDS = 3
IDLE_SECONDS = 300
POLL_SECONDS = 0.05


@dataclass(eq=False)
class _Running:
    name: str
    worker: Worker | None = None
    began: float | None = None

    @property
    def seconds(self) -> float:
        return 0 if self.began is None else time.monotonic() - self.began


class Estimating:
    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._running: set[_Running] = set()
        self._idle: list[tuple[Worker, float]] = []
        self._turn = threading.Lock()

    async def answer(self, name: str, body: bytes, request: Request) -> Any:
        while in_the_way := self._in_the_way(name):
            if all(one.seconds > SLOW_SECONDS for one in in_the_way):
                raise StudyUnavailable(
                    "The service is busy with other slow estimates. Try again in a minute, or run `fishweir "
                    "estimate` on your own computer."
                )
            await asyncio.sleep(POLL_SECONDS)
        self._running.add(running := _Running(name))
        work = asyncio.ensure_future(to_thread.run_sync(self._run, running, body))
        try:
            while not (await asyncio.wait([work], timeout=POLL_SECONDS))[0]:
                if why := await self._reason_to_stop(running, request):
                    raise StudyUnavailable(why)
            found = work.result()
            self._rest(running)
        finally:
            while not work.done():
                if running.worker:
                    running.worker.process.kill()
                await asyncio.wait([work], timeout=POLL_SECONDS)
            work.exception()
            if running.worker:
                running.worker.stop()
            self._running.remove(running)
        if isinstance(found, FishweirError):
            raise found
        return found

    def _in_the_way(self, name: str) -> set[_Running]:
        same = {one for one in self._running if one.name == name}
        if len(same) >= FOR_ONE_ESTIMATOR:
            return same
        return self._running if len(self._running) >= PROCESSES else set()

    async def _reason_to_stop(self, running: _Running, request: Request) -> str | None:
        limit = self._scheduler.study.settings.limits.estimate_seconds
        if running.seconds > limit:
            return (
                f"The estimate was stopped after {limit:g} seconds. Make the model simpler, run `fishweir "
                "estimate` on your own computer, or raise limits.estimate_seconds in study.toml."
            )
        if self._scheduler.stopping.is_set() and running.seconds > 1:
            return "The service is stopping. Try again when it has started."
        return "The caller has gone." if await request.is_disconnected() else None

    def _run(self, running: _Running, body: bytes) -> Any:
        with self._turn:
            worker = running.worker = self._idle.pop()[0] if self._idle else None
        if not (worker and worker.process.is_alive()):
            worker = running.worker = Worker(background=True)
            worker.run(self._scheduler.study.settings.limits.fit_minutes, load)
        running.began = time.monotonic()
        # `answer` keeps the deadline.
        return worker.run(10_000, estimate, running.name, body)

    def _rest(self, running: _Running) -> None:
        with self._turn:
            if running.worker:
                self._idle.append((running.worker, time.monotonic()))
            running.worker = None
        asyncio.get_running_loop().call_later(IDLE_SECONDS + 1, self._end_idle)

    def _end_idle(self) -> None:
        with self._turn:
            while self._idle and time.monotonic() - self._idle[0][1] > IDLE_SECONDS:
                self._idle.pop(0)[0].stop()
