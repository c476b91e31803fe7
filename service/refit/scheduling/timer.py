"""Jobs that repeat, whatever the wall clock does.

APScheduler runs them, one instance of each at a time. Its own intervals go by the wall clock: after a step
back it would wait the step out, and after one forward it would first list every run that it had missed. So
each job rests until it is called up by a thread that counts on the monotonic clock.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.job import Job
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

PULSE_SECONDS = 0.05
MOST_JOBS = 16
# No clock is ever set outside these.
_AT_ONCE, _NEVER = datetime(1970, 1, 1, tzinfo=UTC), datetime(2999, 1, 1, tzinfo=UTC)


class _WhenCalledUp(BaseTrigger):  # type: ignore[misc]
    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return _NEVER


@dataclass
class _Repeated:
    job: Job
    seconds: float
    due: float


class Timer:
    def __init__(self) -> None:
        # APScheduler warns of each run that it drops during the last, which is what is wanted here.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        self._runner = BackgroundScheduler(
            timezone="UTC",
            executors={"default": ThreadPoolExecutor(MOST_JOBS)},
            job_defaults={"misfire_grace_time": None},
        )
        self._repeated: list[_Repeated] = []
        self._stop = threading.Event()
        self._pulse = threading.Thread(target=self._call_up, name="fishweir-timer", daemon=True)

    def every(self, seconds: float, work: Callable[[], object]) -> None:
        job = self._runner.add_job(work, _WhenCalledUp())
        self._repeated.append(_Repeated(job, seconds, time.monotonic() + seconds))

    def start(self) -> None:
        self._runner.start()
        self._pulse.start()

    def stop(self) -> None:
        """Waits for the jobs that are running."""
        self._stop.set()
        self._pulse.join()
        self._runner.shutdown()

    def _call_up(self) -> None:
        while not self._stop.wait(PULSE_SECONDS):
            now = time.monotonic()
            for one in self._repeated:
                if one.due <= now:
                    one.due = now + one.seconds - PULSE_SECONDS / 2
                    one.job.modify(next_run_time=_AT_ONCE)
